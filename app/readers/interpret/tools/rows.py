"""A tool's table: columns with fixed names, in a file that a spreadsheet may have saved again."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from app.core.budget import checkpoint
from app.core.errors import InputError, quoted
from app.readers.context import ReadContext
from app.readers.open.numbers import GROUPED, any_number, parse_number
from app.readers.open.sheet import Number, Sheet

_EMPTY = {"", "null", "nan", "none", "<na>", "n/a", "na", "-"}
_TRUE = "1 true yes on in closed wahr vrai waar verdadero vero ja aan dicht"
_FALSE = "0 false no off out open falsch faux onwaar falso nein nee uit"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_TOTALS = {"total", "totals", "sum", "summe", "gesamt", "totaal", "somme"}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")


def plain(header: str) -> str:
    return header.strip().casefold()


def header_of(sheet: Sheet | None, *needed: str) -> tuple[int, list[str]] | None:
    """The number and the cells of the first row that has all these headers, in lower case."""
    for number, cells in sheet.top if sheet else ():
        if set(needed) <= set(headers := list(map(plain, cells))):
            return number, headers
    return None


class ToolTable:
    """Its rows, by the names of their columns. Of two columns with one name, the first counts."""

    def __init__(
        self,
        sheet: Sheet,
        context: ReadContext,
        *needed: str,
        header: tuple[int, list[str]] | None = None,
    ) -> None:
        """`header` stands in for the sheet's own: the last row to skip, and the columns' names."""
        self.sheet = sheet
        self.context = context
        found = header or header_of(sheet, *needed)
        if found is None:
            raise sheet.file.error(
                f"the table needs the column(s) {', '.join(needed)}. Export it again in full.",
                "missing_column",
                *sheet.place(sheet.top[0][0] if sheet.top else 1),
            )
        self.header_row, self.headers = found
        self.positions = {name: at for at, name in reversed(list(enumerate(self.headers)))}
        self.scales: dict[str, float] = {}
        """What a column's numbers are multiplied by, where the table states its unit."""
        self.mark = context.options.decimal or _decimal_mark(sheet)

    def __iter__(self) -> Iterator["ToolRow"]:
        header = next((cells for at, cells in self.sheet.top if at == self.header_row), None)
        last = None
        for number, cells in self.sheet.rows():
            checkpoint()
            if number > self.header_row and cells != header and any(map(str.strip, cells)):
                if last:
                    yield last
                last = ToolRow(self, number, cells)
        if last and _is_total(last.cells, len(self.headers)):
            self.sheet.file.note("A last row of totals was left out.")
        elif last:
            yield last

    def counted(self) -> Iterator["ToolRow"]:
        """Rows that count against the limit on edges and loads."""
        for row in self:
            self.context.edges.spend(1, self.sheet.file)
            yield row


def rows_of(
    sheets: Mapping[str, Sheet],
    title: str,
    context: ReadContext,
    *needed: str,
    counted: bool = True,
) -> Iterator["ToolRow"]:
    """Of a table that may be missing or empty."""
    sheet = sheets.get(title)
    if sheet and len(sheet.top) > 1:
        table = ToolTable(sheet, context, *needed)
        yield from table.counted() if counted else table


def _is_total(cells: list[str], width: int) -> bool:
    """It has a label, sums and gaps. An element may be called Total too, but names its buses."""
    label, *others = filled = [plain(cell) for cell in cells if cell.strip()]
    has_only_sums = None not in map(any_number, others)
    return label in _TOTALS and has_only_sums and len(filled) < width - 1


def _decimal_mark(sheet: Sheet) -> str | None:
    """None if the first rows do not show it. No tool groups thousands, so either is then one."""
    marks = {
        match[1]
        for _, cells in sheet.top
        for cell in cells
        if not isinstance(cell, Number)
        and (match := _DECIMAL.fullmatch(cell.strip()))
        and not GROUPED.fullmatch(match[0])
    }
    return marks.pop() if len(marks) == 1 else None


@dataclass(slots=True)
class ToolRow:
    table: ToolTable
    line: int
    cells: list[str]

    def error(self, column: str, message: str, code: str) -> InputError:
        sheet = self.table.sheet
        return sheet.file.error(message, code, *sheet.place(self.line), "column", column)

    def raw(self, column: str) -> str:
        at = self.table.positions.get(column)
        return self.cells[at].strip() if at is not None and at < len(self.cells) else ""

    def text(self, column: str) -> str:
        """Empty for a placeholder such as NULL."""
        cell = self.raw(column)
        return "" if cell.lower() in _EMPTY else cell

    def id(self, column: str) -> str:
        if cell := self.raw(column):
            return str(cell)
        raise self.error(column, "the cell is empty. Fill it in, or drop this row.", "bad_id")

    def number(self, column: str, scale: float = 1.0) -> float | None:
        """None for an empty cell, and for infinity, which stands for no limit."""
        if not (cell := self.text(column)):
            return None
        mark = "." if isinstance(cell, Number) else self.table.mark
        try:
            found = parse_number(cell, ",") if mark == "," else None
            found = float(cell) if found is None else found
        except ValueError:
            found = parse_number(cell, mark or ",")
        if found is None:
            raise self.error(column, f"{quoted(cell)} is not a number. Give one.", "bad_number")
        found *= scale * self.table.scales.get(column, 1.0)
        return found if math.isfinite(found) else None

    def flag(self, column: str) -> bool:
        """In service or closed, which an empty cell means too."""
        cell = self.text(column)
        found = _FLAGS.get(cell.lower() or "1")
        if found is None and (number := any_number(cell)) in (0, 1):
            found = bool(number)
        if found is None:
            raise self.error(
                column, f"{quoted(cell)} is neither on nor off. Give 1 or 0.", "bad_flag"
            )
        return found
