"""Find a sheet's header among its first rows: under titles, over units, or on several rows."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice, takewhile

from app.core.budget import checkpoint
from app.readers.context import File, ReadContext
from app.readers.interpret.tables.layout.roles import recognise
from app.readers.interpret.tables.layout.tall_headers import is_header_word, joined
from app.readers.interpret.tables.table import Header, Table
from app.readers.interpret.vocabulary import key, meanings, subject_of
from app.readers.open.numbers import any_number
from app.readers.open.sheet import MOST_COLUMNS, TOP_ROWS, Merged, Row, Sheet, title_of
from app.readers.options import Columns, Kind, ReadOptions, Role, TableOptions

_ID_ROLES: tuple[Role, ...] = ("from", "to", "bus", "root")
_Found = tuple[Kind, Header]


def id_of(sheet: Sheet) -> str:
    return sheet.file.name if sheet.name is None else f"{sheet.file.name}#{sheet.name}"


def names_of(sheet: Sheet) -> list[str]:
    """What the option `tables` may call it, with the most exact first."""
    base = sheet.file.name.rpartition("/")[2]
    return [id_of(sheet), *([base] if sheet.name is None else [f"{base}#{sheet.name}", sheet.name])]


def known_columns(file: File, context: ReadContext) -> Callable[[list[Row]], int]:
    """For `open_sheets`: how many columns of a text we understand, if it is split into these."""

    def count(top: list[Row]) -> int:
        table = table_in(Sheet(file, None, "csv", top.__iter__, top), context)
        return len(table.header.positions) if table.kind and table.header.cells else 0

    return count


def table_in(sheet: Sheet, context: ReadContext, kind: Kind | None = None) -> Table:
    """The sheet with its header, but no rows yet. Its kind is None if the header is unknown."""
    options = options_for(sheet, context.options)
    found = _header_of(sheet, replace(options, kind=options.kind or kind))
    numbered = {role: at for role, at in context.options.columns.items() if isinstance(at, int)}
    if found is None and {"from", "to"} <= numbered.keys() and sheet.top:
        options = replace(options, columns={**options.columns, **numbered}, header_row=0)
        found = _header_of(sheet, options)
    if found is None:
        return Table(sheet, None, _likely_header(sheet, options), options)
    return Table(sheet, *found, options)


def options_for(sheet: Sheet, options: ReadOptions) -> TableOptions:
    """Its own, with the headers that were given for all tables."""
    given = (options.tables[name] for name in names_of(sheet) if name in options.tables)
    own = next(given, TableOptions())
    named = {role: name for role, name in options.columns.items() if not isinstance(name, int)}
    return replace(own, columns={**named, **own.columns})


def _header_of(sheet: Sheet, options: TableOptions) -> _Found | None:
    subject = subject_of(title_of(sheet.file, sheet.name))
    top, number = sheet.top, options.header_row
    if number == 0:
        return recognise([], subject, options.columns, [row for _, row in top], options.kind)
    if number is not None:
        top = list(islice((row for row in sheet.rows() if row[0] >= number), TOP_ROWS))
        return _Search(top, sheet.merged, subject, options.columns, options.kind).at(0)
    search = _Search(top, sheet.merged, subject, options.columns, options.kind)
    if top and (options.kind or any(isinstance(at, int) for at in options.columns.values())):
        # Any row fits what the user has said, so the header is the one that we would find alone.
        found = _Search(top, sheet.merged, subject, {}, None).best()
        header = found[1] if found else _likely_header(sheet, options)
        if header.cells:
            return search.at([number for number, _ in top].index(header.rows[0][0]))
        if not any(isinstance(name, str) for name in options.columns.values()):
            return _header_of(sheet, replace(options, header_row=0))
    return search.best()


class _Search:
    def __init__(
        self,
        top: list[Row],
        merged: list[Merged],
        subject: str | None,
        columns: Columns,
        kind: Kind | None,
    ) -> None:
        self.top = [(number, row[:MOST_COLUMNS]) for number, row in top]
        self.merged = [m for m in merged if top and m.rows[:1] and m.rows[0] <= top[-1][0]][:500]
        self.subject = subject
        self.columns = columns
        self.kind = kind

    def best(self) -> _Found | None:
        """The first header of edges, or else the fullest. A title such as "Root" gives way."""
        best: _Found | None = None
        above = 0
        for index, (_, row) in enumerate(self.top):
            checkpoint()
            filled = sum(map(bool, row))
            found = None if best and self._is_under(best[1], index) else self.at(index)
            if found and len(found[1].positions) <= 1 and above >= filled and index:
                found = found if above == 1 and best is None else None  # A word in a row of data.
            above = filled
            if found and found[0] in ("edges", "switches", "counts"):
                return found
            if found and (best is None or self._outranks(found[1], best[1], index)):
                best = found
        return best

    def _outranks(self, header: Header, earlier: Header, index: int) -> bool:
        """A fuller header does, unless it is just a row of the earlier one's data."""
        is_wider = sum(map(bool, header.cells)) > sum(map(bool, earlier.cells))
        after_gap = self.top[index][0] > self.top[index - 1][0] + 1
        return len(header.positions) > len(earlier.positions) and (is_wider or after_gap)

    def _is_under(self, header: Header, index: int) -> bool:
        """Whether the row is among the data of a header that is wide and well understood."""
        filled = sum(map(bool, self.top[index][1]))
        is_far = self.top[index][0] > header.rows[-1][0] + 1
        follows = self.top[index][0] == self.top[index - 1][0] + 1
        return is_far and follows and len(header.positions) > 1 and filled <= len(header.cells)

    def at(self, index: int) -> _Found | None:
        """The header whose main row is this one."""
        start, stop = index, index + 1
        found = self._made_of(start, stop) if index < len(self.top) else None
        if found is None:
            # Neither "Bus" nor "A" and "B" under it are a header, but together they are.
            if not self._continues(None, stop) or self._made_of(stop, stop + 1):
                return None
            found = self._made_of(start, stop := stop + 1)
            if found is None or found[0] != "edges":
                return None
        elif self._has_titles_above(index):
            taller = self._made_of(index - 1, stop)
            if taller and _worth(taller[1]) > _worth(found[1]):
                found, start = taller, index - 1
        while stop < index + 3 and self._continues(found[1], stop):
            stop += 1
            found = self._made_of(start, stop) or found
            found[1].rows = self.top[start:stop]
        return found

    def _made_of(self, start: int, stop: int) -> _Found | None:
        rows = self.top[start:stop]
        cells = rows[0][1]
        for number, lower in rows[1:]:
            cells = joined(cells, lower, [m for m in self.merged if number - 1 in m.rows])
        below = [row for _, row in self.top[stop:]]
        if found := recognise(cells, self.subject, self.columns, below, self.kind):
            found[1].rows = rows
        return found

    def _has_titles_above(self, index: int) -> bool:
        if not index or self.top[index - 1][0] != self.top[index][0] - 1:
            return False
        number, row = self.top[index - 1]
        is_merged = any(number in m.rows and number + 1 in m.rows for m in self.merged)
        return is_merged or sum(map(bool, row)) > 1

    def _continues(self, header: Header | None, index: int) -> bool:
        """Whether a row holds units, subheaders or a translation, and not the first data."""
        if index >= len(self.top) - 1:
            return False
        row = [cell.strip() for cell in self.top[index][1]]
        filled = [cell for cell in row if key(cell)]
        if header is None:
            return len(filled) > 1 and all(len(c) == 1 or is_header_word(c) for c in filled)
        if not filled or any(cell[0].isdigit() or any_number(cell) is not None for cell in filled):
            return False
        places = [at for role, at in header.positions.items() if role in _ID_ROLES]
        ids = {row[at] for at in places if at < len(row) and key(row[at])}
        later = [cells for _, cells in self.top[index + 1 :]]
        if any(cells[at].strip() in ids for cells in later for at in places if at < len(cells)):
            return False
        if not ids:
            return any(map(is_header_word, filled))
        at = header.positions.get("length", len(row))
        word = "".join(row[at : at + 1])
        if key(word) and (is_header_word(word) or not word.isascii() or len(ids) < len(places)):
            return any(any_number("".join(cells[at : at + 1])) is not None for cells in later[:3])
        is_worded = all(len(c) > 1 and meanings(c) and not c[-1].isdigit() for c in ids)
        return is_worded and len(filled) > 1 and all(map(is_header_word, filled[:2]))


def _worth(header: Header) -> int:
    """How many columns have a role, and how many of them a unit."""
    cells = [header.name(role) for role in header.positions]
    return len(cells) + sum(any(m.unit for m in meanings(c)) for c in cells)


def _likely_header(sheet: Sheet, options: TableOptions) -> Header:
    """Of a table whose words we do not know: its first full row, unless that looks like data."""
    rows = [(number, [cell.strip() for cell in row[:MOST_COLUMNS]]) for number, row in sheet.top]
    if options.header_row is not None:
        rows = [row for row in rows if row[0] == options.header_row]
        return Header(rows[0][1], rows=rows) if rows else Header()
    widths = sorted(sum(map(bool, cells)) for _, cells in rows)
    usual = widths[len(widths) // 2] if rows else 0
    titles = len(
        list(takewhile(lambda row: sum(map(bool, row[1])) < min(usual, 2 + usual // 2), rows))
    )
    if titles == len(rows):
        return Header()
    cells = rows[titles][1]
    later = {cell for _, row in rows[titles + 1 :] for cell in row}
    if any(cell in later or any_number(cell) is not None for cell in cells if cell):
        return Header(rows=rows[:titles])
    return Header(cells, rows=[rows[titles]])
