"""The JSON of Roseau Load Flow, versions 0 to 5, with all phases or as a single-phase equivalent.

Up to version 1, lines, transformers and switches are one list of branches. Version 0 has its loads
and its source within their buses. A complex number is [real, imaginary], and lengths are in km.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.core.errors import listed, quoted
from app.core.nameplates import CableData, LoadData
from app.readers.assemble.inventory import IDEAL_LINK
from app.readers.context import File, ReadContext
from app.readers.interpret.nameplates import positive
from app.readers.interpret.tools import roseau_ratings as ratings
from app.readers.interpret.tools.inventory_builder import InventoryBuilder, Winding
from app.readers.interpret.units import length_or_nan
from app.readers.open.documents import as_list, as_object, flag, identifier

_NEWEST_VERSION = 5


def matches(document: Any) -> bool:
    return (
        isinstance(document, dict)
        and "buses" in document
        and ("lines_params" in document or {"line_types", "transformer_types"} <= document.keys())
    )


def read(file: File, document: Any, context: ReadContext) -> None:
    if (positive(document.get("version")) or 0) > _NEWEST_VERSION:
        file.warn(f"Its version is newer than {_NEWEST_VERSION}, and was read as that one.")
    builder = _Builder(file, document, context)
    builder.read_lines_and_switches()
    builder.read_transformers()
    builder.read_sources()
    builder.read_loads()
    builder.finish()


@dataclass(slots=True)
class _Item:
    file: File
    place: tuple[str | int, ...]
    values: dict[str, Any]

    def id(self, *keys: str) -> str:
        """Under the first of these keys that it has, as the versions name them differently."""
        key = next((key for key in keys if key in self.values), keys[0])
        return identifier(self.file, self.values.get(key), *self.place, "key", key)

    @property
    def phases(self) -> str | None:
        phases = self.values.get("phases", self.values.get("phases1"))
        return phases if isinstance(phases, str) else None


class _Builder(InventoryBuilder):
    def __init__(self, file: File, document: dict[str, Any], context: ReadContext) -> None:
        super().__init__(file, file.title, context)
        self.document = document
        self.buses = list(self.items("buses"))
        for bus in self.buses:
            self.kv[bus.id("id")] = positive(bus.values.get("nominal_voltage"), 0.001)
        self.high_kvs: set[float] = set()

    def items(self, key: str, within: _Item | None = None) -> Iterator[_Item]:
        values, place = (within.values, within.place) if within else (self.document, ())
        found = as_list(self.file, values.get(key, []), *place, "list", key)
        for at, item in enumerate(found):
            self.context.edges.spend(key != "buses", self.file)
            own = (*place, "list", key, "item", at)
            yield _Item(self.file, own, as_object(self.file, item, *own))

    def branches(self, key: str, kind: str) -> Iterator[_Item]:
        yield from self.items(key)
        yield from (item for item in self._old_branches if item.values.get("type") == kind)

    @cached_property
    def _old_branches(self) -> list[_Item]:
        return list(self.items("branches"))

    def known(self, item: _Item, among: Mapping[str, object], what: str, *keys: str) -> str:
        if (found := item.id(*keys)) not in among:
            raise self.file.error(
                f"there is no {what} {quoted(found)}. Add it, or drop this item.",
                "unknown_bus" if what == "bus" else "unknown_type",
                *item.place,
            )
        return found

    def ends(self, item: _Item) -> tuple[str, str]:
        return (
            self.known(item, self.kv, "bus", "bus1", "bus_hv"),
            self.known(item, self.kv, "bus", "bus2", "bus_lv"),
        )

    def types(self, *keys: str) -> dict[str, dict[str, Any]]:
        return {item.id("id", "name"): item.values for key in keys for item in self.items(key)}

    def read_lines_and_switches(self) -> None:
        types = self.types("lines_params", "line_types")
        cables: dict[tuple[str, str | None], CableData | None] = {}
        for line in self.branches("lines", "line"):
            a, b = self.ends(line)
            kind = self.known(line, types, "line type", "params_id", "type_name")
            if line.phases == "n":
                continue
            if (kind, line.phases) not in cables:
                cables[kind, line.phases] = ratings.line(kind, types[kind], line.phases)
            metres = length_or_nan(line.values.get("length"), 1000)
            self.add_line(a, b, metres, cables[kind, line.phases])
        for switch in self.branches("switches", "switch"):
            closed = flag(self.file, switch.values.get("closed", True), *switch.place)
            if switch.phases != "n":
                self.add_switch(*self.ends(switch), closed=closed)

    def read_transformers(self) -> None:
        types = self.types("transformers_params", "transformer_types")
        for item in self.branches("transformers", "transformer"):
            a, b = self.ends(item)
            kind = types[self.known(item, types, "transformer type", "params_id", "type_name")]
            high, low = ratings.rated_kv(kind)
            self.high_kvs.add(high or 0)
            windings = [Winding(a, high), Winding(b, low, positive(item.values.get("tap")) or 1)]
            self.add_transformer(item.id("id"), windings, ratings.transformer(kind))
        for item in self.items("regulators"):
            a, b = self.ends(item)
            self.add_line(a, b, 0.0, IDEAL_LINK)
            if self.kv[a] and self.is_low(a):
                self.file.warn("Voltage regulators were read as links with no impedance.")

    def read_sources(self) -> None:
        sources = [(self.known(s, self.kv, "bus", "bus"), s) for s in self.items("sources")]
        sources += [(b.id("id"), b) for b in self.buses if b.values.get("type") == "slack"]
        rated = sorted(self.high_kvs)
        for bus, source in sources:
            kv, nominal = ratings.source_kv(source.values, source.phases), self.kv[bus]
            if kv and not nominal:
                # The bus states no voltage, so that of a transformer's high side stands in.
                at = bisect_left(rated, kv)
                near = [
                    r for r in rated[max(at - 1, 0) : at + 1] if math.isclose(r, kv, rel_tol=0.12)
                ]
                nominal = min(near, key=lambda r: abs(r - (kv or 0)), default=None)
            self.inventory.add_source(bus, nominal or kv, kv / nominal if kv and nominal else None)

    def read_loads(self) -> None:
        """A generator is a load of negative power. Converted grids have a pair on every bus."""
        items = [(self.known(load, self.kv, "bus", "bus"), load) for load in self.items("loads")]
        items += [(bus.id("id"), load) for bus in self.buses for load in self.items("loads", bus)]
        loads = [(bus, i.id("id"), i, ratings.load(i.values, i.phases)) for bus, i in items]
        has_demand = any((data.kw or 0) > 0 for *_, data in loads)
        idle = []
        for bus, name, item, data in loads:
            self.inventory.expect_loads()
            if _is_generator(name, data):
                self.file.note("Loads that produce power are generators, and no consumers.")
            elif has_demand and name.endswith("_consumption") and data.kw == 0 and not data.kvar:
                idle += [name] if self.is_low(bus) else []
            else:
                self.inventory.add_load(bus, data, name=name, model=ratings.model(item.values))
        if idle:
            self.file.warn(
                f"Left out {len(idle):,} load(s) of no power, such as {listed(idle, 2)}. Grids "
                "with such names have one on every bus, whether it has a consumer or not."
            )


def _is_generator(name: str, data: LoadData) -> bool:
    return (data.kw or 0) < 0 or (name.endswith("_production") and not data.kw)
