"""Rows whose ids are empty, or are placeholders such as "-" and "spare"."""

from app.core.errors import InputError, listed, quoted
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.table import Table
from app.readers.open.numbers import any_number
from app.readers.options import Role


def require(table: Table, role: Role) -> None:
    if "" in table.columns.get(role, ()):
        raise empty_cell(table, table.columns[role].index(""), role)


def drop_rows_without_ends(table: Table) -> None:
    sources, targets = table.columns["from"], table.columns["to"]
    # In a list of buses with their parents, the root has a row with no parent.
    is_inferred = table.inferred and sources.count("") < len(sources) / 3
    if lists_parents := marks.lists_parents(table) or is_inferred:
        nobody = _placeholders(sources, targets) | {"-1"} | _zero_for_nobody(table)
        sources[:] = [
            "" if a in nobody or a == b else a for a, b in zip(sources, targets, strict=True)
        ]
    if "" in sources:
        wanted = [bool(a or b) for a, b in zip(sources, targets, strict=True)]
        _leave_out(table, wanted, "name no bus")
    if spare := _placeholders(table.columns["to"], table.columns["from"]):
        wanted = [bus not in spare for bus in table.columns["to"]]
        _leave_out(table, wanted, f"end at {listed(sorted(spare))}, which is no bus")
    if not lists_parents:
        require(table, "from")
        if nobody := _placeholders(table.columns["from"], table.columns["to"]):
            table.columns["from"] = ["" if b in nobody else b for b in table.columns["from"]]
            table.note(
                f"Rows that start at {listed(sorted(nobody))} were read as roots.", warn=True
            )


def _zero_for_nobody(table: Table) -> set[str]:
    """A parent 0 is no bus if it has no row of its own, and no cable leads to it."""
    rows = list(zip(table.columns["from"], table.columns.get("length", ()), strict=False))
    has_cable = {a == "0" for a, length in rows if any_number(length)}
    return {"0"} if has_cable == {False} and "0" not in table.columns["to"] else set()


def _placeholders(cells: list[str], other_ends: list[str]) -> set[str]:
    """Such as "-" and "n/a". A bus that is really called NA is at both ends of edges."""
    short = {cell for cell in set(cells) if 0 < len(cell) < 13 and not cell[-1].isdigit()}
    found = {cell for cell in short if marks.is_missing(cell) or marks.is_one(cell, "spare")}
    return found and found - {cell for cell in other_ends if cell.isalpha()}


def _leave_out(table: Table, wanted: list[bool], why: str) -> None:
    if not all(wanted):
        first = table.numbers[wanted.index(False)]
        table.note(
            f"Left out {wanted.count(False):,} row(s) that {why}, from row {first}.", warn=True
        )
        table.keep(wanted)


def empty_cell(table: Table, row: int, role: Role) -> InputError:
    others = [cells[row] for cells in table.columns.values() if cells[row]]
    return table.error(
        f"the cell is empty in the row with {quoted(', '.join(others))}. Fill it in (a formula "
        "that was never calculated is empty too), or remove the row.",
        "empty_cell",
        row,
        role,
    )
