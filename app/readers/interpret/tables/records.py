"""Records with named fields, such as a graph's edges or a GIS layer, as a table."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from app.readers.context import File, ReadContext
from app.readers.interpret.tables.layout.header_search import options_for
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.table import Header, Table
from app.readers.open.sheet import MOST_COLUMNS, TOP_ROWS, Row, Sheet, text_of
from app.readers.options import Kind, Role


def table_of(
    file: File,
    name: str | None,
    kind: Kind,
    records: Sequence[Mapping[str, object]],
    context: ReadContext,
    *,
    given: Mapping[Role, list[str]] | None = None,
    item: str = "feature",
    drawn: bool = False,
) -> Table:
    """Fields mean what a table's columns do. `given` has the columns that the format settles.

    A `drawn` layer keeps the roles of edges, loads and roots alike, as it may hold them all.
    """
    fields = list(dict.fromkeys(field for record in records for field in record))[:MOST_COLUMNS]

    def rows() -> Iterator[Row]:
        for number, record in enumerate(records, 1):
            yield number, [text_of(record.get(field)) for field in fields]

    sheet = Sheet(file, name, file.format or "", rows, list(islice(rows(), TOP_ROWS)))
    options = options_for(sheet, context.options)
    columns = {**options.columns, **dict.fromkeys(given or ())}
    subject = "drawn" if drawn else "buses" if kind == "buses" else None
    found = recognise(fields, subject, columns, [row for _, row in sheet.top], options.kind or kind)
    table = Table(sheet, *(found or (kind, Header())), options, item=item)
    table.numbers = array("q", range(1, len(records) + 1))
    for role, at in list(table.header.positions.items()):
        context.expand(len(records) // 10, file, "it has very many attributes. Send fewer.")
        field = "".join(fields[at : at + 1])
        table.columns[role] = [text_of(record.get(field)).strip() for record in records]
    table.columns.update(given or {})
    return table
