"""The one place where bytes become text."""

import codecs
import io
import re
from collections.abc import Iterator

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import File

GUESSED = 'Text that is not UTF-8 was read as Windows-1252. Set "encoding" if it is in another.'

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_NOT_CHARACTER_SETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_WINDOWS_1252 = {
    0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)
}
"""For bytes that are not UTF-8. Unassigned ones are kept, so ids that differ still differ."""
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_HEAD = 2**16


def is_encoding(name: str) -> bool:
    try:
        b"0".decode(name, "ignore")
        return codecs.lookup(name).name not in _NOT_CHARACTER_SETS
    except (LookupError, ValueError):
        return False


def head(file: File, encoding: str | None) -> str:
    """The start of the text, to recognise a format by. It is empty for a binary file."""
    start = file.data[:_HEAD]
    known = _evident_encoding(start) or (encoding if encoding and is_encoding(encoding) else None)
    text = start.decode(known or "utf-8", "replace")
    is_binary = len(set(_CONTROL.findall(text[:4096]))) > 2
    return "" if is_binary else _tidy(text).lstrip()


def decode(file: File, encoding: str | None) -> str:
    """The text, with plain line ends. A byte-order mark outranks `encoding`."""
    known = _evident_encoding(file.data[:_HEAD]) or encoding
    if known and not is_encoding(known):
        raise file.error(
            f'{quoted(known)} is not a text encoding. Set "encoding" to one such as "cp1252".',
            "encoding",
        )
    try:
        return _tidy(file.data.decode(known or "utf-8"))
    except UnicodeDecodeError as error:
        if known:
            line = file.data[: error.start].decode(known, "replace").count("\n") + 1
            raise file.error(
                f'the text is not valid {known}. Save it as UTF-8, or set "encoding".',
                "encoding",
                *("line", line),
            ) from None
    file.warn(GUESSED)
    return _tidy(file.data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252))


def lines(file: File, text: str, longest: int = 2**20) -> Iterator[str]:
    """Each line with its end, without holding a second copy of the text."""
    start = 0
    while start < len(text):
        checkpoint()
        end = text.find("\n", start + _HEAD) + 1 or len(text)
        if end - start > _HEAD + longest:
            raise file.error(
                f"the line is over {longest:,} characters long. Check the file's line ends.",
                "long_line",
                *("line", text.count("\n", 0, end - 1) + 1),
            )
        yield from io.StringIO(text[start:end])
        start = end


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0) > len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0) > len(odd) / 10:
        return "utf-16-be"
    return None


def _tidy(text: str) -> str:
    """Joined files have byte-order marks inside, exports pad with NUL, and DOS ends with Ctrl-Z."""
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\0", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
