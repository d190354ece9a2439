"""Say what was made of each table: in notes, and as a preview with the role of each column."""

from itertools import dropwhile, islice

from app.core.errors import quoted
from app.readers.interpret.tables.layout.header_search import id_of
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.layout.terms import Terms
from app.readers.interpret.tables.table import Table
from app.readers.upload import ColumnReport, TableReport

_ROWS, _COLUMNS, _LETTERS = 5, 100, 80
MOST_PREVIEWS = 200


def preview(table: Table) -> TableReport:
    header = table.header
    last = header.rows[-1][0] if header.rows else 0
    below = dropwhile(lambda row: row[0] <= last, table.source.top)
    rows = [row[:_COLUMNS] for _, row in islice(below, _ROWS)]
    width = min(max([len(header.cells), *map(len, rows)]), _COLUMNS)
    roles = {at: role for role, at in reversed(header.positions.items())} if table.kind else {}

    def shown(row: list[str]) -> list[str]:
        cells = [*row, *[""] * width][:width]
        return [cell[:_LETTERS].encode("utf-8", "replace").decode() for cell in cells]

    return TableReport(
        id=id_of(table.source),
        sheet=table.sheet,
        kind=table.kind,
        hidden=table.source.hidden,
        inferred=table.inferred,
        header_row=header.rows[0][0] if header.rows and header.cells else None,
        columns=[ColumnReport(cell, roles.get(at)) for at, cell in enumerate(shown(header.cells))],
        rows=list(map(shown, rows)),
    )


def say_what_was_used(table: Table) -> None:
    used = ", ".join(
        f"{role} = {quoted(table.header.name(role))}" for role in table.header.positions
    )
    if used or table.item is None:
        what = f"{len(table.numbers):,} row(s) of {table.kind}"
        table.note(f"{what}, with {used}." if used else f"{what}.")


def say_why_not(table: Table) -> None:
    """Of a table whose columns we could not make out."""
    sheet, subject = table.source, table.subject
    fullest = max(sheet.top[:10], key=lambda row: sum(map(bool, row[1])))[1][:_COLUMNS]
    what = "Left out" if sheet.name is None else f"Left out the sheet {quoted(sheet.name)}"
    if table.header.positions.keys() & {"consumers", "vertices"} and subject != "loads":
        table.file.note(f"{what}, as it only sums networks up. To fit to it, send it alone.")
        return
    if subject in ("other", "results") and recognise(fullest, "loads", {}):
        table.file.note(
            f'{what}, as its name is not that of consumers. If they are, name it "loads".'
        )
        return
    fix = {"loads": '{"bus": "<header>"}', "roots": '{"root": "<header>"}'}.get(
        subject or "",
        '{"from": "<header>", "to": "<header>"}, or to {"from": 1, "to": 2} if there is no header',
    )
    if subject is None and Terms(fullest).has("generation"):
        fix = f'{{"vertices": "<header>"}} if it holds totals of generations, or else to {fix}'
    # A table that is named for a part of the network is missed, and so may be any larger sheet.
    is_missed = subject in ("edges", "services", "links", "roots", "loads", "cables")
    is_wide = sum(map(bool, fullest)) > 1 and len(sheet.top) > 3
    is_missed |= sheet.name is not None and subject is None and is_wide
    (table.file.warn if is_missed else table.file.note)(
        f"{what}: no known columns in rows like {quoted((sheet.separator or ', ').join(fullest))}. "
        f'To read it, set "columns" to {fix}.'
    )
