"""Which tables of a folder or a workbook are one export of one tool."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from app.core.budget import checkpoint
from app.core.errors import for_each, listed
from app.readers.context import ReadContext
from app.readers.interpret.recognition import SheetsFormat
from app.readers.interpret.tables.layout.header_search import names_of
from app.readers.interpret.tools.rows import plain
from app.readers.open.sheet import Sheet

Export = Mapping[str, Sheet]
"""One export's tables, by the titles that the tool gives them."""


@dataclass(frozen=True)
class SheetSet:
    """The titles of several grids in one folder differ in what is added before or after them."""

    tool: str
    titles: tuple[str, ...]
    """Of the tables that are read. Every export has the first."""
    is_export: Callable[[Export], bool]
    read: Callable[[Export, str, ReadContext], None]
    """Is given the name of the export too."""
    others: str
    """A pattern for the titles of its other tables, such as results and time series."""
    additions: tuple[str, ...] = ()
    """Tables that are read too, and whose titles may lack what was added to the others."""

    def as_format(self, name: str) -> SheetsFormat:
        return SheetsFormat(name, lambda sheets: any(self._exports(sheets)), self._read_all)

    def _exports(self, sheets: Mapping[str, Sheet]) -> Iterator[tuple[str, str, Export]]:
        for title in sheets:
            checkpoint()
            before, found, after = title.rpartition(self.titles[0])
            if found and not before[-1:].isalpha() and not after[:1].isalpha():
                titles = {own: own for own in self.additions if own in sheets} | {
                    own: full
                    for own in (*self.titles, *self.additions)
                    if (full := before + own + after) in sheets
                }
                export = {own: sheets[full] for own, full in titles.items()}
                if self.is_export(export):
                    yield before, after, export

    def _read_all(self, sheets: Mapping[str, Sheet], context: ReadContext) -> list[Sheet]:
        exports = [item for item in self._exports(sheets) if not _is_overruled(item[2], context)]
        if not exports:
            return list(sheets.values())

        def read_one(item: tuple[str, str, Export]) -> None:
            before, after, export = item
            main = export[self.titles[0]]
            whole = main.file.title if main.name else main.file.folder
            own = (before + after).strip(" _-.") if len(exports) > 1 or not whole else ""
            main.file.note(f"Read as an export of {self.tool}.")
            self.read(export, "/".join(filter(None, (whole, own))) or main.file.title, context)

        for_each(read_one, exports)
        used = {sheet for _, _, export in exports for sheet in export.values()}
        is_other = re.compile(rf"(?<![a-z])(?:{self.others})(?![a-z])").search
        unused = {sheet: title for title, sheet in sheets.items() if sheet not in used}
        _note_left_out([sheet for sheet, title in unused.items() if is_other(title)])
        return [sheet for sheet, title in unused.items() if not is_other(title)]


def side_tables(name: str, titles: str) -> SheetsFormat:
    """Results or time series that a tool keeps in a folder apart from its export."""
    is_own = re.compile(titles).fullmatch

    def leave_out(sheets: Mapping[str, Sheet], _: ReadContext) -> list[Sheet]:
        _note_left_out([sheet for title, sheet in sheets.items() if is_own(title)])
        return [sheet for title, sheet in sheets.items() if not is_own(title)]

    return SheetsFormat(name, lambda sheets: any(map(is_own, sheets)), leave_out)


def _is_overruled(export: Export, context: ReadContext) -> bool:
    """Whoever picks sheets or names columns wants these tables read as ordinary ones."""
    options = context.options
    named = {plain(name) for name in options.columns.values() if isinstance(name, str)}
    return any(
        (options.sheets is not None and sheet.name is not None)
        or not options.tables.keys().isdisjoint(names_of(sheet))
        or (named and any(plain(cell) in named for _, row in sheet.top[:3] for cell in row))
        for sheet in export.values()
    )


def _note_left_out(sheets: list[Sheet]) -> None:
    for sheet in sheets:
        if sheet.name is None:
            sheet.file.note("Not needed: it holds no lines, transformers or consumers.")
    if names := [sheet.name for sheet in sheets if sheet.name is not None]:
        sheets[0].file.note(f"The sheet(s) {listed(names)} are not needed.")
