"""Says which columns of a table were not used, and warns of those that look as if they matter."""

import re

from app.core.errors import listed, quoted
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key, words
from app.readers.options import Kind, Role

_DOUBTS: list[tuple[tuple[Kind, ...], Role, str]] = [
    (("edges",), "network", "tells networks apart"),
    (("edges",), "length", "holds lengths"),
    (("edges", "switches", "loads"), "status", "says what is open or out of service"),
    (("edges", "loads", "buses"), "consumers", "counts consumers"),
    (("edges",), "voltage", "gives voltages"),
]
"""In these kinds of table, while this role has no column, a header in `doubts` might be its."""
_STATES: tuple[Role, ...] = ("open", "closed", "status")


def report_unused(table: Table) -> None:
    header = table.header
    used = {*header.positions.values(), *header.groupings.values()}
    unused = {at: cell for at, cell in enumerate(header.cells) if cell and at not in used}
    if unused:
        table.note(f"Not used: {listed(list(unused.values()), 20)}.")
    for kinds, role, meaning in _DOUBTS:
        if table.kind in kinds and role not in table.columns and table.is_free(role):
            suspects = (cell for at, cell in unused.items() if _is_suspect(table, role, at))
            if name := next(suspects, None):
                table.note(
                    f'The column {quoted(name)} was not used. If it {meaning}, set "columns" to '
                    f'{{"{role}": "<header>"}}; if not, to {{"{role}": null}}.',
                    warn=True,
                )
    has_states = table.lists_open_points or not table.columns.keys().isdisjoint(_STATES)
    if table.kind == "switches" and not has_states:
        table.note(
            "No column says which switches are open, so all were taken as closed.", warn=True
        )


def _is_suspect(table: Table, role: Role, at: int) -> bool:
    name = key(table.header.cells[at])
    cells = [row[at].strip() for _, row in table.source.top[1:] if at < len(row)]
    if all(map(marks.is_missing, cells)) and len(table.numbers) <= len(cells):
        return False
    if role == "status" and any(marks.is_one(cell, "open") for cell in cells):
        return True
    if role == "consumers":
        return name in words("doubts", role) or (
            table.kind == "loads" and name in words("doubts", "amounts")
        )
    if role == "network" and table.joins_all:
        return False
    return bool(re.search("|".join(words("doubts", role)), name)) or (
        role == "length" and name in ("m", "km", "ft")
    )
