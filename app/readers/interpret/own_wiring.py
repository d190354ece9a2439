"""The wiring of a network in our own JSON, whether it comes in a request or in a file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from app.core.budget import checkpoint
from app.core.errors import InputError, listed, quoted
from app.core.nameplates import CableData, LoadData, TransformerData
from app.core.network import Network
from app.readers.interpret.nameplates import finite
from app.readers.open.documents import shown

WIRING_FIELDS = (
    "cable_types", "cables", "load_kw", "load_phases", "transformer", "unsurveyed", "electrical",
)  # fmt: skip

_PHASES = ("a", "b", "c", "ab", "bc", "ac", "abc")
_CABLE_FIELDS = {f"{part}_ohm_per_km": part for part in ("r1", "x1", "r0", "x0")} | {
    name: name for name in ("rating_a", "area_mm2", "phases", "parallel")
}
_WHOLE_OHMS = {f"{part}_ohm": part for part in ("r1", "x1", "r0", "x0")}
_TRANSFORMER_FIELDS = {field.name: field.name for field in fields(TransformerData)}
_MOST = {"phases": 3, "parallel": 1000}
_MAY_BE_ZERO = ("r1", "x1", "r0", "x0", "load_loss_w", "no_load_loss_w", "no_load_current_percent")


def add_wiring(network: Network, item: Mapping[str, Any]) -> None:
    """To a network that was built from the item's `parents` or `edges`.

    An exported grid's `electrical` is read first, and the other fields override it. Raises
    InputError at a place under the network's own.
    """
    if all(item.get(field) is None for field in WIRING_FIELDS):
        return
    given = _Wiring(network, item)
    if item.get("electrical") is not None:
        given.add_electrical()
    if item.get("unsurveyed") is not None:
        buses = given.as_list(item["unsurveyed"], "unsurveyed")
        network.unsurveyed = [given.name(bus, "unsurveyed", at) for at, bus in enumerate(buses)]
    if item.get("cables") is not None:
        given.add_cables()
    if item.get("load_kw") is not None or item.get("load_phases") is not None:
        given.add_loads()
    if item.get("transformer") is not None:
        plate = given.numbers(item["transformer"], _TRANSFORMER_FIELDS, "transformer")
        network.transformer = TransformerData(**plate)


@dataclass
class _Wiring:
    network: Network
    item: Mapping[str, Any]

    @property
    def has_parents(self) -> bool:
        return self.item.get("parents") is not None

    def add_cables(self) -> None:
        given = self.item.get("cable_types") or {}
        types: dict[str | None, CableData | None] = {None: None}
        for name, values in self.as_object(given, "cable_types").items():
            place = "cable_types", name[:200]
            numbers = self.numbers(values, _CABLE_FIELDS | _WHOLE_OHMS, *place)
            stated = [field for field, value in values.items() if value is not None]
            per_km = _WHOLE_OHMS.keys().isdisjoint(stated)
            if not per_km and any(field.endswith("_per_km") for field in stated):
                cause = "it mixes ohms and ohms per km. Give all its impedances in one of them."
                raise self.refusal(cause, "bad_shape", *place)
            types[name] = CableData(name=name[:200], per_km=per_km, **numbers)
        names = self.aligned("cables", "edges", len(self.network.sources))
        for at, name in enumerate(names):
            if not isinstance(name, str | None) or name not in types:
                known = f"one of {listed(list(given), 3)}" if given else "the name of a type"
                cause = f'{shown(name)} is not in "cable_types". Add it there, or give {known}.'
                raise self.refusal(cause, "unknown_cable", "cables", at)
        rows = map(int, self.network.targets) if self.has_parents else range(len(names))
        self.network.cables = [types[names[row]] for row in rows]

    def add_loads(self) -> None:
        network = self.network
        if self.has_parents:
            others = {*network.sources, *network.unsurveyed}
            rows = [v for v in range(len(network.sources) + 1) if str(v) not in others]
            network.loads = list(map(str, rows))
        elif network.loads is None:
            field = "load_kw" if self.item.get("load_kw") is not None else "load_phases"
            raise self.refusal(f'"{field}" goes with "loads". Add those.', "bad_shape", field)
        else:
            rows = list(range(len(network.loads)))
        kw, phases = (self.aligned(name, "loads", len(rows)) for name in ("load_kw", "load_phases"))
        network.load_data = [
            LoadData(
                kw=self.number(kw[at], "load_kw", at),
                phases=self.phases(phases[at], "load_phases", at),
            )
            for at in rows
        ]

    def add_electrical(self) -> None:
        """Its buses are in the order of the grid's vertices."""
        network, place = self.network, "electrical"
        whole = self.as_object(self.item[place], place)
        vertex = {
            name: str(at) for at, (name, _) in enumerate(self.listing(whole, "buses", "name"))
        }
        lines = {vertex.get(bus): line for bus, line in self.listing(whole, "lines", "to_bus")}
        loads = self.listing(whole, "loads", "bus")
        fits = lines.keys() == set(network.targets) and all(bus in vertex for bus, _ in loads)
        if not (self.has_parents and fits):
            cause = 'it does not fit "parents". Export the grid again, or remove "electrical".'
            raise self.refusal(cause, "bad_shape", place)
        types = {
            name: CableData(
                name=name[:200],
                **self.numbers(values, _CABLE_FIELDS, place, "cables", strict=False),
            )
            for name, values in self.listing(whole, "cables", "name")
        }
        bundles: dict[CableData, CableData] = {}
        network.cables, network.lengths_m = [], []
        for line in (lines[bus] for bus in network.targets):
            numbers = self.numbers(
                line, {"parallel": "parallel", "length_m": "m"}, place, "lines", strict=False
            )
            network.lengths_m.append(numbers.pop("m", float("nan")))
            cable = types.get(self.name(line.get("cable"), place, "lines"), CableData())
            cable = replace(cable, **numbers)
            network.cables.append(bundles.setdefault(cable, cable))
        network.loads = [vertex[bus] for bus, _ in loads]
        network.load_data = [
            LoadData(
                kw=self.number(load.get("p_kw"), place, "loads", at),
                kvar=self.number(load.get("q_kvar"), place, "loads", at),
                phases=self.phases(load.get("phases"), place, "loads", at),
            )
            for at, (_, load) in enumerate(loads)
        ]
        unit = _TRANSFORMER_FIELDS | {"rating_kva": "kva", "short_circuit_percent": "uk_percent"}
        source = {"voltage_kv": "medium_voltage_kv", "voltage_pu": "source_pu"}
        plate = (
            self.numbers(
                whole, {name: name for name in ("voltage_v", "frequency_hz")}, place, strict=False
            )
            | self.numbers(whole.get("source"), source, place, "source", strict=False)
            | self.numbers(whole.get("transformer"), unit, place, "transformer", strict=False)
        )
        network.transformer = TransformerData(**{"phases": 3, **plate})

    def listing(
        self, whole: dict[str, Any], field: str, key: str
    ) -> list[tuple[str, dict[str, Any]]]:
        """The objects in a list of `electrical`, each with the name under its `key`."""
        checkpoint()
        place = "electrical", field
        items = [self.as_object(item, *place) for item in self.as_list(whole.get(field), *place)]
        return [(self.name(item.get(key), *place, at, key), item) for at, item in enumerate(items)]

    def aligned(self, field: str, beside: str, entries: int) -> list[Any]:
        """With "parents", or else with the list `beside`."""
        checkpoint()
        if self.has_parents:
            beside, entries = "parents", len(self.network.sources) + 1
        if self.item.get(field) is None:
            return [None] * entries
        if len(values := self.as_list(self.item[field], field)) != entries:
            cause = f'"{field}" and "{beside}" differ in length. Give one for each, or null.'
            raise self.refusal(cause, "bad_shape", field)
        return values

    def numbers(
        self, value: object, names: Mapping[str, str], *place: str | int, strict: bool = True
    ) -> dict[str, Any]:
        """The ratings that an object states, under the names that `names` gives them."""
        given, found = self.as_object(value, *place), {}
        if strict and (unknown := sorted(given.keys() - names.keys())):
            cause = f"{listed(unknown)} is not known. The fields are {listed(list(names), 20)}."
            raise self.refusal(cause, "bad_shape", *place)
        for field, name in names.items():
            if (number := self.number(given.get(field), *place, field)) is None:
                continue
            if name in _MOST and number not in range(1, _MOST[name] + 1):
                cause = f"{field} is {number:g}. Give a whole number from 1 to {_MOST[name]}."
                raise self.refusal(cause, "bad_number", *place, field)
            if number < 0:
                cause = f"{field} is {number:g}. Give a number from 0 up, or null."
                raise self.refusal(cause, "bad_number", *place, field)
            if number or name in (*_MAY_BE_ZERO, "m"):
                found[name] = int(number) if name in _MOST else number
        return found

    def number(self, value: object, *place: str | int) -> float | None:
        if value is not None and finite(value) is None:
            cause = f"{shown(value)} is not a number below 1e9. Give one, or null."
            raise self.refusal(cause, "bad_number", *place)
        return float(value) if isinstance(value, int | float | str) else None

    def phases(self, value: object, *place: str | int) -> str | None:
        if value is None or (isinstance(value, str) and value in _PHASES):
            return value
        raise self.refusal(f"{shown(value)} is not one of {listed(_PHASES)}.", "bad_phases", *place)

    def name(self, value: object, *place: str | int) -> str:
        if isinstance(value, str) or (type(value) is int and abs(value) < 10**100):
            return str(value)
        raise self.refusal(f"{shown(value)} is not a name. Give one.", "bad_id", *place)

    def as_list(self, value: object, *place: str | int) -> list[Any]:
        if isinstance(value, list):
            return value
        raise self.refusal(f"{shown(value)} is not a list. Give one.", "bad_shape", *place)

    def as_object(self, value: object, *place: str | int) -> dict[str, Any]:
        if isinstance(value, dict):
            return value
        raise self.refusal(f"{shown(value)} is not an object. Give one.", "bad_shape", *place)

    def refusal(self, cause: str, code: str, *place: str | int) -> InputError:
        where = quoted(".".join(map(str, place)))
        message = f"Network {quoted(self.network.name)}, {where}: {cause}"
        safe = (p if isinstance(p, int) else p.encode("utf-8", "replace").decode() for p in place)
        return InputError.at((*self.network.loc, *safe), message, code)
