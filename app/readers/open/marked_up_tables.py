"""Tables in HTML and in Excel 2003 XML, both of which web systems export under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape

from app.core.budget import checkpoint
from app.readers.context import File, ReadContext
from app.readers.open.sheet import MOST_COLUMNS, TOP_ROWS, Merged, Number, Row, Sheet
from app.readers.open.text import decode

_START = re.compile(r"<(html|table|!doctype html)\b|:office:spreadsheet", re.IGNORECASE)
_TAG = re.compile(r"<(?:(!--)|(/?)(?:\w{1,20}:)?([a-zA-Z]\w*+)([^<>]*+)>)")
_ATTRIBUTE = re.compile(r"""\b(\w++)\s*+=\s*+("[^"]*+"|'[^']*+'|[^\s"']++)""")
_NOT_TEXT = {
    name: re.compile(rf"</(\w{{1,20}}:)?{name}\b[^<>]*+>", re.IGNORECASE)
    for name in ("script", "style", "comment")
} | {"!--": re.compile("-->")}
"""What ends each of these. Nothing inside them is shown in a cell."""
_SPARSE = "its cells span very many rows and columns. Send it as CSV."


def matches(head: str) -> bool:
    return head.startswith("<") and "<svg" not in head[:500] and bool(_START.search(head[:5000]))


def read(file: File, context: ReadContext) -> list[Sheet]:
    text = decode(file, context.options.encoding)
    context.allowance(40, "XML tags").spend(text.count("<"), file)
    parser = _Parser(file, context)
    for before, tag, attributes in _tags(text):
        parser.take(before, tag, attributes)
    while parser.open:
        parser.take("", "/table", "")
    tables = [table for table in parser.tables if table.rows]
    kind = "xml" if parser.worksheet else "html"
    sheets = []
    names: set[str | None] = set()
    for at, table in enumerate(tables, 1):
        name = table.name or (f"Sheet{at}" if len(tables) > 1 else None)
        names.add(name := f"{name} {at}" if name in names else name)
        rows = table.rows
        sheets.append(Sheet(file, name, kind, rows.__iter__, rows[:TOP_ROWS], merged=table.merged))
    return sheets


def _tags(text: str) -> Iterator[tuple[str, str, str]]:
    """The text before each tag, its name and its attributes.

    `html.parser` takes quadratic time on unclosed tags in the Python versions that we support.
    """
    at = 0
    while match := _TAG.search(text, at):
        checkpoint()
        comment, slash, name, attributes = match.groups("")
        name = comment or slash + name.lower()
        yield text[at : match.start()], name, attributes
        at = match.end()
        if name in _NOT_TEXT and not attributes.endswith("/"):
            end = _NOT_TEXT[name].search(text, at)
            at = end.end() if end else len(text)


@dataclass
class _Table:
    name: str | None
    rows: list[Row] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    number: int = 0
    row: list[str] = field(default_factory=list)
    cell: list[str] | None = None
    is_number: bool = False
    span: int = 1
    taken_until: dict[int, int] = field(default_factory=dict)
    """For a column, the last row that a cell from above reaches."""

    def end_cell(self) -> None:
        if self.cell is not None:
            text = " ".join(unescape(re.sub(r"&#\d{9,}", "", "".join(self.cell))).split())
            self.row += [Number(text) if self.is_number else text, *[""] * (self.span - 1)]
        self.cell, self.is_number = None, False

    def end_row(self) -> None:
        self.end_cell()
        if any(row := self.row[:MOST_COLUMNS]):
            self.rows.append((self.number, row))
        self.row = []


class _Parser:
    def __init__(self, file: File, context: ReadContext) -> None:
        self.file = file
        self.context = context
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.worksheet: str | None = None

    def take(self, before: str, tag: str, attributes: str) -> None:
        if self.open and self.open[-1].cell is not None:
            self.open[-1].cell.append(before + " " * (tag in ("br", "p", "div")))
        if tag == "worksheet":
            self.worksheet = unescape(_attributes(attributes).get("name", "Sheet")[:200])
        elif tag == "table":
            self.context.expand(100, self.file, _SPARSE)
            self.tables.append(_Table(self.worksheet))
            self.open.append(self.tables[-1])
        elif self.open:
            self._in_table(self.open[-1], tag, attributes)

    def _in_table(self, table: _Table, tag: str, attributes: str) -> None:
        if tag in ("td", "th", "cell"):
            table.end_cell()
            self._start_cell(table, _attributes(attributes))
        elif tag in ("/td", "/th", "/cell"):
            table.end_cell()
        elif tag in ("tr", "row"):
            table.end_row()
            table.number = max(table.number + 1, _whole(_attributes(attributes), "index"))
        elif tag == "data":
            table.is_number = _attributes(attributes).get("type") == "Number"
        elif tag == "/table":
            self.open.pop().end_row()

    def _start_cell(self, table: _Table, given: dict[str, str]) -> None:
        start = len(table.row)
        column = max(start, min(_whole(given, "index"), MOST_COLUMNS) - 1)
        while table.taken_until.get(column, -1) >= table.number:
            column += 1
        across = min(max(_whole(given, "colspan"), _whole(given, "mergeacross") + 1), MOST_COLUMNS)
        down = max(_whole(given, "rowspan"), _whole(given, "mergedown") + 1)
        self.context.expand(column - start + across, self.file, _SPARSE)
        table.row += [""] * (column - start)
        table.cell, table.span = [], across
        if across > 1 or down > 1:
            merged = Merged(
                range(table.number, table.number + down), range(column, column + across)
            )
            table.merged.append(merged)
            table.taken_until.update(dict.fromkeys(merged.columns, merged.rows[-1]))


def _attributes(text: str) -> dict[str, str]:
    return {name.lower(): value.strip("\"'") for name, value in _ATTRIBUTE.findall(text[:2000])}


def _whole(attributes: dict[str, str], name: str) -> int:
    value = attributes.get(name, "")
    return int(value) if value.isdecimal() and len(value) < 8 else 0
