"""Says which columns of a table were not used, and warns of those that look as if they matter."""

import re

from app.core.errors import listed, quoted
from app.readers.interpret.tables.headers import Columns, Kind, key
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_STATE = r"status$|state$|energi[sz]ed|inservice|inuse|abandoned|^open|open$"
_AMOUNT = (
    r"^(?:n|no|nr|num|number|total)?(?:of)?"
    r"(?:connections|meters|dwellings|flats|premises|homes|houses|customers|consumers)(?:count)?$"
)
_DOUBTS: list[tuple[tuple[Kind, ...], Role, str, str]] = [
    (("edges",), "network", r"substation|transformer|trafo|^station", "tells networks apart"),
    (("edges",), "length", r"length|^dist|^span|^(?:km|m|ft)$", "holds lengths"),
    (("edges", "loads"), "status", _STATE, "says what is open or out of service"),
    (("edges", "loads", "buses"), "consumers", _AMOUNT, "counts consumers"),
    (("loads",), "consumers", r"^(?:count|number|quantity|qty|units)$", "counts consumers"),
]
"""In these kinds of table, while this role has no column, such a header might be its."""


def report_unused(table: Table, columns: Columns) -> None:
    header = table.header
    used = set(header.positions.values())
    unused = [cell for at, cell in enumerate(header.cells) if cell and at not in used]
    if unused:
        table.note(f"Not used: {listed(unused, 20)}.")
    for kinds, role, pattern, meaning in _DOUBTS:
        if header.kind in kinds and role not in header.positions and role not in columns:
            for name in [cell for cell in unused if re.search(pattern, key(cell))][:1]:
                table.note(
                    f'The column {quoted(name)} was not used. If it {meaning}, set "columns" to '
                    f'{{"{role}": "<header>"}}; if not, to {{"{role}": null}}.',
                    warn=True,
                )
