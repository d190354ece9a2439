"""Columns of numbers, in our units. A number that is unknown is NaN."""

import math
import re
from contextlib import suppress
from dataclasses import replace

from app.core.errors import quoted
from app.readers.interpret.tables.cells.marks import is_missing
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES, NO_UNIT, UNITS
from app.readers.interpret.vocabulary import key, meanings
from app.readers.open.numbers import GROUPED, parse_number
from app.readers.open.sheet import Number
from app.readers.options import ReadOptions, Role

_WITH_UNIT = re.compile(r"(.*?\d)\s?([^\d\s.,][^\d]{0,12}2?)")
_TERMS: dict[Role, tuple[str, ...]] = {
    "length": ("length", "distance"),
    "power": ("power", "yearly_energy"),
}
_SIGNED: tuple[Role, ...] = ("reactive_power", "x", "y", "from_x", "from_y", "to_x", "to_y")


def scales_of(role: Role) -> dict[str, float]:
    return {u: s for term in _TERMS.get(role, (role,)) for u, s in UNITS.get(term, {}).items()}


def unit_of(table: Table, role: Role, options: ReadOptions) -> str | None:
    """The unit that a column's header states, or else the option `units`."""
    header, scales = table.header.name(role), scales_of(role)
    for meaning in meanings(header):
        if meaning.term in _TERMS.get(role, (role,)) and meaning.unit:
            return meaning.unit
    parts = re.findall(r"[^\W_]+|%", header[:200])
    endings = (key("".join(parts[at:])) for at in range(len(parts)))
    stated = next((unit for unit in endings if unit in scales), None)
    return stated or (key(options.units[role]) if role in options.units else None)


def lengths_m(table: Table, options: ReadOptions) -> list[float] | None:
    if not table.header.more_lengths:
        return _column_of_lengths(table, options)
    columns, is_blank = [], []
    for at in (table.header.positions["length"], *table.header.more_lengths):
        cells = table.cells_at(at)
        is_blank.append([cell in ("", "-", "–") for cell in cells])
        filled = ["0" if blank else cell for cell, blank in zip(cells, is_blank[-1], strict=True)]
        header = replace(table.header, positions=table.header.positions | {"length": at})
        part = replace(table, header=header, columns=table.columns | {"length": filled})
        metres = _column_of_lengths(part, options) or []
        columns.append([0.0 if blank else m for m, blank in zip(metres, is_blank[-1], strict=True)])
    rows = zip(zip(*columns, strict=True), zip(*is_blank, strict=True), strict=True)
    return [math.nan if all(blanks) else sum(parts) for parts, blanks in rows]


def _column_of_lengths(table: Table, options: ReadOptions) -> list[float] | None:
    drawn = table.geometry_m
    if "length" not in table.columns:
        return drawn
    cells = table.columns["length"]
    if cells and not any(cells) and drawn is None:
        table.note(
            f"The column {quoted(table.header.name('length'))} is empty. If it holds formulas, "
            "save the workbook from a spreadsheet program, which calculates them.",
            warn=True,
        )
    unit = unit_of(table, "length", options)
    if unit is None and "unit" in table.columns:
        units = [key(cell) or options.length_unit for cell in table.columns["unit"]]
    else:
        units = [unit or options.length_unit] * len(cells)
    numbers = read_numbers(table, "length", units, options)
    scales = {unit: METRES.get(unit or "", math.nan) for unit in set(units)}
    if scales == {"m": 1.0}:
        lengths = numbers
    else:
        lengths = [number * scales[unit] for number, unit in zip(numbers, units, strict=True)]
    if drawn is not None:
        return [b if math.isnan(a) else a for a, b in zip(lengths, drawn, strict=True)]
    if any(map(math.isnan, scales.values())) and any(
        math.isnan(length) and number > 0 for number, length in zip(numbers, lengths, strict=True)
    ):
        table.note(NO_UNIT, warn=True)
    return lengths


def numbers_of(table: Table, role: Role, options: ReadOptions) -> list[float]:
    """A column's numbers as they are written, whatever their unit."""
    return read_numbers(table, role, [None] * len(table.numbers), options)


