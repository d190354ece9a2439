"""From rows of cells to a table: the columns that mean something, without the rows that don't."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, groupby, islice

from app.core.errors import InputError, listed, quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.tables.headers import (
    Header,
    by_position,
    key,
    recognise,
    subject_and_stem,
)
from app.readers.interpret.units import METRES
from app.readers.open.sheets import open_sheets
from app.readers.options import Role

Rows = Iterable[tuple[int, list[str]]]
"""Each row's cells, with its number as an editor or a spreadsheet shows it."""

HEADER_ROWS = 50
MOST_COLUMNS = 1000
_BATCH = 4096
_REMARK = re.compile(r"#|//|(grand |sub)?totals?\b|sum\b|\(?\d+ (rows?|records?)\b", re.IGNORECASE)


@dataclass(eq=False)
class Table:
    file: File
    sheet: str | None
    header: Header
    separator: str | None = None
    columns: dict[Role, list[str]] = field(default_factory=dict)
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    item: str = "line"
    """What `numbers` counts, unless the table is a sheet."""
    length_unit: str | None = None
    """From a row of units below the header."""

    @property
    def title(self) -> str:
        return title_of(self.file, self.sheet)

    @cached_property
    def subject(self) -> str | None:
        """What the table's name says it holds."""
        return subject_and_stem(self.title)[0]

    @cached_property
    def stem(self) -> str:
        """What is left of the table's name without words such as "edges" or "loads"."""
        sheet = re.sub(r"(?i)^sheet ?\d*$", "", self.sheet or "")
        return subject_and_stem(f"{title_of(self.file, None)} {sheet}")[1]

    def error(self, message: str, code: str, row: int, role: Role | None = None) -> InputError:
        """About the table's `row`, counted from 0 below the header."""
        column = ("column", self.header.name(role)) if role else ()
        return self.file.error(message, code, *self.place(self.numbers[row]), *column)

    def place(self, number: int) -> tuple[str | int, ...]:
        return (self.item, number) if self.sheet is None else ("sheet", self.sheet, "row", number)

    def note(self, message: str, *, warn: bool = False) -> None:
        prefix = "" if self.sheet is None else f"Sheet {quoted(self.sheet)}: "
        (self.file.warn if warn else self.file.note)(prefix + message)

    def keep(self, wanted: list[bool]) -> None:
        self.columns = {role: list(compress(cells, wanted)) for role, cells in self.columns.items()}
        self.numbers = array("q", compress(self.numbers, wanted))


def title_of(file: File, sheet: str | None) -> str:
    return sheet or file.title.rpartition("/")[2]


def find_header(rows: Rows, subject: str | None, context: ReadContext) -> tuple[int, Header] | None:
    """The index of the header among `rows`. A title such as "Root" gives way to a fuller row."""
    found = None
    above = 0
    for index, (_, row) in enumerate(rows):
        header = recognise(row[:MOST_COLUMNS], subject, context.options.columns)
        filled = sum(map(bool, row))
        if header and list(header.positions) == ["root"] and above >= filled > 1:
            header = None  # The word "slack" or "root" in a row of data.
        above = filled
        if header and header.kind in ("edges", "counts"):
            return index, header
        if header and (found is None or len(header.positions) > len(found[1].positions)):
            found = index, header
    return found


def read_table(
    file: File, sheet: str | None, rows: Rows, context: ReadContext, separator: str | None = None
) -> Table | None:
    """The table in these rows, or None if they hold none that we know."""
    rest = (row for row in rows if any(row[1]))
    top = list(islice(rest, HEADER_ROWS))
    subject, _ = subject_and_stem(title_of(file, sheet))
    index, header = find_header(top, subject, context) or (-1, by_position(context.options.columns))
    if header is None or not top:
        if top:
            _say_why_not(file, sheet, top, separator or ", ")
        return None
    table = Table(file, sheet, header, separator)
    if header.rivals:
        raise file.error(
            f"more than one column is headed {listed(header.rivals[:1])}. Rename or remove one.",
            "duplicate_column",
            *table.place(top[index][0]),
        )
    if header.cells:
        _refuse_neighbour(table, top[index][0], context)
    below = top[index + 1 :]
    if below and (unit := _unit_in(below[0][1], header)):
        table.length_unit, below = unit, below[1:]
    _fill(table, _data_rows(table, chain(below, rest), context), context)
    used = ", ".join(f"{role} = {quoted(header.name(role))}" for role in header.positions)
    table.note(f"{len(table.numbers):,} row(s) of {header.kind}, with {used}.")
    return table


def _refuse_neighbour(table: Table, number: int, context: ReadContext) -> None:
    """Two tables side by side, with an empty column between, would be read as one."""
    runs = [list(run) for filled, run in groupby(table.header.cells[:MOST_COLUMNS], bool) if filled]
    headers = [
        run for run in runs if len(run) > 1 and recognise(run, None, context.options.columns)
    ]
    if len(headers) > 1:
        raise _second_table(table, number, "column", headers[1][0])


def _second_table(table: Table, number: int, *column: str) -> InputError:
    message = "a second table starts here. Give each table its own file or sheet."
    return table.file.error(message, "second_table", *table.place(number), *column)


