"""Which edges are open, where no known header says so."""

from app.core.errors import quoted
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.inference import evidence
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.layout.rows import rows_below
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import meanings
from app.readers.options import Role

_STATES: tuple[Role, ...] = ("open", "closed", "status")
_NAMES_OF_LINES = ("id", "cable_or_id", "line")


def infer_status(table: Table) -> None:
    """A column that says nothing but such things as "in service" and "abandoned"."""
    if table.item or any(role in table.columns or not table.is_free(role) for role in _STATES):
        return
    columns = evidence.sample(table) if evidence.unused(table) else {}
    for at in evidence.unused(table):
        cells = {cell for cell in columns.get(at, ()) if not marks.is_missing(cell)}
        closed = {cell for cell in cells if marks.is_one(cell, "closed")}
        if closed and all(marks.is_one(cell, "open") for cell in cells - closed):
            if any(marks.is_one(cell, "open") for cell in set(table.cells_at(at))):
                evidence.take_column_for(table, "status", at, "what is open or out of service")
            return


def put_switches_on_lines(table: Table, edges: list[Table]) -> None:
    """A table of switches may name the line that each is on, and not its ends."""
    below = [row for _, row in table.source.top[1:]]
    known = recognise(table.header.cells, "links", table.options.columns, below, "switches")
    states = {r: at for r, at in known[1].positions.items() if r in _STATES} if known else {}
    if not states and not table.lists_open_points:
        return
    columns = {at: c for at, c in evidence.sample(table).items() if at not in states.values()}
    # The switches' own numbers are likely to be among those of the lines too.
    order = sorted(
        columns, key=lambda at: (not _names_a_line(table, at), evidence.counts_rows(columns[at]))
    )
    for lines in edges[:10]:
        for position, name in enumerate(lines.header.cells[:40]):
            if any(meaning.term in _NAMES_OF_LINES for meaning in meanings(name)):
                ids = lines.cells_at(position)
                row_of = {line: row for row, line in enumerate(ids) if line}
                found = (
                    at
                    for at in order
                    if any(columns[at]) and set(columns[at]) - {""} <= row_of.keys()
                )
                if len(row_of) == len(ids) and (at := next(found, None)) is not None:
                    table.header.positions = states
                    _take_ends(table, at, lines, row_of)
                    return


def _names_a_line(table: Table, position: int) -> bool:
    found = meanings(evidence.header_at(table, position))
    return any(meaning.term in ("cable_or_id", "line") for meaning in found)


def _take_ends(table: Table, position: int, lines: Table, row_of: dict[str, int]) -> None:
    named = ((n, "".join(row[position : position + 1]).strip()) for n, row in rows_below(table))
    rows = {number: row_of[name] for number, name in named if name in row_of}
    table.kind, table.inferred = "switches", True
    table.numbers.extend(rows)
    table.columns = {role: table.cells_at(at) for role, at in table.header.positions.items()}
    for role in ("network", "from", "to"):
        if role in lines.columns:
            table.columns[role] = [lines.columns[role][row] for row in rows.values()]
    name = quoted(table.header.name_at(position))
    table.note(f"{name} was read as the line that each switch is on.", warn=True)