def read_numbers(
    table: Table, role: Role, units: list[str | None], options: ReadOptions
) -> list[float]:
    """A cell that carries its own unit, as in "12 m", puts it into `units`."""
    cells = table.columns[role]
    if options.decimal != "," and (options.decimal or table.source.separator != ";"):
        with suppress(ValueError):
            numbers = list(map(float, cells))
            is_signed = role in _SIGNED or min(numbers) >= 0
            if is_signed and sum(map(abs, numbers)) < 1e100:
                return numbers
    return _written_numbers(table, role, units, options)


def _written_numbers(
    table: Table, role: Role, units: list[str | None], options: ReadOptions
) -> list[float]:
    cells, scales = table.columns[role], scales_of(role)
    texts = list(cells)
    for row, cell in enumerate(cells):
        if not cell[-1:].isdecimal() or cell.endswith("m2"):
            with_unit = _WITH_UNIT.fullmatch(cell) if len(cell) < 50 else None
            if with_unit and key(with_unit[2]) in scales:
                texts[row], units[row] = with_unit[1], key(with_unit[2])
    mark = options.decimal or _decimal_mark(table, role, texts)
    numbers, unread = [], []
    for row, text in enumerate(texts):
        number = parse_number(text, "." if isinstance(text, Number) else mark) if mark else None
        if number is None and not options.decimal and not GROUPED.fullmatch(text):
            number = parse_number(text, "," if mark == "." else ".")
            number = parse_number(text, ".") if number is None else number
        if number is None or number >= 1e100 or (number < 0 and role not in _SIGNED):
            number = math.nan
            unread += [row] if text.startswith("#") or not is_missing(text) else []
        numbers.append(number)
    _report_unread(table, role, unread)
    return numbers


def _report_unread(table: Table, role: Role, rows: list[int]) -> None:
    """A length that is no number is refused. Spreadsheet errors and other numbers are unknown."""
    cells = table.columns[role]
    for row in rows if role == "length" else ():
        if not is_missing(cells[row]):
            raise table.error(
                f'{quoted(cells[row])} is not a length. Give a number from 0 up, set "decimal", '
                'or ignore lengths with "columns": {"length": null}.',
                "bad_length",
                row,
                "length",
            )
    if rows:
        table.note(
            f"{len(rows):,} cell(s) under {quoted(table.header.name(role))} were taken as unknown, "
            f"such as {quoted(cells[rows[0]])} in row {table.numbers[rows[0]]}.",
            warn=True,
        )


def _marks_in(texts: list[str]) -> tuple[set[str], int | None]:
    """The decimal marks of the clear cases, and the first row that reads both ways."""
    marks: set[str] = set()
    doubtful = None
    for row, text in enumerate(texts):
        if isinstance(text, Number) or ("." not in text and "," not in text):
            continue
        if not GROUPED.fullmatch(text):
            marks.update(mark for mark in ".," if parse_number(text, mark) is not None)
        elif doubtful is None:
            doubtful = row
    return marks, doubtful


def _decimal_mark(table: Table, role: Role, texts: list[str]) -> str | None:
    """That of the column's clear cases, or of the other columns', or else the separator's."""
    marks, doubtful = _marks_in(texts)
    if not marks and doubtful is not None:
        others = [cells[:1000] for r, cells in table.columns.items() if r in UNITS and r != role]
        marks = {mark for cells in others for mark in _marks_in(cells)[0]}
    if len(marks) == 1 or doubtful is None:
        return max(marks, default=".")
    usual = "," if table.source.separator == ";" else "."
    if not marks and usual in texts[doubtful]:
        return usual
    cause = f"{quoted(texts[doubtful])} could have a decimal mark or a thousands mark."
    fix = 'Set "decimal" to "." or ",".'
    if role == "length":
        raise table.error(f"{cause} {fix}", "ambiguous_number", doubtful, role)
    table.note(f"Under {quoted(table.header.name(role))}, {cause} {fix}", warn=True)
    return None