def _unit_in(row: list[str], header: Header) -> str | None:
    """Of lengths, if this is a row of units."""
    at = header.positions.get("length", len(row))
    return key(row[at]) if at < len(row) and key(row[at]) in METRES else None


def _say_why_not(
    file: File, sheet: str | None, top: list[tuple[int, list[str]]], separator: str
) -> None:
    fullest = max(top[:10], key=lambda row: sum(map(bool, row[1])))
    subject, _ = subject_and_stem(title_of(file, sheet))
    fix = {"loads": '{"bus": "<header>"}', "roots": '{"root": "<header>"}'}.get(
        subject or "",
        '{"from": "<header>", "to": "<header>"}, or to {"from": 1, "to": 2} if there is no header',
    )
    what = "Left out" if sheet is None else f"Left out the sheet {quoted(sheet)}"
    if subject == "other" and recognise(fullest[1][:MOST_COLUMNS], "loads", {}):
        file.note(f'{what}, as its name is not that of consumers. If they are, name it "loads".')
        return
    # A table that is named for a part of the network is missed; any other is just unrelated.
    say = file.warn if subject in ("edges", "links", "roots", "loads") else file.note
    say(
        f"{what}: no known columns in rows like {quoted(separator.join(fullest[1]))}. To read it, "
        f'set "columns" to {fix}.'
    )


def _data_rows(table: Table, rows: Rows, context: ReadContext) -> Iterator[tuple[int, list[str]]]:
    """Rows as wide as the header, less remarks and repeats of the header."""
    header = table.header
    width = len(header.cells) or max(header.positions.values()) + 1
    main = next(
        header.positions[r] for r in ("to", "count", "bus", "root") if r in header.positions
    )
    heading = header.cells[main] if header.cells else None
    previous, after_gap = -1, False
    for number, row in rows:
        after_gap = after_gap or 0 <= previous < number - 1
        previous = number
        if len(row) != width or after_gap or (cell := row[main].strip()) == heading or not cell:
            if not _is_data(table, number, row, context, after_gap=after_gap):
                after_gap = after_gap or not "".join(row).strip()
                continue
            row = _fitted(table, number, row, width)
        after_gap = False
        yield number, row


def _is_data(
    table: Table, number: int, row: list[str], context: ReadContext, *, after_gap: bool
) -> bool:
    header = table.header
    filled = [cell.strip() for cell in row if cell.strip()]
    if not filled:
        return False
    if list(map(key, filled)) == [key(cell) for cell in header.cells if cell]:
        if header.kind == "edges" and "network" not in header.positions:
            table.note(
                "The header repeats further down, and all was read as one network. If there are "
                "several, give each its own file or sheet, or add a network column.",
                warn=True,
            )
        return False
    needed = [header.positions[r] for r in ("to", "count", "bus") if r in header.positions]
    complete = all(at < len(row) and row[at].strip() for at in needed or [0])
    is_footnote = after_gap and len(filled) == 1 and " " in filled[0]
    if not complete and (is_footnote or _REMARK.match(filled[0])):
        table.note(f"Left out the remark {quoted(filled[0])} in row {number}.")
        return False
    if (
        after_gap
        and len(filled) > 1
        and recognise(row[:MOST_COLUMNS], None, context.options.columns)
    ):
        raise _second_table(table, number)
    return True


def _fitted(table: Table, number: int, row: list[str], width: int) -> list[str]:
    if table.sheet is None and table.header.cells and "".join(row[width:]).strip():
        raise table.file.error(
            f"the row has {len(row):,} cells, but the header has {width:,}. Put quotes around "
            f'cells that hold {quoted(table.separator)}, or set "separator".',
            "ragged_row",
            *table.place(number),
        )
    return row[:width] + [""] * (width - len(row))


def _fill(table: Table, rows: Iterator[tuple[int, list[str]]], context: ReadContext) -> None:
    positions = table.header.positions
    table.columns = {role: [] for role in positions}
    shared: dict[str, str] = {}
    while batch := list(islice(rows, _BATCH if len(table.header.cells) < 100 else 64)):
        context.edges.spend(len(batch), table.file)
        table.numbers.extend([number for number, _ in batch])
        for role, at in positions.items():
            cells = [row[at].strip() for _, row in batch]
            # Most ids occur twice within a few rows, and a network's name on every row.
            table.columns[role] += (
                cells if role == "length" else map(shared.setdefault, cells, cells)
            )
        shared.clear()


def tables_in(file: File, context: ReadContext) -> list[Table] | None:
    """None if this is not a file of tables."""
    subject, _ = subject_and_stem(title_of(file, None))

    def known_columns(top: Rows) -> int:
        found = find_header(top, subject, context)
        return len(found[1].positions) if found else 0

    if (sheets := open_sheets(file, context, known_columns)) is None:
        return None
    tables = []
    for sheet in sheets:
        is_table = known_columns(sheet.top) or by_position(context.options.columns)
        rows = sheet.rows() if is_table else sheet.top
        if sheet.hidden:
            file.warn(f"Left out the hidden sheet {quoted(sheet.name)}. Unhide it to have it read.")
        elif table := read_table(file, sheet.name, rows, context, sheet.separator):
            tables.append(table)
            file.format = sheet.format
    return tables
