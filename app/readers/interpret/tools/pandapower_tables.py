"""pandapower's `to_excel`, or its tables as CSV. They are read by the reader of its JSON."""

import re
from typing import Any

from app.readers.context import ReadContext
from app.readers.interpret import pandapower
from app.readers.interpret.tools.rows import ToolRow, ToolTable, header_of
from app.readers.interpret.tools.sheet_sets import Export, SheetSet

_NEEDED = {
    "line": "from_bus",
    "bus": "vn_kv",
    "trafo": "hv_bus",
    "trafo3w": "hv_bus",
    "switch": "et",
    "impedance": "from_bus",
    "tcsc": "from_bus",
    "dcline": "from_bus",
    "ext_grid": "bus",
    "gen": "bus",
    "load": "bus",
    "asymmetric_load": "bus",
}
"""The tables of elements, each with a column that shows where its header is."""
_INDEX = ("", "index", "unnamed: 0")
_FLAGS = ("in_service", "closed", "slack")
_TEXTS = ("name", "std_type", "type", "et", "tap_side", "tp_side", "tap_changer_type", "profile")
_NUMBER = re.compile(
    r"(?:\w+_)?(?:bus|km|kv|ka|kw|kvar|kva|mw|mvar|mva|pu|ohm|percent|mm2)"
    r"|element|df|parallel|scaling|tap_pos|tap_neutral|tp_pos|tp_mid"
)
_OTHERS = (
    r"res|dtypes|std_types|geodata|sgen|storage|shunt|motor|x?ward|svc|ssc|vsc|dc|measurement"
    r"|(?:pwl|poly|piecewise_linear|polynomial)_cost|controller|group|characteristic|loadcases"
    r"|profiles|substation|user_pf_options|protection|output_writer"
)


def _is_export(export: Export) -> bool:
    """Tables that only borrow its column names have no index, and are read as ordinary ones."""
    buses = header_of(export.get("bus"), "vn_kv")
    lines = header_of(export["line"], "from_bus", "to_bus", "length_km")
    has_supply = not export.keys().isdisjoint({"ext_grid", "trafo", "gen"})
    return bool(buses and lines and has_supply and _index_column(buses[1]) is not None)


def _index_column(headers: list[str]) -> int | None:
    """The last before those with a name. Any before it are an empty margin."""
    named = next(at for at, header in enumerate(headers) if header not in _INDEX)
    return named - 1 if named else None


def _read(export: Export, name: str, context: ReadContext) -> None:
    net: dict[str, Any] = {
        title: _frame(ToolTable(sheet, context, _NEEDED[title]))
        for title, sheet in export.items()
        if title in _NEEDED and len(sheet.top) > 1
    }
    if header_of(types := export.get("line_std_types"), "r_ohm_per_km") and types:
        frame = _frame(ToolTable(types, context, "r_ohm_per_km"))
        rows = (dict(zip(frame["columns"], row, strict=True)) for row in frame["data"])
        net["std_types"] = {"line": dict(zip(frame["index"], rows, strict=True))}
    if parameters := export.get("parameters"):
        net["f_hz"] = _frequency(ToolTable(parameters, context, header=(0, ["name", "value"])))
    file = export["line"].file
    pandapower.read(file, net, context)
    file.inventories[-1].name = name


def _frame(table: ToolTable) -> dict[str, Any]:
    """In the layout of pandas' JSON, with only the columns that are used."""
    columns = [c for c in table.positions if c in _FLAGS or c in _TEXTS or _NUMBER.fullmatch(c)]
    if (own := _index_column(table.headers)) is not None:
        table.positions["index"] = own
    index, data = [], []
    for at, row in enumerate(table):
        table.context.expand(len(columns), table.sheet.file, "its tables are mostly empty.")
        index.append(str(at) if own is None else re.sub(r"^(\d+)[.,]0+$", r"\1", row.id("index")))
        data.append([_value(row, column) for column in columns])
    return {"columns": columns, "index": index, "data": data}


def _value(row: ToolRow, column: str) -> object:
    if column in _FLAGS:
        return row.flag(column) and (column != "slack" or bool(row.text(column)))
    return (str(row.text(column)) or None) if column in _TEXTS else row.number(column)


def _frequency(table: ToolTable) -> float | None:
    """The parameters are a column each, or before version 2 a row each."""
    if header_of(table.sheet, "f_hz") is None:
        return None
    for row in table:
        if row.text("name") == "f_hz":
            return row.number("value")
    return next((row.number("f_hz") for row in ToolTable(table.sheet, table.context, "f_hz")), None)


TABLES = SheetSet(
    "pandapower", (*_NEEDED, "line_std_types", "parameters"), _is_export, _read, _OTHERS
)
