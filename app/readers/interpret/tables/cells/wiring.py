"""Cables, transformers and the power of loads, from the columns of a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from app.core.budget import checkpoint
from app.core.errors import listed, quoted
from app.core.nameplates import CableData, LoadData, TransformerData
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.cells.cable_names import with_sizes
from app.readers.interpret.tables.cells.quantities import read_numbers, scales_of, unit_of
from app.readers.interpret.tables.cells.voltages import voltages_of_transformers
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES, WHOLE_OHMS
from app.readers.interpret.vocabulary import key
from app.readers.open.numbers import whole_number
from app.readers.options import ReadOptions, Role

_IMPEDANCES: dict[Role, str] = {
    "resistance": "r1",
    "reactance": "x1",
    "zero_resistance": "r0",
    "zero_reactance": "x0",
}
_NAMEPLATE: dict[Role, str] = {
    "kva": "kva",
    "frequency": "frequency_hz",
    "uk": "uk_percent",
    "load_loss": "load_loss_w",
    "no_load_loss": "no_load_loss_w",
    "no_load_current": "no_load_current_percent",
}
_ONLY_UNIT = {"cross_section": "mm2", "frequency": "hz", "no_load_current": "percent"}
_EXAMPLES = {"power": "kW", "reactive_power": "kvar", "load_loss": "W", "no_load_loss": "W"}

_Values = dict[str, Sequence[Any]]
"""For fields of a nameplate, each row's value or None."""


@dataclass
class CableTypes:
    """The rows of the tables of cable types that lie beside some edges."""

    by_name: dict[str, CableData]

    @classmethod
    def of(cls, tables: list[Table], options: ReadOptions) -> "CableTypes":
        found: dict[str, CableData] = {}
        for table in tables:
            rows = _rows(CableData, _cable_values(table, options), len(table.numbers))
            for role in ("cable", "name"):
                clashes = []
                for name, cable in zip(table.columns.get(role, ()), rows, strict=False):
                    if name and cable and found.setdefault(name, cable) != cable:
                        clashes.append(name)
                if clashes and role == "cable":
                    names = listed(list(dict.fromkeys(clashes)))
                    table.note(
                        f"Of several rows for {names}, the first counts.",
                        warn=True,
                    )
        # "4x95 AL" is "4X95AL" too, but "0.15" is not ".015".
        return cls({_loosely(name): cable for name, cable in reversed(found.items())} | found)

    def find(self, name: str) -> CableData | None:
        return self.by_name.get(name) or self.by_name.get(_loosely(name))


def _loosely(name: str) -> str:
    return "".join(name.casefold().replace("×", "x").split())


def cables(table: Table, types: CableTypes, options: ReadOptions) -> list[CableData | None] | None:
    """Each row's cable. What the row itself says outranks its type."""
    values = _cable_values(table, options) if table.kind != "loads" else {}
    names = _type_names(table, types)
    if names is None:
        return _rows(CableData, values, len(table.numbers)) if values else None
    known = {name: types.find(name) for name in dict.fromkeys(names) if not marks.is_missing(name)}
    if types.by_name and "r1" not in values and (lost := [n for n in known if not known[n]]):
        table.note(f"No table of cable types has {listed(lost)}.", warn=True)
    typed = {name: replace(cable or CableData(), name=str(name)) for name, cable in known.items()}
    if not values:
        return with_sizes(table, list(map(typed.get, names)))
    own = _rows(CableData, values, len(names))
    pairs = list(zip(names, map(id, own), strict=True))
    merged = {
        pair: _over(cable, typed.get(pair[0]))
        for pair, cable in dict(zip(pairs, own, strict=True)).items()
    }
    return with_sizes(table, [merged[pair] for pair in pairs])


def _type_names(table: Table, types: CableTypes) -> list[str] | None:
    """A column "Cable" may hold each cable's own id, and one headed "Type" its type."""
    for role in ("cable", "kind"):
        if any(map(types.find, set(table.columns.get(role, ())))):
            return table.columns[role]
    names = table.columns.get("cable")
    are_ids = names and len(names) > 20 and len(set(names)) == len(names)
    return None if are_ids and table.is_free("cable") else names


def _over(own: CableData | None, of_type: CableData | None) -> CableData | None:
    if own is None or of_type is None:
        return own or of_type
    given = {f.name: getattr(own, f.name) for f in fields(own) if getattr(own, f.name) is not None}
    if given.keys().isdisjoint(_IMPEDANCES.values()):
        del given["per_km"]
    elif own.per_km != of_type.per_km:
        of_type = replace(of_type, r1=None, x1=None, r0=None, x0=None)
    return replace(of_type, **given)


