"""A MATPOWER case as tables: a sheet or a file for each matrix, with headers or without."""

from collections.abc import Iterator
from functools import partial

from app.readers.context import ReadContext
from app.readers.interpret.tools.matpower.case import Branch, Bus, Case, read_case
from app.readers.interpret.tools.rows import ToolRow, ToolTable, plain
from app.readers.interpret.tools.sheet_sets import Export, SheetSet
from app.readers.interpret.units import METRES, NO_UNIT
from app.readers.interpret.vocabulary import key
from app.readers.open.numbers import any_number
from app.readers.open.sheet import Sheet

_COLUMNS = {
    "bus": "busi type pd qd gs bs area vm va basekv zone vmax vmin",
    "branch": "fbus tbus r x b ratea rateb ratec ratio angle status",
    "gen": "bus pg qg qmax qmin vg mbase status pmax pmin",
}
"""In the order of the matrices, as `vocabulary.key` spells them."""
_ALIASES = {
    "bustype": "type", "brr": "r", "brx": "x", "tap": "ratio", "brstatus": "status",
    "genbus": "bus", "genstatus": "status", "frombus": "fbus", "tobus": "tbus",
    "branchtype": "cable",
}  # fmt: skip
_BASE = ("base_mva", "basemva", "info")
_TITLES = ("branch", "bus", "gen", *_BASE)
_ADDITIONS = ("branch_extra", "load_bus_extra")
"""As in the Norwegian reference grids: lengths and cable types, and the buses with consumers."""
_OTHERS = r"gencost|areas|dcline|dclinecost|bus_name|gen_name|branch_name|version|[pq]_load"


def _header(sheet: Sheet | None, title: str, *needed: str) -> tuple[int, list[str]] | None:
    for number, cells in sheet.top if sheet else ():
        headers = [_ALIASES.get(name, name) for name in map(key, map(plain, cells))]
        if set(needed) <= set(headers):
            return number, headers
    columns = _COLUMNS.get(title, "").split()
    first = sheet.top[0][1] if sheet and sheet.top else []
    if 0 < len(columns) <= len(first) and None not in map(any_number, first[: len(columns)]):
        return 0, columns
    return None


def _is_export(export: Export) -> bool:
    return bool(
        _header(export["branch"], "branch", "fbus", "tbus")
        and _header(export.get("bus"), "bus", "busi", "type", "pd")
    )


def _read(export: Export, name: str, context: ReadContext) -> None:
    def rows(title: str, *needed: str) -> Iterator[ToolRow]:
        if (sheet := export.get(title)) and (header := _header(sheet, title, *needed)):
            table = ToolTable(sheet, context, header=header)
            yield from table if title == "bus" else table.counted()
        elif sheet and sheet.top:
            sheet.file.warn(f"Left out the table {title}: it has no column {', '.join(needed)}.")

    extras = {frozenset(_ends(row)): row for row in rows("branch_extra", "fbus", "tbus")}
    case = Case(
        _base_mva(export),
        [_bus(row) for row in rows("bus", "busi")],
        [
            _branch(row, extras.get(frozenset(_ends(row)), row), context)
            for row in rows("branch", "fbus", "tbus")
        ],
        {row.number("bus"): row.number("vg") for row in rows("gen", "bus") if _is_on(row)},
        [row.number("busi") for row in rows("load_bus_extra", "busi")],
    )
    read_case(export["branch"].file, name, case, context)


def _bus(row: ToolRow) -> Bus:
    number, kind, mw, mvar, kv, pu = map(row.number, ("busi", "type", "pd", "qd", "basekv", "vm"))
    return Bus(partial(row.error, "bus_i"), number, kind, mw, mvar, kv, pu)


def _ends(row: ToolRow) -> tuple[float | None, float | None]:
    return row.number("fbus"), row.number("tbus")


def _is_on(row: ToolRow) -> bool:
    status = any_number(row.text("status"))
    return row.flag("status") if status is None else status > 0


def _branch(row: ToolRow, extra: ToolRow, context: ReadContext) -> Branch:
    return Branch(
        partial(row.error, "fbus or tbus"),
        *_ends(row),
        r=row.number("r"),
        x=row.number("x"),
        mva=row.number("ratea"),
        ratio=row.number("ratio"),
        closed=_is_on(row),
        metres=_metres(extra, context),
        cable=extra.text("cable"),
    )


def _metres(row: ToolRow, context: ReadContext) -> float | None:
    """The format has no lengths, but people add a column."""
    for unit in ("km", "m", "ft", "mi"):
        if f"length{unit}" in row.table.positions:
            return row.number(f"length{unit}", METRES[unit])
    if context.options.length_unit:
        return row.number("length", METRES[context.options.length_unit])
    if row.text("length"):
        row.table.sheet.file.warn(NO_UNIT)
    return None


def _base_mva(export: Export) -> float | None:
    """The number beside or below that word, or the only one in a table of that name."""
    for title in _BASE:
        rows = [cells for _, cells in export[title].top] if title in export else []
        for cells, below in zip(rows, [*rows[1:], []], strict=False):
            for at, cell in enumerate(cells):
                if key(cell) == "basemva":
                    for near in (*cells[at + 1 : at + 2], *below[at : at + 1]):
                        if found := any_number(near.strip()):
                            return found
        if title != "info" and rows:
            return any_number(rows[-1][-1].strip())
    return None


TABLES = SheetSet("MATPOWER", _TITLES, _is_export, _read, _OTHERS, _ADDITIONS)
