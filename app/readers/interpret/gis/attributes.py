"""A layer of a GIS file as a table. Only the attributes that have a role are read in full."""

import posixpath
from array import array
from collections import Counter
from collections.abc import Callable, Iterator

from app.readers.context import File, ReadContext
from app.readers.interpret.gis.naming import sort_of
from app.readers.interpret.gis.shapes import LINE, Shapes
from app.readers.interpret.tables.layout.header_search import options_for, table_in
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.table import Header, Table
from app.readers.interpret.vocabulary import key, words
from app.readers.open.sheet import MOST_COLUMNS, TOP_ROWS, Row, Sheet, text_of
from app.readers.options import Kind

Column = Callable[[int, int], list[object]]
"""Gives the values of the field at a position, for that many rows from the first."""

_KINDS: dict[str, Kind] = {"transformers": "roots", "substations": "roots", "consumers": "loads"}


def table_of_layer(
    file: File,
    name: str | None,
    fields: list[str],
    column: Column,
    count: int,
    shapes: Shapes | None,
    context: ReadContext,
) -> list[Table]:
    """No table if it is empty. One without `shapes` is a sheet like any other."""
    fields = fields[:MOST_COLUMNS]

    def cells(at: int, most: int = count) -> list[str]:
        context.expand(most // 4, file, "it has very many attributes. Send fewer.")
        return (
            [text_of(value).strip() for value in column(at, most)]
            if at < len(fields)
            else [""] * most
        )

    def rows(most: int = count) -> Iterator[Row]:
        if shapes is None:
            yield 1, fields
        columns = zip(*(cells(at, most) for at in range(len(fields))), strict=True)
        yield from enumerate(map(list, columns), 1 + (shapes is None))

    if not count:
        file.note("It has a layer with no features." if name else "It has no features.")
        return []
    sheet = Sheet(file, name, file.format or "", rows, list(rows(min(count, TOP_ROWS))))
    if shapes is None:
        return [table_in(sheet, context)]
    context.edges.spend(count, file)
    options, top = options_for(sheet, context.options), [row for _, row in sheet.top]
    kind = "edges" if (shapes.kinds == LINE).any() else _KINDS.get(sort_of(sheet.title), "buses")
    found = recognise(fields, "drawn", options.columns, top, options.kind or kind)
    table = Table(sheet, *(found or (kind, Header())), options, item="feature", shapes=shapes)
    table.numbers = array("q", range(1, count + 1))
    table.columns = {role: cells(at) for role, at in table.header.positions.items()}
    if table.is_free("kind") and not _tells_kinds(table.columns.get("kind", [])):
        for at, field in enumerate(fields):
            if key(field) in words("layers", "kind") and _tells_kinds(kinds := cells(at)):
                table.columns["kind"], table.header.positions["kind"] = kinds, at
                break
    return [table]


def _tells_kinds(cells: list[str]) -> bool:
    return any(map(sort_of, list(dict.fromkeys(cells))[:100]))


def folders_of(tables: list[Table]) -> dict[Table, str]:
    """The folder that each belongs to. A shapefile often has a zip or a folder to itself."""
    homes = {table: table.file.folder for table in tables}
    alone = Counter(homes.values())
    titles = Counter(table.title for table in tables)
    for table, folder in homes.items():
        if table.file.format == "shapefile" and alone[folder] == titles[table.title] == 1:
            while (
                key(posixpath.basename(folder))
                .removesuffix("zip")
                .startswith(key(table.title) or "/")
            ):
                folder = posixpath.dirname(folder)
            is_zipped = folder == table.file.folder and folder.lower().endswith(".zip")
            homes[table] = posixpath.dirname(folder) if is_zipped else folder
    return homes
