"""Excel workbooks: each sheet is a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from app.core.budget import AbandonedError
from app.core.errors import GridgroveError, TooLargeError, quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.tables.cells import text_of
from app.readers.interpret.tables.table import MOST_COLUMNS, Table, read_table
from app.readers.open.archives import zip_members
from app.readers.open.markup import refuse_repeats

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MOST_ROWS = 2**20
_LARGEST_ELEMENT = 2**22
"""In bytes: of a row, a shared string, or a part that is parsed whole."""
_NEEDED_PART = re.compile(
    r"\[Content_Types\]\.xml|xl/(_rels/)?workbook[^/]*|xl/sharedStrings[^/]*"
    r"|xl/worksheets/[^/]+",
    re.IGNORECASE,
)
_ROW_OR_TEXT = re.compile(rb"<(\w{1,20}:)?(row|si)[ />]")
_SPARSE = "its sheets are mostly empty cells or repeats. Clear what is unused, or send CSV."

_Sheets = Iterable[tuple[str, bool, Iterable[Sequence[object]]]]
"""Each one's name, whether it is hidden, and its rows."""


def is_xlsx(file: File, _head: str) -> bool:
    return file.data.startswith(b"PK") and re.search(rb"xl/workbook\d*\.xml", file.data) is not None


def is_xls(file: File, _head: str) -> bool:
    return file.data.startswith(_OLE) and (
        file.suffix in (".xls", ".xlsx") or "Workbook".encode("utf-16-le") in file.data
    )


def read_xlsx(file: File, context: ReadContext) -> list[Table]:
    with _refusing_damage(file), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(_open_xlsx(_cell_parts(file, context))) as book:
            for sheet in book.worksheets:
                # The size that a sheet declares is often wrong, in either direction.
                sheet.reset_dimensions()
            sheets = (
                (s.title, s.sheet_state != "visible", s.iter_rows(values_only=True))
                for s in book.worksheets
            )
            return _tables(file, sheets, context)


def read_xls(file: File, context: ReadContext) -> list[Table]:
    with _refusing_damage(file):
        _check_sector_chains(file)
        return _tables(file, _xls_sheets(file, context), context)


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    """Both libraries report a broken file with whatever exception they happen to meet."""
    try:
        yield
    except (GridgroveError, AbandonedError):
        raise
    except Exception as error:
        raise file.error(
            f"the workbook cannot be read ({quoted(error)}). Save it again as .xlsx, without a "
            "password.",
            "damaged_file",
        ) from None


def _open_xlsx(parts: io.BytesIO) -> Any:
    """As `load_workbook`, but a sheet that is missing or is listed twice is not passed over."""
    from openpyxl.reader.excel import ExcelReader

    reader: Any = ExcelReader(parts, read_only=True, data_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    unused = set(reader.valid_files)
    for sheet, link in reader.parser.find_sheets():
        if link.Type.endswith("/worksheet"):
            if link.target not in unused:
                raise ValueError(f"the sheet {sheet.name} has no cells of its own")
            unused.remove(link.target)
    reader.read_worksheets()
    return reader.wb


def _cell_parts(file: File, context: ReadContext) -> io.BytesIO:
    """The workbook without styles and pictures, unpacked and checked before it is parsed."""
    tags = context.allowance(40, "XML tags")
    parts = io.BytesIO()
    with zipfile.ZipFile(parts, "w") as archive:
        for name, data in zip_members(
            file, context, lambda name: bool(_NEEDED_PART.fullmatch(name))
        ):
            refuse_repeats(file, data)
            tags.spend(count := data.count(b"<"), file)
            context.expand(5 * count, file, _SPARSE)
            starts = range(0, len(data) - _LARGEST_ELEMENT, _LARGEST_ELEMENT)
            if not all(_ROW_OR_TEXT.search(data, at, at + _LARGEST_ELEMENT) for at in starts):
                raise _too_large(file, f"over {_LARGEST_ELEMENT:,} bytes in one row or text")
            archive.writestr(name, data)
    return parts


def _check_sector_chains(file: File) -> None:
    """xlrd would follow a circular chain of short sectors for ever."""
    from xlrd.compdoc import CompDoc

    document: Any = CompDoc(file.data, logfile=io.StringIO())
    for entry in document.dirlist:
        if (
            entry.name.lower() in ("workbook", "book")
            and entry.tot_size < document.min_size_std_stream
        ):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors run in a circle")
                seen.add(sector)
                sector = document.SSAT[sector]


def _xls_sheets(file: File, context: ReadContext) -> _Sheets:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(int(cell.value), "#N/A")
        return cell.value

    with xlrd.open_workbook(
        file_contents=file.data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    ) as book:
        for index in range(book.nsheets):
            context.expand(len(file.data) // 100, file, _SPARSE)  # Sheets may overlap in the file.
            sheet = book.sheet_by_index(index)
            rows = (list(map(value, row)) for row in sheet.get_rows())
            yield sheet.name, bool(sheet.visibility), rows
            book.unload_sheet(index)


def _tables(file: File, sheets: _Sheets, context: ReadContext) -> list[Table]:
    cells = context.allowance(40, "cells")

    def texts(rows: Iterable[Sequence[object]]) -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(rows, 1):
            if number > _MOST_ROWS:
                raise _too_large(file, f"a sheet with over {_MOST_ROWS:,} rows")
            context.expand(len(row) + 1, file, _SPARSE)
            if row:
                cells.spend(len(row), file)
                shown = list(map(text_of, row[:MOST_COLUMNS]))
                context.expand(
                    sum(map(len, shown)) // 20, file, _SPARSE
                )  # Cells share their texts.
                yield number, shown

    tables = []
    for name, is_hidden, rows in sheets:
        if is_hidden:
            file.warn(f"Left out the hidden sheet {quoted(name)}. Unhide it to have it read.")
        else:
            tables.append(read_table(file, name, texts(rows), context))
    return [table for table in tables if table]


def _too_large(file: File, what: str) -> TooLargeError:
    return TooLargeError.at(
        file.loc,
        f"{quoted(file.name)} has {what}, which no spreadsheet program writes. Save it again, or "
        "send it as CSV.",
        "sheet_too_large",
    )
