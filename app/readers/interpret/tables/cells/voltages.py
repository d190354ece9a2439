"""Voltages in kV, from numbers in either unit, pairs such as "20/0.4 kV", and words."""

import re

from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.cells.quantities import unit_of
from app.readers.interpret.tables.table import Table
from app.readers.open.numbers import any_number
from app.readers.options import ReadOptions, Role

_VOLTAGE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(k?v)?", re.IGNORECASE)


def voltages_of_transformers(
    table: Table, options: ReadOptions
) -> list[tuple[float | None, float | None]]:
    """The high and the low side in kV. One cell may give both, as in "20/0.4 kV"."""
    limit, sides = options.low_voltage_kv, []
    columns = (_voltages(table, role, options) for role in ("high_voltage", "voltage"))
    for first, second in zip(*columns, strict=True):
        highs = sorted((kv for kv in (*first, *second) if kv > limit), reverse=True)
        low = max((kv for kv in (*first, *second) if kv <= limit), default=None)
        sides.append((highs[0] if highs else None, low or (highs[1] if highs[1:] else None)))
    return sides


def voltages_kv(table: Table, options: ReadOptions) -> list[float | None] | None:
    """Of each edge or bus. A level that is only named, such as "MV", gets a usual voltage."""
    if "voltage" not in table.columns:
        return None
    return [min(found, default=None) for found in _voltages(table, "voltage", options)]


def _voltages(table: Table, role: Role, options: ReadOptions) -> list[tuple[float, ...]]:
    if role not in table.columns:
        return [()] * len(table.numbers)
    unit = unit_of(table, role, options)

    def kilovolts(cell: str) -> tuple[float, ...]:
        if marks.is_one(cell, "high_voltage") or marks.is_one(cell, "low_voltage"):
            is_level = table.kind != "roots"
            return (20.0 if marks.is_one(cell, "high_voltage") else 0.4,) * is_level
        found = []
        written = _VOLTAGE.findall(re.sub(r"^[13]\s?[x×]\s?|(?<=\d)[ ,.](?=000\b)", "", cell[:50]))
        for text, own in written:
            number = any_number(text.replace(",", ".")) or 0.0
            stated = own.lower() or unit
            # No grid runs at under 100 V, and few that we are sent at 100 kV or more.
            is_kv = stated == "kv" if stated else number < 100 or written[-1][1].lower() == "kv"
            found.append(number if is_kv else number / 1000)
        return tuple(kv for kv in found if 0 < kv < 2000)

    return marks.each(table.columns[role], kilovolts)
