"""The dBASE table that holds a shapefile's attributes. Only the columns asked for are decoded."""

import re
import struct
from contextlib import suppress

import numpy as np

from app.core.budget import checkpoint
from app.core.errors import InputError, quoted
from app.readers.context import File
from app.readers.open.text import GUESSED, is_encoding

_LANGUAGE_DRIVERS = {
    0x01: "cp437", 0x02: "cp850", 0x03: "cp1252", 0x13: "cp932", 0x4D: "cp936", 0x4E: "cp949",
    0x4F: "cp950", 0x64: "cp852", 0x65: "cp866", 0x66: "cp865", 0xC8: "cp1250", 0xC9: "cp1251",
    0xCA: "cp1254", 0xCB: "cp1253", 0xCC: "cp1257",
}  # fmt: skip
"""The code pages that a header can name, for text that is not UTF-8 and has no .cpg."""
_TRUTH = dict.fromkeys("TtYy", "true") | dict.fromkeys("FfNn", "false")


class Dbase:
    def __init__(self, file: File, cpg: File | None, encoding: str | None) -> None:
        self._file, data = file, file.data
        if len(data) < 32:
            raise self._damaged()
        count, start, width = struct.unpack_from("<IHH", data, 4)
        if not width or start < 32 or start + count * width > len(data):
            raise self._damaged()
        self._stated = encoding or (cpg and _code_page(cpg))
        self._fields: list[tuple[str, int, int]] = []
        names, offset = [], 1
        for at in range(32, start - 31, 32):
            if data[at] == 0x0D:
                break
            name, kind, size = struct.unpack_from("<11sc4xB", data, at)
            names.append(name.partition(b"\0")[0])
            self._fields.append((kind.decode("latin-1"), offset, size))
            offset += size
        if offset > width:
            raise self._damaged()
        self.names = self._decoded(names)
        self._rows = np.frombuffer(data, np.uint8, count * width, start).reshape(count, width)
        self.is_live = self._rows[:, 0] != ord("*")
        """For each row, whether it has not been deleted."""
        self._live = np.flatnonzero(self.is_live)

    def column(self, at: int, most: int) -> list[object]:
        checkpoint()
        kind, offset, size = self._fields[at]
        if not size:
            return [None] * most
        block = np.ascontiguousarray(self._rows[self._live[:most], offset : offset + size])
        cells = block.view(f"S{size}").ravel().tolist()
        unique = list(dict.fromkeys(cells))
        values = (_value(kind, text) for text in self._decoded(unique))
        return list(map(dict(zip(unique, values, strict=True)).__getitem__, cells))

    def _decoded(self, cells: list[bytes]) -> list[str]:
        if self._stated and is_encoding(self._stated):
            # A value is cut at its field's width, which may be in the middle of a character.
            with suppress(UnicodeError):
                return [cell.decode(self._stated, "replace").strip("\0 ") for cell in cells]
        with suppress(UnicodeError):
            return [cell.decode().strip("\0 ") for cell in cells]
        if not (driver := _LANGUAGE_DRIVERS.get(self._file.data[29])):
            self._file.warn(GUESSED)
        return [cell.decode(driver or "cp1252", "replace").strip("\0 ") for cell in cells]

    def _damaged(self) -> InputError:
        return self._file.error(
            "it is damaged or incomplete. Export the layer again, and send all its parts.",
            "damaged_file",
        )


def _value(kind: str, text: str) -> object:
    if kind in "NF":
        with suppress(ValueError):
            return int(text) if text.isdigit() else float(text)
        return text.strip("*")  # Stars stand for no value.
    return _TRUTH.get(text) if kind == "L" else text


def _code_page(cpg: File) -> str | None:
    """A .cpg holds a name such as "UTF-8", or a number such as "1252" or "88591"."""
    name = cpg.data[:100].decode("utf-8-sig", "replace").strip()
    if number := re.fullmatch(r"(?:ANSI |OEM )?(\d+)|8859-(\d+)", name):
        page = number[1] or "8859" + number[2]
        name = f"iso8859-{page[4:]}" if page.startswith("8859") else f"cp{page}"
    if is_encoding(name):
        return name
    cpg.warn(f'{quoted(name)} is not a known encoding. Set "encoding" if names look wrong.')
    return None