def _cable_values(table: Table, options: ReadOptions) -> _Values:
    values: _Values = {}
    whole = None
    for role, field in _IMPEDANCES.items():
        if role in table.columns:
            units = _impedance_units(table, role, options)
            numbers = _measured(table, role, options, units)
            is_whole = [unit in WHOLE_OHMS and table.kind != "cables" for unit in units]
            if any(n is not None for n in numbers) and (whole := whole or is_whole) != is_whole:
                name = quoted(table.header.name(role))
                table.note(f"Left out {name}: the impedances mix ohms and ohms per km.", warn=True)
            else:
                values[field] = numbers
    if whole and any(whole):
        values["per_km"] = [not mark for mark in whole]
    if "ampacity" in table.columns:
        values["rating_a"] = _measured(table, "ampacity", options)
    if "cross_section" in table.columns:
        values["area_mm2"] = _measured(table, "cross_section", options)
    return values | _phases_and_parallel(table)


def _impedance_units(table: Table, role: Role, options: ReadOptions) -> list[str | None]:
    """In a table made for OpenDSS, the unit of length is that of the impedances too."""
    unit = unit_of(table, role, options)
    if unit is None and role != "resistance" and "resistance" in table.columns:
        unit = unit_of(table, "resistance", options)
    if unit is None and "unit" in table.columns:
        lengths = marks.each(table.columns["unit"], key)
        return [f"ohm{length}" if length in METRES else length or None for length in lengths]
    if table.kind == "cables" and (unit is None or unit in WHOLE_OHMS):
        table.note(
            'Its impedances were taken to be per km. If they are not, set "units" to such as '
            '{"resistance": "ohm/m"}, and keep the unit out of the headers.',
            warn=True,
        )
        unit = f"{unit or 'ohm'}km"
    return [unit] * len(table.numbers)


def _phases_and_parallel(table: Table) -> _Values:
    values: _Values = {}
    if (phases := marks.phases(table)) is not None:
        values["phases"] = [count for count, _ in phases]
    if "parallel" in table.columns:
        values["parallel"] = marks.each(table.columns["parallel"], _how_many)
    return values


def _how_many(cell: str) -> int | None:
    count = whole_number(cell)
    return count if count and 1 < count <= 100 else None


def load_data(table: Table, options: ReadOptions) -> list[LoadData | None] | None:
    values: _Values = {}
    if "power" in table.columns:
        values["kw"] = _measured(table, "power", options)
    if "reactive_power" in table.columns:
        values["kvar"] = _measured(table, "reactive_power", options)
    if table.kind != "edges" and (phases := marks.phases(table)) is not None:
        values["phases"] = [letters for _, letters in phases]
    return _rows(LoadData, values, len(table.numbers)) if values else None


def transformers(table: Table, options: ReadOptions) -> list[TransformerData | None]:
    values: _Values = {
        field: [number or None for number in _measured(table, role, options)]
        for role, field in _NAMEPLATE.items()
        if role in table.columns
    }
    if table.kind == "roots":
        sides = voltages_of_transformers(table, options)
        values["medium_voltage_kv"] = [high for high, _ in sides]
        values["voltage_v"] = [low and round(1000 * low, 6) for _, low in sides]
        values |= _phases_and_parallel(table)
    return _rows(TransformerData, values, len(table.numbers))


def _measured(
    table: Table, role: Role, options: ReadOptions, units: list[str | None] | None = None
) -> list[float | None]:
    units = units or [unit_of(table, role, options)] * len(table.numbers)
    numbers = read_numbers(table, role, units, options)
    scales: dict[str | None, float] = dict(scales_of(role).items())
    if None in units and (unit := _evident_unit(role, numbers)):
        scales[None] = scales[unit]
    found = [n * scales.get(unit, math.nan) for n, unit in zip(numbers, units, strict=True)]
    if any(math.isnan(value) and abs(n) > 0 for n, value in zip(numbers, found, strict=True)):
        example = _EXAMPLES.get(role, "ohm/km" if role in _IMPEDANCES else next(iter(scales)))
        table.note(
            f"The numbers under {quoted(table.header.name(role))} state no unit that we know, and "
            f'were left out. To use them, set "units" to such as {{"{role}": "{example}"}}.',
            warn=True,
        )
    return [None if math.isnan(value) else value for value in found]


def _evident_unit(role: Role, numbers: list[float]) -> str | None:
    """Where only one unit makes these numbers those of a low-voltage network."""
    largest = max((number for number in numbers if not math.isnan(number)), default=0.0)
    if role == "kva":
        return "mva" if largest < 4 else "kva" if largest < 10_000 else None
    if role == "ampacity":
        return "ka" if largest < 4 else "a"
    if role == "uk":
        return "pu" if largest < 0.3 else "percent"
    return _ONLY_UNIT.get(role)


def _rows(make: type[Any], values: _Values, count: int) -> list[Any]:
    """A nameplate for each row, or None if it says nothing. Equal rows share one."""
    if not values:
        return [None] * count
    rows = list(zip(*values.values(), strict=True))
    made = {}
    for row in dict.fromkeys(rows):
        checkpoint()
        given = {name: value for name, value in zip(values, row, strict=True) if value is not None}
        made[row] = make(**given) if given.keys() - {"per_km"} else None
    return [made[row] for row in rows]
