"""Open a file of tables, whatever its format."""

from collections.abc import Callable

from app.readers.context import File, ReadContext
from app.readers.open import delimited, marked_up_tables, workbooks
from app.readers.open.sheet import Row, Sheet
from app.readers.open.text import head

__all__ = ["Sheet", "open_sheets"]


def open_sheets(
    file: File, context: ReadContext, known_columns: Callable[[list[Row]], int] | None = None
) -> list[Sheet] | None:
    """The sheets of a workbook or a web page, or the one of a text file. None for other files.

    `known_columns` counts the headers that the caller understands in the first rows of a text. It
    settles the separator where the shape of the rows alone might not.
    """
    if kind := workbooks.format_of(file):
        return workbooks.read(file, kind, context)
    start = head(file, context.options.encoding)
    if marked_up_tables.matches(start):
        return marked_up_tables.read(file, context)
    return [delimited.read(file, context, known_columns)] if delimited.matches(start) else None
