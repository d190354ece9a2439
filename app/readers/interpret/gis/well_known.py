"""Well-known text and well-known binary, with heights, measures, arcs and PostGIS's SRID."""

import math
import re
import struct
from collections.abc import Iterator

from app.core.budget import checkpoint
from app.readers.interpret.gis.shapes import (
    AREA,
    LINE,
    POINT,
    GeometryError,
    ShapeBuilder,
)

_TYPES = {
    1: "POINT", 2: "LINESTRING", 3: "POLYGON", 4: "MULTIPOINT", 5: "MULTILINESTRING",
    6: "MULTIPOLYGON", 7: "GEOMETRYCOLLECTION", 8: "CIRCULARSTRING", 9: "COMPOUNDCURVE",
    10: "CURVEPOLYGON", 11: "MULTICURVE", 12: "MULTISURFACE",
}  # fmt: skip
"""By their codes in WKB."""
_NAMES = "|".join(_TYPES.values())
_START = re.compile(
    rf"\s*(?:SRID=(\d{{1,9}});\s*)?(?=(?:{_NAMES})\s*(?:Z?M?\s*)?(?:\(|EMPTY))", re.I
)
_HEX = re.compile(
    r"(?:\\x|0x)?((?:01[\da-f]{4}00[\da-f]0|00[\da-f]000[\da-f]{4})[\da-f]{8,})", re.I
)
_PLAIN_LINE = re.compile(r"LINESTRING ?\(([^\s,]+) ([^\s,]+), ?([^\s,]+) ([^\s,]+)\)")
_TOKEN = re.compile(rf"[\s,]*+(?:({_NAMES})\s*+Z?M?|(EMPTY)|\(([^()A-DF-Z]++)\)|(\()|(\)))", re.I)
_AREAS = {"POLYGON", "MULTIPOLYGON", "CURVEPOLYGON", "MULTISURFACE"}
_DEEPEST = 8

_Run = tuple[list[str], list[float]]
"""The types that enclose a run of coordinates, outermost first, and its x and y in turn."""


def add_text(builder: ShapeBuilder, cell: str) -> int | None:
    """Add the shape in a table's cell. Returns its SRID, if it states one."""
    try:
        if plain := _PLAIN_LINE.fullmatch(cell):
            builder.add(LINE, list(map(float, plain.groups())))
            return None
        if start := _START.match(cell):
            _add_runs(builder, _text_runs(cell.rstrip(), start.end()))
            return int(start[1]) if start[1] else None
        if binary := _HEX.fullmatch(cell):
            return add_binary(builder, bytes.fromhex(binary[1]))
    except GeometryError:
        raise
    except ValueError:
        raise GeometryError("has a coordinate that is not a number") from None
    raise GeometryError("is not WKT such as LINESTRING (0 0, 10 5)")


def add_binary(builder: ShapeBuilder, data: bytes, offset: int = 0) -> int | None:
    reader = _Binary(data, offset)
    try:
        _add_runs(builder, reader.runs([]))
    except (struct.error, IndexError):
        raise GeometryError("is cut short") from None
    return reader.srid


def _add_runs(builder: ShapeBuilder, runs: Iterator[_Run]) -> None:
    """The pieces of a compound curve are one line, and the rings of all polygons one area."""
    curve: list[float] = []
    area: list[float] = []
    for types, xy in runs:
        checkpoint()
        if not _AREAS.isdisjoint(types):
            area += xy
        elif types[-1] in ("POINT", "MULTIPOINT"):
            for point in zip(xy[::2], xy[1::2], strict=True):
                if not all(map(math.isnan, point)):  # How WKB writes an empty point.
                    builder.add(POINT, point)
        else:
            path = builder.chords(xy) if types[-1] == "CIRCULARSTRING" else xy
            if "COMPOUNDCURVE" in types and curve[-2:] == path[:2]:
                curve += path[2:]
            else:
                builder.add(LINE, curve)
                curve = path
    builder.add(LINE, curve)
    builder.add(AREA, area)


def _text_runs(text: str, at: int) -> Iterator[_Run]:
    types: list[str] = []
    name = ""
    while token := _TOKEN.match(text, at):
        at = token.end()
        word, _, numbers, opening, closing = token.groups()
        if word:
            name = word.upper()
            continue
        own = name or types[-1]
        name = ""
        if numbers:
            points = [point.split() for point in numbers.split(",")]
            if not all(2 <= len(point) <= 4 for point in points):
                raise GeometryError("has a point without x and y, or with decimal commas")
            yield [*types, own], [float(value) for point in points for value in point[:2]]
        elif opening:
            types.append(own)
        elif closing and types:
            types.pop()
        if not types or len(types) > _DEEPEST:
            break
    if types or at < len(text):
        raise GeometryError("is not valid WKT, or is cut short, as by a spreadsheet's cell limit")


class _Binary:
    def __init__(self, data: bytes, offset: int) -> None:
        self.srid: int | None = None
        self._data, self._at = data, offset

    def runs(self, outer: list[str]) -> Iterator[_Run]:
        order = "<" if self._data[self._at] else ">"
        self._at += 1
        code = self._count(order)
        if code & 0x20000000:
            self.srid = self._count(order)
        extra, number = divmod(code & 0x1FFFFFFF, 1000)
        if number not in _TYPES or extra > 3 or len(outer) > _DEEPEST:
            raise GeometryError("is of a type that is neither a point, a line nor a polygon")
        width = 2 + (extra.bit_count() or (code >> 30).bit_count())
        types = [*outer, _TYPES[number]]
        if types[-1] == "POINT":
            yield types, self._points(order, 1, width)
        elif types[-1] in ("LINESTRING", "CIRCULARSTRING"):
            yield types, self._points(order, self._count(order), width)
        elif types[-1] == "POLYGON":
            for _ in range(self._count(order)):
                yield types, self._points(order, self._count(order), width)
        else:
            for _ in range(self._count(order)):
                yield from self.runs(types)

    def _count(self, order: str) -> int:
        self._at += 4
        return int(struct.unpack_from(order + "I", self._data, self._at - 4)[0])

    def _points(self, order: str, count: int, width: int) -> list[float]:
        values = struct.unpack_from(f"{order}{count * width}d", self._data, self._at)
        self._at += 8 * len(values)
        if width == 2:
            return list(values)
        return [value for at, value in enumerate(values) if at % width < 2]
