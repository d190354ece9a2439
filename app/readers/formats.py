"""Recognise each file by its content, and hand it to its reader.

A new format is a module in `interpret` and a line in one of the tables here, or in those of
`interpret.tool_exports`. In each table, the first format that matches wins.
"""

from collections import defaultdict
from itertools import chain

from app.core.budget import checkpoint
from app.core.errors import for_each
from app.readers.context import File, ReadContext
from app.readers.interpret import (
    graphml,
    node_link,
    own_json,
    pandapower,
    power_grid_model,
    tool_exports,
)
from app.readers.interpret.gis import geojson, geopackage, shapefile
from app.readers.interpret.opendss import reader as opendss
from app.readers.interpret.recognition import FileFormat, FileSetReader, JsonFormat, Tables
from app.readers.interpret.tables.layout.header_search import known_columns, table_in
from app.readers.interpret.tables.networks import read_tables
from app.readers.interpret.tables.table import Table
from app.readers.open.documents import documents, is_json
from app.readers.open.sheets import Sheet, open_sheets
from app.readers.open.text import head

KNOWN = (
    "CSV, xlsx, xls, ods, OpenDSS, a MATPOWER case, GraphML, GeoJSON, a shapefile, a GeoPackage, "
    "or the JSON of pandapower, power-grid-model, Roseau Load Flow, networkx or gridgrove"
)

_FILE_SETS: list[FileSetReader] = [
    shapefile.read_all,
    opendss.read,
]
_FILE_FORMATS = [
    *tool_exports.FILE_FORMATS,
    FileFormat("geopackage", geopackage.matches, geopackage.read),
    FileFormat("graphml", graphml.matches, graphml.read),
]
_JSON_FORMATS = [
    *tool_exports.JSON_FORMATS,
    JsonFormat("geojson", geojson.matches, geojson.read),
    JsonFormat("pandapower", pandapower.matches, pandapower.read),
    JsonFormat("power_grid_model", power_grid_model.matches, power_grid_model.read),
    JsonFormat("node_link", node_link.matches, node_link.read),
    JsonFormat("json", own_json.matches, own_json.read),
]


def interpret(files: list[File], context: ReadContext) -> None:
    """Give each file its format, and its inventories or counts."""
    tables: list[Table] = []
    for read_set in _FILE_SETS:
        tables += read_set(_unread(files), context) or []
    sheets: list[Sheet] = []

    def read_each_file() -> None:
        for found in for_each(lambda file: _read_file(file, context, sheets), _unread(files)):
            tables.extend(found or [])

    def read_all_tables() -> None:
        for found in for_each(lambda group: _read_sheets(group, context), _together(sheets)):
            tables.extend(found)
        order = {file: at for at, file in enumerate(files)}
        read_tables(sorted(tables, key=lambda table: order[table.file]), context, files)

    # One refusal names the problems of both steps.
    for_each(lambda step: step(), [read_each_file, read_all_tables])


def _unread(files: list[File]) -> list[File]:
    return [file for file in files if file.format is None and not file.is_claimed]


def _read_file(file: File, context: ReadContext, sheets: list[Sheet]) -> Tables:
    """A file of sheets is only opened, into `sheets`: what it is may depend on those beside it."""
    checkpoint()
    start = head(file, context.options.encoding)
    if is_json(file, start):
        return _read_json(file, context)
    for name, matches, read in _FILE_FORMATS:
        if matches(file, start):
            tables = read(file, context)
            if tables or file.inventories or file.networks:
                file.format = file.format or name
            return tables
    if (found := open_sheets(file, context, known_columns(file, context))) is not None:
        sheets += found
        return None
    is_blank = not file.data[:1000].strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    file.note("Left out: it is empty." if is_blank else f"Left out: it is not {KNOWN}.")
    return None


def _read_json(file: File, context: ReadContext) -> Tables:
    stream = documents(file, context)
    line, document = next(stream)
    if own_json.is_line(document) and (line or "error" in document):
        file.format = "ndjson"
        for number, item in chain([(line, document)], stream):
            own_json.read_line(file, number or 1, item, context)
        return None
    if line and geojson.matches(document):
        return geojson.read_lines(file, [document, *(item for _, item in stream)], context)
    for name, matches, read in _JSON_FORMATS:
        if line is None and matches(document):
            file.format = name
            return read(file, document, context)
    if isinstance(document, dict) and document.keys() & {"reach", "offspring"}:
        file.warn('Left out: it is a model. Give it as "model", or on the page open it as one.')
    else:
        file.note("Left out: this JSON holds no grid in a known layout.")
    return None


def _together(sheets: list[Sheet]) -> list[list[Sheet]]:
    """The sheets of each workbook, and the text tables of each folder."""
    groups: dict[File | str, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        groups[sheet.file.folder if sheet.name is None else sheet.file].append(sheet)
    return list(groups.values())


def _read_sheets(sheets: list[Sheet], context: ReadContext) -> list[Table]:
    """As a tool's export if they are one, and whatever is left as ordinary tables."""
    for name, matches, read in tool_exports.SHEETS_FORMATS:
        by_title = {sheet.title.casefold(): sheet for sheet in reversed(sheets)}
        if matches(by_title):
            rest = {*(read(by_title, context) or ()), *set(sheets).difference(by_title.values())}
            for sheet in set(sheets) - rest:
                sheet.file.format = name
            sheets = [sheet for sheet in sheets if sheet in rest]
    return [table_in(sheet, context) for sheet in sheets]
