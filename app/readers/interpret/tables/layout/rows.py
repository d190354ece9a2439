"""Fill a table's columns from its sheet, without the rows that are not data."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from itertools import dropwhile, groupby, islice

from app.core.errors import InputError, quoted
from app.readers.context import ReadContext
from app.readers.interpret.tables.layout.blocks import name_blocks
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key, words
from app.readers.open.sheet import MOST_COLUMNS, Row
from app.readers.options import Role

_BATCH = 4096
_REMARK = re.compile(
    r"#|//|(grand |sub|sous-)?tota(ls?|le|al|lt)\b|(zwischen)?summe\b"
    r"|(sum|suma|somme|gesamt|i alt)\b|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)
_MAIN_ROLES: tuple[Role, ...] = ("to", "count", "bus", "root")
_UNIQUE_ROLES: tuple[Role, ...] = (
    "network", "from", "to", "length", "bus", "root", "open", "closed", "status", "load",
    "consumers", "generation", "offspring", "count",
)  # fmt: skip
"""Two columns with the header of one of these are refused. Of other roles, the first is taken."""
_AMOUNTS: tuple[Role, ...] = ("length", "consumers", "load", "power", "reactive_power", "count")
"""A merged cell of these holds one amount, and not one for each of its rows."""
_DITTOS = frozenset(
    spelling + stop
    for word in words("cells", "ditto")
    for spelling in (word, word.title(), word.upper())
    for stop in ("", ".")
)


def fill(table: Table, context: ReadContext) -> None:
    _refuse_rivals(table)
    _refuse_neighbour(table)
    reader = _Reader(table)
    rows = reader.rows()
    positions = table.header.positions
    table.columns, table.numbers = {role: [] for role in positions}, array("q")
    shared: dict[str, str] = {}
    while batch := list(islice(rows, _BATCH if reader.width < 100 else 64)):
        context.edges.spend(len(batch), table.file)
        table.numbers.extend([number for number, _ in batch])
        for role, at in positions.items():
            cells = [row[at].strip() for _, row in batch]
            # Most ids occur twice within a few rows, and a network's name on every row.
            is_id = role in ("network", "from", "to", "bus") or table.source.format == "csv"
            is_shared = is_id and role != "length"
            table.columns[role] += map(shared.setdefault, cells, cells) if is_shared else cells
        shared.clear()
    for role in positions:
        _spell_out(table, role)
    if table.has_edges and "network" not in table.columns and reader.blocks:
        name_blocks(table, reader.blocks)
    _drop_sums(table)


def _drop_sums(table: Table) -> None:
    """A last row of loads or of sizes that has "Total" in place of a bus or a name."""
    roles: tuple[Role, ...] = ("bus", "network")
    for role in roles if not table.has_edges and len(table.numbers) > 1 else ():
        if (cells := table.columns.get(role)) and key(cells[-1]) in words("cells", "sum"):
            table.note(f"Left out the remark {quoted(cells[-1])} in row {table.numbers[-1]}.")
            table.take(range(len(cells) - 1))
            return


def assign(table: Table, role: Role, position: int) -> None:
    """Give a column of a filled table a role."""
    table.header.positions[role] = position
    table.columns[role] = table.cells_at(position)
    _spell_out(table, role)


def rows_below(table: Table) -> Iterator[Row]:
    last = table.header.rows[-1][0] if table.header.rows else 0
    return dropwhile(lambda row: row[0] <= last, table.source.rows())


def _spell_out(table: Table, role: Role) -> None:
    """Give each row the value that a sheet writes once for several."""
    _spread_merged_cells(table, role)
    _repeat_dittos(table, role)


def _spread_merged_cells(table: Table, role: Role) -> None:
    cells, at = table.columns[role], table.header.positions[role]
    done = 0
    ranges = [m.rows for m in table.source.merged if at in m.columns and role not in _AMOUNTS]
    for rows in sorted(ranges, key=lambda rows: rows.start):
        start = bisect_left(table.numbers, rows.start)
        stop = bisect_left(table.numbers, rows.stop)
        if done <= start < stop and cells[start]:
            cells[start:stop] = [cells[start]] * (stop - start)
            done = stop


def _repeat_dittos(table: Table, role: Role) -> None:
    """A mark in the first row has nothing to repeat, so in that column it is text."""
    cells = table.columns[role]
    if table.has_exact_ids or _DITTOS.isdisjoint(cells) or cells[0] in _DITTOS:
        return
    for row in range(1, len(cells)):
        cells[row] = cells[row - (cells[row] in _DITTOS)]
    name = quoted(table.header.name(role))
    table.note(f"Ditto marks under {name} repeat the cell above.", warn=role in ("from", "to"))


def _refuse_rivals(table: Table) -> None:
    header = table.header
    keys = [key(cell) for cell in header.cells]
    for role in _UNIQUE_ROLES:
        is_by_header = role in header.positions and not table.inferred
        is_by_header &= not isinstance(table.options.columns.get(role), int)
        if is_by_header and keys.count(key(header.name(role))) > 1:
            raise table.file.error(
                f"more than one column is headed {quoted(header.name(role))}. Rename or remove "
                'one, or give its position in "tables".',
                "duplicate_column",
                *table.place(header.rows[0][0]),
            )


def _refuse_neighbour(table: Table) -> None:
    """Two tables side by side, with an empty column between, would be read as one."""
    runs = [list(run) for filled, run in groupby(table.header.cells, bool) if filled]
    headers = [run for run in runs if _heads_a_grid(table, run)]
    if len(headers) > 1:
        raise _second_table(table, table.header.rows[0][0], "column", headers[1][0])


def _heads_a_grid(table: Table, row: list[str]) -> bool:
    named = {role: at for role, at in table.options.columns.items() if not isinstance(at, int)}
    found = sum(map(bool, row)) > 1 and recognise(row[:MOST_COLUMNS], None, named)
    return bool(found and found[1].positions.keys() & set(_MAIN_ROLES))


def _second_table(table: Table, number: int, *column: str) -> InputError:
    message = "a second table starts here. Give each table its own file or sheet."
    return table.file.error(message, "second_table", *table.place(number), *column)


class _Reader:
    """Gives rows as wide as the header, less remarks and repeats of the header."""

    def __init__(self, table: Table) -> None:
        self.table = table
        header = table.header
        self.width = max(len(header.cells), max(header.positions.values(), default=0) + 1)
        self.needed = [header.positions[r] for r in _MAIN_ROLES if r in header.positions][:1]
        self.has_ends = table.kind != "roots" and {"from", "to"} <= header.positions.keys()
        self.headers = [[key(cell) for cell in row if cell.strip()] for _, row in header.rows]
        self.blocks: dict[int, str | None] = {}
        """The row numbers at which a title or the header again breaks the table, with the title."""

    def rows(self) -> Iterator[Row]:
        header, width = self.table.header, self.width
        main = (self.needed or [0])[0]
        first = header.positions.get("from", main)
        headings = {"", *("".join(row[main : main + 1]).strip() for _, row in header.rows)}
        previous, after_gap = -1, False
        for number, row in rows_below(self.table):
            after_gap = after_gap or 0 <= previous < number - 1
            previous = number
            if len(row) != width or after_gap or row[main].strip() in headings or not row[first]:
                if not self._is_data(number, row, after_gap=after_gap):
                    after_gap = after_gap or not "".join(row).strip()
                    continue
                row = self._fitted(number, row)
            after_gap = False
            yield number, row

    def _is_data(self, number: int, row: list[str], *, after_gap: bool) -> bool:
        table = self.table
        filled = [cell.strip() for cell in row if cell.strip()]
        if not filled:
            return False
        if len(filled) in map(len, self.headers) and list(map(key, filled)) in self.headers:
            self.blocks.setdefault(number, None)
            return False
        places = [*self.needed, *([table.header.positions["from"]] if self.has_ends else [])]
        complete = all(at < len(row) and row[at].strip() for at in places or [0])
        is_prose = len(filled) == 1 and " " in filled[0]
        is_footnote = is_prose and after_gap and (not complete or len(filled[0]) > 30)
        if not complete and _REMARK.match(filled[0]):
            table.note(f"Left out the remark {quoted(filled[0])} in row {number}.")
            return False
        if is_footnote or (len(filled) == 1 and self._is_title(row)):
            table.note(f"Left out the remark {quoted(filled[0])} in row {number}.")
            self.blocks[number] = filled[0]
            return False
        has_digits = any(map(str.isdigit, "".join(filled[2:])))
        if after_gap and not has_digits and _heads_a_grid(table, row):
            raise _second_table(table, number)
        return True

    def _is_title(self, row: list[str]) -> bool:
        """A row of edges with one cell: in the first column, and either prose or not an end."""
        positions = self.table.header.positions
        is_end = 0 in (positions.get("from"), positions.get("to")) and " " not in row[0].strip()
        return self.has_ends and "network" not in positions and bool(row[0].strip()) and not is_end

    def _fitted(self, number: int, row: list[str]) -> list[str]:
        table, width = self.table, self.width
        if table.source.separator and table.header.cells and "".join(row[width:]).strip():
            raise table.file.error(
                f"the row has {len(row):,} cells, but the header has {width:,}. Put quotes around "
                f'cells that hold {quoted(table.source.separator)}, or set "separator".',
                "ragged_row",
                *table.place(number),
            )
        return row[:width] + [""] * (width - len(row))
