"""What the text in a column means: ids, lengths, marks and whole numbers."""

import math
import re
import unicodedata
from contextlib import suppress

from app.core.errors import listed, quoted
from app.readers.interpret.tables.headers import key, length_unit
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES, NO_UNIT
from app.readers.open.sheet import Number
from app.readers.open.sheet import text_of as text_of
from app.readers.options import ReadOptions, Role

MISSING = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "unknown"}
MISSING |= {"<null>", "(null)", "(blank)"}
_NO_ID = re.compile(r"^(<Null>|<null>|NULL|\\N)$", re.M)
_YES = {"1", "true", "t", "yes", "y", "x", "✓", "ja", "oui", "si", "sí", "sim", "wahr", "vrai"}
_NO = {"0", "false", "f", "no", "n", "nein", "nee", "nej", "non", "não", "falsch", "faux"}
_OPEN = {"open", "opened", "off", "normallyopen", "nop", "outofservice", "disabled", "inactive"}
_OPEN |= {"disconnected", "offen", "ouvert", "abierto", "aberto", "aperto"}
_OPEN |= {"abandoned", "decommissioned", "removed", "retired", "planned", "proposed"}
_OPEN |= {"deenergised", "deenergized"}
_CLOSED = {"closed", "close", "on", "normallyclosed", "nc", "inservice", "enabled", "active"}
_CLOSED |= {"connected", "geschlossen", "ferme", "cerrado", "fechado", "chiuso", "gesloten"}
_CLOSED |= {"energised", "energized", "existing", "live", "inuse", "operational"}
_CLOSED |= {"variable", "fixed", "exempt"}  # OpenDSS's words for loads, all of which are live
_ROOT_KINDS = ("root", "transformer", "trafo", "substation", "slack", "source")
_LOAD_KINDS = {"consumer", "load", "customer", "household", "house"}
_JUNCTION_KINDS = {"", "junction", "bus", "busbar", "node", "joint", "pole", "cabinet"}
_SPOILT = re.compile(r"^(#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)|\d[.,]\d+E\+\d\d)$", re.M)
_FLOAT_ID = re.compile(r"^-?\d+[.,](\d+)$", re.M)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
"""A number such as 1,234, which reads differently in different countries."""
_WITH_UNIT = re.compile(rf"(.*\d)\s?({'|'.join(METRES)})")
_NUMBER = {
    mark: re.compile(rf"\+?(\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, group in [(".", ",'\u2019 \xa0\u202f"), (",", ".'\u2019 \xa0\u202f")]
}


def tidy_ids(columns: list[tuple[Table, Role]]) -> None:
    """Make the ids of related tables comparable. They stay text, so 08 is not 8.

    A column in which every id ends in ".0" went through floating point, unless there are other
    fractions too, as in a numbering like 1.0, 1.1, 1.2.
    """
    floats, fractions = False, False
    for table, role in columns:
        cells = table.columns[role]
        text = "\n".join(cells)
        if ("#" in text or "E+" in text) and (spoilt := _SPOILT.search(text)):
            raise table.error(
                f"{quoted(spoilt[0])} is what a spreadsheet has left of an id. Restore the id, "
                "and format the column as text.",
                "spoilt_id",
                next(row for row, cell in enumerate(cells) if spoilt[0] in cell),
                role,
            )
        if any(mark in text for mark in ("<", "NULL", "\\")) and _NO_ID.search(text):
            cells[:] = ["" if _NO_ID.fullmatch(cell) else cell for cell in cells]
        if not text.isascii():
            cells[:] = [unicodedata.normalize("NFC", cell).replace("\xa0", " ") for cell in cells]
        if ("." in text or "," in text) and (decimals := _FLOAT_ID.findall(text)):
            fractions = fractions or any(digits.strip("0") for digits in decimals)
            floats = floats or len(decimals) == len(cells) - cells.count("")
    if floats and not fractions:
        for table, role in columns:
            cells = table.columns[role]
            cells[:] = [cell.rstrip("0")[:-1] if _FLOAT_ID.match(cell) else cell for cell in cells]
        columns[0][0].note("Ids such as 8.0 were read as whole numbers.")


def lengths_m(table: Table, options: ReadOptions) -> list[float] | None:
    if "length" not in table.columns:
        return None
    cells = table.columns["length"]
    if cells and not any(cells):
        table.note(
            f"The column {quoted(table.header.name('length'))} is empty. If it holds formulas, "
            "save the workbook from a spreadsheet program, which calculates them.",
            warn=True,
        )
    unit = length_unit(table.header.name("length")) or table.length_unit
    if unit is None and "unit" in table.columns:
        units = [cell.lower() or options.length_unit for cell in table.columns["unit"]]
    else:
        units = [unit or options.length_unit] * len(cells)
    numbers = _plain_numbers(table, cells, options) or _written_numbers(table, units, options)
    scales = {unit: METRES.get(unit or "", math.nan) for unit in set(units)}
    if any(map(math.isnan, scales.values())) and any(
        math.isnan(scales[unit]) and number > 0 for number, unit in zip(numbers, units, strict=True)
    ):
        table.note(NO_UNIT, warn=True)
    return [number * scales[unit] for number, unit in zip(numbers, units, strict=True)]


def _plain_numbers(table: Table, cells: list[str], options: ReadOptions) -> list[float] | None:
    """The quick way, for a column that Python reads as it is."""
    if options.decimal != "," and (options.decimal or table.separator != ";"):
        with suppress(ValueError):
            numbers = list(map(float, cells))
            if min(numbers) >= 0 and sum(numbers) < 1e300:
                return numbers
    return None


def _written_numbers(table: Table, units: list[str | None], options: ReadOptions) -> list[float]:
    """A cell that carries its own unit, as in "12 m", puts it into `units`."""
    cells = table.columns["length"]
    mark = options.decimal or _decimal_mark(table, cells)
    numbers = []
    for row, cell in enumerate(cells):
        text = cell
        if len(cell) < 50 and (with_unit := _WITH_UNIT.fullmatch(cell.lower())):
            text, units[row] = with_unit.groups()
        number = _number(text, "." if isinstance(cell, Number) else mark)
        if number is None and not options.decimal and not _GROUPED.fullmatch(text):
            number = _number(text, "," if mark == "." else ".")
        if number is None and cell.lower() not in MISSING:
            raise table.error(
                f'{quoted(cell)} is not a length. Give a number from 0 up, set "decimal", or '
                'ignore lengths with "columns": {"length": null}.',
                "bad_length",
                row,
                "length",
            )
        numbers.append(math.nan if number is None else number)
    return numbers


def _number(text: str, mark: str) -> float | None:
    if match := _NUMBER[mark].fullmatch(text):
        whole, fraction, exponent = match.groups("")
        with suppress(ValueError):
            number = float(re.sub(r"\D", "", whole) + fraction.replace(",", ".") + exponent)
            return number if number < 1e300 else None
    return None


def _decimal_mark(table: Table, cells: list[str]) -> str:
    """The mark that the column's clear cases use, or else the one that goes with the separator."""
    marks: set[str] = set()
    doubtful = None
    for row, cell in enumerate(cells):
        text = cell.rstrip("abcdefghijklmnopqrstuvwxyz ")
        if isinstance(cell, Number) or ("." not in text and "," not in text):
            continue
        if _GROUPED.fullmatch(text):
            doubtful = doubtful or (row, text)
        else:
            marks.update(mark for mark in ".," if _number(text, mark) is not None)
    if len(marks) == 1 or doubtful is None:
        return max(marks, default=".")
    row, text = doubtful
    usual = "," if table.separator == ";" else "."
    if marks or usual not in text:
        raise table.error(
            f'{quoted(text)} could have a decimal mark or a thousands mark. Set "decimal" to '
            '"." or ",".',
            "ambiguous_number",
            row,
            "length",
        )
    return usual


def whole_number(cell: str) -> int | None:
    match = re.fullmatch(r"\+?([0-9]{1,15})([.,]0{1,2})?", cell)
    if match is None and re.fullmatch(r"[1-9](\.[0-9]{1,14})?[eE]\+?(0?[0-9]|1[0-4])", cell):
        return int(float(cell)) if float(cell).is_integer() else None
    return int(match[1]) if match else None


def truth(cell: str) -> bool | None:
    word = re.sub(r"[.,]0$", "", cell.casefold())
    return True if word in _YES else False if word in _NO else None


def root_marks(table: Table) -> list[bool]:
    """For each row of a table of buses, whether it is a root: by a mark, or else by its kind."""
    marks = [bool(truth(cell)) for cell in table.columns.get("root", [])]
    if any(marks) or "kind" not in table.columns:
        return marks or [False] * len(table.numbers)
    kinds = _kinds(table)
    best = next((kind for kind in _ROOT_KINDS if kind in kinds), None)
    return [kind == best for kind in kinds]


def _kinds(table: Table) -> list[str]:
    keys = {cell: key(cell) for cell in set(table.columns.get("kind", []))}
    return [keys[cell] for cell in table.columns.get("kind", [])]


def out_of_use(table: Table) -> list[bool] | None:
    """For each row, whether a column marks it as open or out of service."""
    found = None
    for role in ("open", "closed", "status"):
        if role in table.columns:
            cells = table.columns[role]
            meaning = {cell: _is_open(table, role, cell) for cell in dict.fromkeys(cells)}
            marks = [meaning[cell] for cell in cells]
            found = marks if found is None else list(map(max, found, marks))
    return found


def _is_open(table: Table, role: Role, cell: str) -> bool:
    if key(cell) in _OPEN | _CLOSED or cell.lower() in MISSING:
        return key(cell) in _OPEN
    if cell == "NO" and "NC" in table.columns[role]:  # normally open, and normally closed
        return True
    name, marked = table.header.name(role), truth(cell)
    if marked is not None and role != "status":
        return marked == (role == "open")
    if role == "status" and marked is None:
        table.note(
            f"Rows with {quoted(cell)} under {quoted(name)} were taken as closed and in service. "
            'If they are not, write "open" there.',
            warn=True,
        )
        return False
    if role == "status" and key(name) == "status" and cell.lower() != "no":
        return not marked
    raise table.error(
        f'{quoted(cell)} does not say whether the edge is open. Write "open" or "closed", or set '
        f'"columns" to {{"open": "{name}"}} or {{"closed": "{name}"}}, by what 1 or yes means, or '
        f'to {{"{role}": null}} to ignore the column.',
        "ambiguous_switch",
        table.columns[role].index(cell),
        role,
    )


def consumers(table: Table, options: ReadOptions) -> list[int] | None:
    """For each row, how many consumers it marks, if a column does."""
    if "consumers" in table.columns:
        role: Role = "consumers"
    elif "load" in table.columns and (table.header.kind != "loads" or options.columns.get("load")):
        role = "load"
    else:
        return _consumers_by_kind(table)
    cells = table.columns[role]
    meaning = {cell: _consumers(table, role, cell, options) for cell in dict.fromkeys(cells)}
    return [meaning[cell] for cell in cells]


def _consumers_by_kind(table: Table) -> list[int] | None:
    kinds = _kinds(table)
    if _LOAD_KINDS.isdisjoint(kinds):
        return None
    if others := sorted(set(kinds).difference(_LOAD_KINDS, _ROOT_KINDS, _JUNCTION_KINDS)):
        table.note(f"Buses of the kind(s) {listed(others)} were not taken as consumers.", warn=True)
    return [int(kind in _LOAD_KINDS) for kind in kinds]


def _consumers(table: Table, role: Role, cell: str, options: ReadOptions) -> int:
    if cell.lower() in MISSING:
        return 0
    if (marked := truth(cell)) is not None:
        return marked
    name = table.header.name(role)
    if role == "consumers" and (count := whole_number(cell)) is not None:
        return count
    if role == "load":
        number = _number(cell.replace(",", ".").lstrip("-"), ".")
        if number is None or options.columns.get("load") or key(name) != "load":
            return int(number != 0)
    raise table.error(
        f'{quoted(cell)} is not clearly a number of consumers. Set "columns" to {{"consumers": '
        f'"{name}"}} if the column holds whole counts, to {{"load": "{name}"}} if any value but 0 '
        f'marks one consumer, or to {{"{role}": null}} to ignore it.',
        "ambiguous_load",
        table.columns[role].index(cell),
        role,
    )
