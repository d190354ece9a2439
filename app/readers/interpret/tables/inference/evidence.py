"""What the inferences share: a table's first columns and rows, and what a column looks like."""

import re
from itertools import islice

from app.core.errors import InputError, quoted
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.layout.rows import assign, rows_below
from app.readers.interpret.tables.layout.terms import are_dates
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import meanings
from app.readers.open.numbers import whole_number
from app.readers.options import Kind, Role

_COLUMNS = 40
_FRACTION = re.compile(r"-?\d+[.,]\d*[1-9]\d*")
_CORRECT = 'If that is wrong, set "columns".'

Sample = dict[int, list[str]]
"""Columns by their position."""


def sample(table: Table, most_rows: int = 3000) -> Sample:
    """Without titles and remarks, which have only one cell."""
    try:
        rows = [row[:_COLUMNS] for _, row in islice(rows_below(table), most_rows)]
    except InputError:
        return {}  # It is not a table at all.
    width = max(map(len, rows), default=0)
    rows = [row for row in rows if width == 1 or sum(map(bool, row)) > 1]
    return {at: [row[at].strip() if at < len(row) else "" for row in rows] for at in range(width)}


def header_at(table: Table, position: int) -> str:
    return "".join(table.header.cells[position : position + 1])


def unused(table: Table) -> list[int]:
    used = {*table.header.positions.values(), *table.header.groupings.values()}
    return [at for at, cell in enumerate(table.header.cells[:_COLUMNS]) if cell and at not in used]


def could_be_ids(table: Table, position: int, cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    first = filled[:100]
    has_unit = any(meaning.unit for meaning in meanings(header_at(table, position)))
    has_fractions = sum(bool(_FRACTION.fullmatch(cell)) for cell in first) > len(first) / 3
    return not (has_unit or has_fractions or are_dates(first)) and len(filled) > 0.7 * len(cells)


def counts_rows(cells: list[str]) -> bool:
    first = whole_number(cells[0]) if len(cells) > 2 else None
    return first is not None and all(cell == str(first + row) for row, cell in enumerate(cells))


def take_for(table: Table, kind: Kind, found: dict[Role, int], what: str) -> None:
    """With these roles settled, the known words of the header give the others."""
    given = {**table.options.columns, **{role: at + 1 for role, at in found.items()}}
    below = [row for _, row in table.source.top[1:]]
    if known := recognise(table.header.cells, table.subject, given, below, kind):
        known[1].rows = table.header.rows
        table.kind, table.header, table.inferred = kind, known[1], True
        roles = ", ".join(f"{role} = {quoted(table.header.name(role))}" for role in found)
        table.note(f"Its cells look like {what}, with {roles}. {_CORRECT}", warn=True)


def take_column_for(table: Table, role: Role, position: int, what: str) -> None:
    assign(table, role, position)
    table.inferred = True
    table.note(f"{quoted(table.header.name(role))} was read as {what}. {_CORRECT}", warn=True)
