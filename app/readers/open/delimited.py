"""CSV, TSV and other delimited text."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from app.core.errors import InputError, quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.tables.headers import by_position, subject_and_stem
from app.readers.interpret.tables.table import HEADER_ROWS, Table, find_header, read_table, title_of
from app.readers.open.text import decode, lines

_SEPARATORS = ",;\t| "
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_FAILURE = "error: the stream failed, so this file is incomplete."
"""How our own CSV ends if its stream breaks off."""


def matches(_file: File, head: str) -> bool:
    return bool(head) and not head.startswith(("<?xml", "<svg", "<html", "<!DOCTYPE", "%PDF"))


def read(file: File, context: ReadContext) -> list[Table]:
    text = decode(file, context.options.encoding)
    if (failure := text.rfind(_FAILURE)) >= 0:
        raise file.error(
            "the export failed here, so the file is incomplete. Export it again.",
            "failed_stream",
            *("line", text.count("\n", 0, failure) + 1),
        )
    declared = _DECLARED.match(text)
    separator = context.options.separator or (
        declared[1] if declared else _separator(file, text, context)
    )
    if len(separator) != 1 or separator in '"\n\r':
        raise file.error(
            f'{quoted(separator)} cannot separate cells. Set "separator" to one character.',
            "separator",
        )
    if '" ' in text and separator != " ":
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    top = _top(file, text, separator)
    # Text that is no table need not be valid as one, so it is not parsed beyond its top.
    is_table = by_position(context.options.columns) or find_header(top, _subject(file), context)
    if is_table:
        context.allowance(2, "lines in a table").spend(text.count("\n"), file)
    rows = _rows(file, text, separator) if is_table else top
    table = read_table(file, None, rows, context, separator)
    return [table] if table else []


def _subject(file: File) -> str | None:
    return subject_and_stem(title_of(file, None))[0]


def _separator(file: File, text: str, context: ReadContext) -> str:
    """The one that gives the fullest header or, with no header, splits the most rows."""

    def merit(separator: str) -> tuple[int, int]:
        top = _top(file, text, separator)
        if found := find_header(top, _subject(file), context):
            index, header = found
            if separator != " ":
                return 2, len(header.positions)
            # Spaces also split prose and names, so they come last, and must fit most rows.
            fits = [len(row) == len(header.cells) for _, row in top[index + 1 :]]
            is_plain = not re.search("[,;|]", "".join(header.cells))
            return 1 if is_plain and sum(fits) > 0.7 * len(fits) else -1, 0
        return 0, sum(len(row) > 1 for _, row in top) if separator != " " else 1

    return max(_SEPARATORS, key=merit)


def _top(file: File, text: str, separator: str) -> list[tuple[int, list[str]]]:
    top = []
    with suppress(InputError):
        for row in islice(
            (r for r in _rows(file, text[: 2**17], separator) if any(r[1])), HEADER_ROWS
        ):
            top.append(row)
    return top


def _rows(file: File, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    source = lines(file, text)
    if separator == " ":
        source = (line.replace("\t", " ").strip() + "\n" for line in source)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for row in reader:
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise file.error(
            f"a quoted cell is not closed properly ({error}). Close the quote, and double any "
            "quote inside the cell.",
            "csv_syntax",
            *("line", start),
        ) from None
