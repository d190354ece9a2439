"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import marshal
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import python_calamine

from app.core.budget import checkpoint
from app.core.errors import InputError, TooLargeError, quoted
from app.readers.context import File, ReadContext
from app.readers.open import calamine_process
from app.readers.open.archives import refusing_damage, zip_members
from app.readers.open.markup import refuse_repeats
from app.readers.open.sheet import MOST_COLUMNS, TOP_ROWS, Merged, Row, Sheet, text_of

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MAIN_PARTS = {
    "xlsx": re.compile(rb"xl[/\\]workbook\d*\.xml"),
    "xlsb": re.compile(rb"xl[/\\]workbook\.bin"),
    "ods": re.compile(rb"content\.xml"),
}
_NEEDED_PART = re.compile(
    r"\[Content_Types\]\.xml|_rels/\.rels|xl/(_rels/)?workbook[^/]*|xl/(sharedStrings|styles)[^/]*"
    r"|xl/worksheets/(_rels/)?[^/]+|mimetype|content\.xml|META-INF/manifest\.xml",
    re.IGNORECASE,
)
_LARGEST_ELEMENT = 2**22
"""In bytes: of a row or a shared string."""
_ROW_OR_TEXT = re.compile(rb"<(\w{1,20}:)?(row|si|table-row|xf|cellStyle|mergeCell|hyperlink)[ />]")
_LONG_INTEGER = re.compile(rb'(<c r="\w{2,10}"(?: s="\d{1,9}")?)(?: t="n")?(><v>\d{16,30}</v>)')
_FREE_MEMORY, _MEMORY_PER_BYTE = 256 * 2**20, 16
_FREE_SECONDS, _BYTES_PER_SECOND = 5, 2**20
"""What the parser may use, for a workbook of so many unpacked bytes."""
_SPARSE = "its sheets are mostly empty cells or repeats. Clear what is unused, or send CSV."


def format_of(file: File) -> str | None:
    if file.data.startswith(_OLE):
        is_book = file.suffix in (".xls", ".xlsx") or "Workbook".encode("utf-16-le") in file.data
        return "xls" if is_book else None
    if not file.data.startswith(b"PK"):
        return None
    kind = next((kind for kind, part in _MAIN_PARTS.items() if part.search(file.data)), None)
    return None if kind == "ods" and not _is_spreadsheet(file) else kind


def _is_spreadsheet(file: File) -> bool:
    """Texts and slides are OpenDocument files too."""
    with refusing_damage(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        entry = archive.NameToInfo.get("mimetype")
        if entry is None or entry.flag_bits & 1 or entry.compress_type > zipfile.ZIP_DEFLATED:
            return file.suffix == ".ods"
        with archive.open(entry) as member:
            return b"spreadsheet" in member.read(100)


def read(file: File, kind: str, context: ReadContext) -> list[Sheet]:
    data = file.data if kind == "xls" else _cell_parts(file, context)
    allowance = context.allowance(40, "cells")
    sheets = []
    for name, is_hidden, ranges, cells, batches in _parse(file, data):
        allowance.spend(cells, file)
        context.expand(100 + cells + sum(map(len, batches)) // 20, file, _SPARSE)
        rows = partial(_rows, batches)
        merged = [Merged(range(a + 1, c + 2), range(b, d + 1)) for (a, b), (c, d) in ranges]
        top = list(islice(rows(), TOP_ROWS))
        sheets.append(Sheet(file, name, kind, rows, top, hidden=is_hidden, merged=merged))
    return sheets


def _rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        checkpoint()
        for number, row in marshal.loads(batch):
            yield number, list(map(text_of, row))


def _cell_parts(file: File, context: ReadContext) -> bytes:
    """The workbook without its pictures, unpacked within the limits and checked."""
    tags = context.allowance(40, "XML tags")
    parts = io.BytesIO()

    def is_needed(name: str) -> bool:
        return bool(_NEEDED_PART.fullmatch(name.replace("\\", "/")))

    with refusing_damage(file), zipfile.ZipFile(parts, "w") as archive:
        for name, data in dict(zip_members(file, context, is_needed)).items():
            if not name.endswith(".bin"):
                refuse_repeats(file, data)
                tags.spend(count := data.count(b"<"), file)
                context.expand(count, file, _SPARSE)
                starts = range(0, len(data) - _LARGEST_ELEMENT, _LARGEST_ELEMENT)
                if not all(_ROW_OR_TEXT.search(data, at, at + _LARGEST_ELEMENT) for at in starts):
                    raise _too_large(file, f"over {_LARGEST_ELEMENT:,} bytes in one row or text")
                data = _with_exact_cells(data)
            archive.writestr(name.replace("\\", "/"), data)
    return parts.getvalue()


def _with_exact_cells(xml: bytes) -> bytes:
    """calamine would give an error such as #REF! as an empty cell, and round a long id."""
    xml = xml.replace(b' t="e">', b' t="str">').replace(b' t="e" ', b' t="str" ')
    return _LONG_INTEGER.sub(rb'\1 t="str"\2', xml) if re.search(rb"<v>\d{16}", xml) else xml


def _parse(file: File, data: bytes) -> list[Any]:
    limits = (
        _FREE_MEMORY + _MEMORY_PER_BYTE * len(data),
        _FREE_SECONDS + len(data) // _BYTES_PER_SECOND,
        MOST_COLUMNS,
    )
    library = Path(python_calamine.__file__).parents[1]
    command = [sys.executable, "-IS", calamine_process.__file__, *map(str, (library, *limits))]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            answer, complaint = _exchange(process, data)
        finally:
            process.kill()
    if process.returncode == 1:
        raise RuntimeError(f"The workbook parser did not start: {complaint.decode()}")
    found = "the parser gave up" if process.returncode else marshal.loads(answer)
    is_full = process.returncode == calamine_process.OUT_OF_MEMORY or b"memory alloc" in complaint
    if is_full or (isinstance(found, str) and re.search("number overflow|limit exceeded", found)):
        raise _too_large(file, "cells far outside its tables, or is damaged")
    if isinstance(found, str):
        raise _damaged(file, found)
    return list(found)


def _exchange(process: "subprocess.Popen[bytes]", data: bytes) -> tuple[bytes, bytes]:
    if process.stdin:
        with suppress(BrokenPipeError):
            process.stdin.write(data)
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=0.1)
        checkpoint()


def _damaged(file: File, cause: str) -> InputError:
    return file.error(
        f"the workbook cannot be read ({quoted(cause)}). Save it again as .xlsx, without a "
        "password.",
        "damaged_file",
    )


def _too_large(file: File, what: str) -> TooLargeError:
    return TooLargeError.at(
        file.loc,
        f"{quoted(file.name)} has {what}. Copy its tables into a new workbook, or send them as "
        "CSV.",
        "sheet_too_large",
    )
