"""CSV, TSV and other delimited text."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from app.core.errors import InputError, quoted
from app.readers.context import File, ReadContext
from app.readers.open.sheet import TOP_ROWS, Row, Sheet
from app.readers.open.text import decode, lines

_SEPARATORS = "\t;|, "
"""Of two that split the rows equally well, the first is the less likely to be part of a cell."""
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_FAILURE = "error: the stream failed, so this file is incomplete."
"""How our own CSV ends if its stream breaks off."""
_LONGEST_CELL = 2**20
"""A line's WKT can be longer than the csv module allows by default."""
csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))


def matches(head: str) -> bool:
    return bool(head) and not head.startswith(("<?xml", "<svg", "<html", "<!DOCTYPE", "%PDF"))


def read(
    file: File, context: ReadContext, known_columns: Callable[[list[Row]], int] | None
) -> Sheet:
    text = decode(file, context.options.encoding)
    if (failure := text.rfind(_FAILURE)) >= 0:
        raise file.error(
            "the export failed here, so the file is incomplete. Export it again.",
            "failed_stream",
            *("line", text.count("\n", 0, failure) + 1),
        )
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    separator = context.options.separator or (
        declared[1] if declared else _separator(file, text, known_columns)
    )
    if len(separator) != 1 or separator in '"\n\r':
        raise file.error(
            f'{quoted(separator)} cannot separate cells. Set "separator" to one character.',
            "separator",
        )
    if '" ' in text and separator != " ":
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)

    def rows() -> Iterator[Row]:
        context.allowance(2, "lines in a table").spend(text.count("\n"), file)
        return _rows(file, text, separator)

    return Sheet(file, None, "csv", rows, _top(file, text, separator), separator)


def _separator(file: File, text: str, known_columns: Callable[[list[Row]], int] | None) -> str:
    """The one that gives the fullest known header, or else the most rows of one width."""

    def merit(separator: str) -> tuple[int, int, float]:
        top = _top(file, text, separator)
        widths = Counter(len(row) for _, row in top if len(row) > 1)
        even = max(widths.values(), default=0)
        known = known_columns(top) if known_columns else 0
        if separator != " ":
            return 2 * bool(known), known, even
        # Spaces also split prose and names, so they come last, and must fit most rows.
        fits = even > 0.7 * len(top) and not re.search("[,;|]", "".join(top[0][1]))
        return (bool(known), 0, even - 0.5) if fits else (-1, 0, 0)

    return max([mark for mark in _SEPARATORS if mark in text[: 2**17] or mark == ","], key=merit)


def _top(file: File, text: str, separator: str) -> list[Row]:
    """Text that is no table need not be valid as one, so a fault only ends the list."""
    top = []
    with suppress(InputError):
        for row in islice(_rows(file, text[:_LONGEST_CELL], separator), TOP_ROWS):
            top.append(row)
    return top


def _rows(file: File, text: str, separator: str) -> Iterator[Row]:
    source = lines(file, text)
    if separator == " ":
        source = (line.replace("\t", " ").strip() + "\n" for line in source)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for row in reader:
            if any(row):
                yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise file.error(
            f"a quoted cell is not closed properly ({error}). Close the quote, and double any "
            "quote inside the cell.",
            "csv_syntax",
            *("line", start),
        ) from None
