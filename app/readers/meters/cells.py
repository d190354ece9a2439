"""Reads a sheet's rows into arrays of numbers, with each distinct stamp and home listed once."""

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import Allowance
from app.readers.meters.layout import Layout
from app.readers.meters.options import Unit
from app.readers.meters.words import KILO, MISSING, split_unit
from app.readers.open.numbers import GROUPED, any_number, parse_number
from app.readers.open.sheet import Number, Row

_CHUNK_CELLS = 2**16
_NO_READING = (-1, -99, -999, -9999, -99999, -999.9, -9999.9)
"""What loggers write in place of a reading."""


@dataclass(frozen=True, eq=False)
class Cells:
    layout: Layout
    row_numbers: Ints
    stamps: list[tuple[str, str]]
    """The distinct texts of the columns of timestamps and of times."""
    stamp_of_row: Ints
    homes: list[tuple[str, str]]
    """The distinct texts of the columns of homes and of units."""
    home_of_row: Ints
    values: Floats
    """One column for each of the layout's `values`. NaN is no reading."""


def read_cells(layout: Layout, decimal: str | None, allowance: Allowance) -> Cells:
    stamps: dict[tuple[str, str], int] = {}
    homes: dict[tuple[str, str], int] = {}
    index, values, numbers = array("q"), array("d"), _Numbers(layout, decimal)
    # A role that no column has reads the empty cell that ends each row.
    time, home, unit = (-1 if at is None else at for at in (layout.time, layout.home, layout.unit))
    rows = _body(layout)
    while chunk := list(islice(rows, 1 + _CHUNK_CELLS // len(layout.headers))):
        allowance.spend(len(chunk) * len(layout.values), layout.sheet.file)
        for number, row in chunk:
            stamp = stamps.setdefault((row[layout.timestamp], row[time]), len(stamps))
            whose = homes.setdefault((row[home].strip(), row[unit].strip()), len(homes))
            index.extend((number, stamp, whose))
        values.extend(numbers.of(chunk))
    table = np.array(values).reshape(-1, len(layout.values))
    numbers.report(table.size)
    table[np.isin(table, _NO_READING)] = np.nan
    row_numbers, stamp_of_row, home_of_row = np.array(index, np.int64).reshape(-1, 3).T
    return Cells(layout, row_numbers, list(stamps), stamp_of_row, list(homes), home_of_row, table)


def _body(layout: Layout) -> Iterator[Row]:
    """The rows that are asked for, each with one empty cell past the header's width."""
    sheet, width = layout.sheet, len(layout.headers)
    only = [(at, text.strip().casefold()) for at, text in layout.only.items()]
    header = layout.headers[layout.timestamp]
    for number, row in sheet.rows():
        if number % 4096 == 0:
            checkpoint()
        if number < layout.first_row:
            continue
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            raise sheet.file.error(
                f"this row has {len(row):,} cells, and the table has {width:,} columns. Quote any "
                'cell that holds the separator, or set "separator".',
                "ragged_rows",
                *sheet.place(number),
            )
        cells = row[:width] + [""] * (max(width - len(row), 0) + 1)
        if header and cells[layout.timestamp] == header:
            if [cell.strip() for cell in cells[:width]] != layout.headers:
                raise sheet.file.error(
                    "another table starts here, with other headers. Send it as a file of its own.",
                    "second_table",
                    *sheet.place(number),
                )
        elif not only or all(cells[at].strip().casefold() == text for at, text in only):
            yield number, cells


class _Numbers:
    """Turns cells into numbers, and counts those that are none."""

    def __init__(self, layout: Layout, mark: str | None) -> None:
        self._layout, self._mark = layout, mark
        self._bad, self._first_bad = 0, (0, "")

    def of(self, chunk: list[Row]) -> Iterator[float]:
        columns = self._layout.values
        cells = [row[at] for _, row in chunk for at in columns]
        if self._layout.sheet.separator is None:
            cells = [f"={cell}" if isinstance(cell, Number) else cell for cell in cells]
        split = {cell: split_unit(cell) for cell in set(cells)}
        known = {cell: self._number(text) for cell, (text, _) in split.items()}
        if bad := {cell for cell, number in known.items() if number is None}:
            places = [at for at, cell in enumerate(cells) if cell in bad]
            if not self._bad:
                self._first_bad = chunk[places[0] // len(columns)][0], cells[places[0]]
            self._bad += len(places)
        numbers = {cell: math.nan if number is None else number for cell, number in known.items()}
        units = {cell: unit for cell, (_, unit) in split.items() if unit and cell not in bad}
        if not units or self._layout.unit is not None:
            return map(numbers.__getitem__, cells)
        return (
            numbers[cell] * self._scale(units[cell], at % len(columns), chunk[at // len(columns)])
            if cell in units
            else numbers[cell]
            for at, cell in enumerate(cells)
        )

    def _scale(self, unit: Unit, value: int, row: Row) -> float:
        """From a cell's unit to its column's, which is that of the header or of the first cell."""
        layout, sheet = self._layout, self._layout.sheet
        at = 0 if layout.day_seconds else value
        layout.units[at] = usual = layout.units[at] or unit
        if unit.endswith("h") != usual.endswith("h"):
            raise sheet.file.error(
                f"{quoted(row[1][layout.values[value]])} is in {unit}, but its column is in "
                f"{usual}. Give a column either power or energy.",
                "unit",
                *sheet.place(row[0]),
            )
        return KILO[unit] / KILO[usual]

    def report(self, cells: int) -> None:
        sheet, (number, cell) = self._layout.sheet, self._first_bad
        if self._bad > max(0.05 * cells, 3):
            raise sheet.file.error(
                f"{quoted(cell)} is no number, nor are {self._bad - 1:,} more readings. Leave a "
                'missing reading blank, and check "decimal" and "columns".',
                "bad_number",
                *sheet.place(number),
            )
        if self._bad:
            sheet.file.warn(
                f"{self._bad:,} reading(s) are no numbers and count as missing, such as "
                f"{quoted(cell)} in row {number:,}."
            )

    def _number(self, text: str) -> float | None:
        if text.lower() in MISSING:
            return math.nan
        if text[0] == "=":  # which marks what a workbook stores as a number
            return parse_number(text[1:], ".")
        if self._mark is None and ("." in text or "," in text) and any_number(text) is not None:
            self._mark = self._find_mark(text)
        if self._mark != "," and text.isascii() and text.replace(".", "", 1).isdigit():
            return min(float(text), 1e300)
        return parse_number(text, self._mark or ".")

    def _find_mark(self, example: str) -> str:
        """That of the first reading which only one decimal mark makes sense of."""
        layout = self._layout
        for _, row in _body(layout):
            for cell in (
                split_unit(row[at])[0] for at in layout.values if not isinstance(row[at], Number)
            ):
                if cell.isdigit() or GROUPED.fullmatch(cell):
                    continue
                marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
                if len(marks) == 1:
                    return marks[0]
        if layout.sheet.separator == "," and "." in example:
            return "."
        raise layout.error(
            f"the mark in readings such as {quoted(example)} may be a decimal mark, or may group "
            'thousands. Set "decimal" to "." or ",".',
            "decimal",
        )
