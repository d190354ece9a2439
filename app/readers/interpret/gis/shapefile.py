"""ESRI shapefiles: shapes in .shp, attributes in .dbf, the CRS in .prj, the encoding in .cpg."""

import struct
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from app.core.budget import checkpoint
from app.core.errors import InputError, for_each, quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.gis.attributes import table_of_layer
from app.readers.interpret.gis.dbase import Dbase
from app.readers.interpret.gis.shapes import AREA, LINE, POINT, ShapeBuilder
from app.readers.interpret.tables.table import Table

_MAGIC = b"\0\0\x27\x0a"
_HEADER = 100
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".qmd", ".sbn", ".sbx")
_POINTS, _LINES, _POLYGONS, _MULTIPOINTS = ((n, n + 10, n + 20) for n in (1, 3, 5, 8))
"""Shape types: plain, with heights, and with measures. Those come after the x and y."""


def read_all(files: list[File], context: ReadContext) -> list[Table]:
    """Claim the files that are parts of a shapefile, which share a name but for its ending."""
    sets: dict[str, dict[str, File]] = defaultdict(dict)
    for file in files:
        if file.format is None and file.suffix in _PARTS:
            sets[file.title.casefold()][file.suffix] = file
    whole = [parts for parts in sets.values() if ".shp" in parts]
    for parts in sets.values():
        if ".shp" not in parts and ".dbf" in parts:
            parts[".dbf"].warn("Left out, as its .shp file is missing. Send all parts together.")
    return [table for tables in for_each(lambda p: _read(p, context), whole) for table in tables]


def _read(parts: dict[str, File], context: ReadContext) -> list[Table]:
    shp = parts[".shp"]
    for part in parts.values():
        part.format = "shapefile"
        if part is not shp:
            part.note(f"Part of {quoted(shp.name)}.")
    builder = ShapeBuilder(shp, context)
    count = _read_shapes(shp, parts.get(".shx"), builder)
    prj = parts[".prj"].data.decode("utf-8-sig", "replace").strip() if ".prj" in parts else ""
    shapes = builder.shapes(prj or None)
    if ".dbf" not in parts:
        shp.warn("Its .dbf file is missing, so it has no attributes, such as voltage or status.")
        return table_of_layer(shp, None, [], lambda *_: [], count, shapes, context)
    dbase = Dbase(parts[".dbf"], parts.get(".cpg"), context.options.encoding)
    if len(dbase.is_live) != count:
        raise shp.error(
            f"it has {count:,} shape(s), but its .dbf file has {len(dbase.is_live):,} row(s). "
            "Export the layer again, and send all its parts.",
            "damaged_file",
        )
    shapes, count = shapes.of_rows(dbase.is_live), int(dbase.is_live.sum())
    return table_of_layer(shp, None, dbase.names, dbase.column, count, shapes, context)


def _read_shapes(shp: File, shx: File | None, builder: ShapeBuilder) -> int:
    if not shp.data.startswith(_MAGIC) or len(shp.data) < _HEADER:
        raise _damaged(shp)
    count, left = 0, len(shp.data)
    view = memoryview(shp.data)
    try:
        for builder.row, start in enumerate(_offsets(shp.data, shx)):
            checkpoint()
            size = 2 * struct.unpack_from(">I", view, start + 4)[0]
            # An index that names one record many times must not multiply the work.
            if (left := left - size - 8) < 0 or start + 8 + size > len(view):
                raise _damaged(shp, "feature", count + 1)
            _add(builder, view[start + 8 : start + 8 + size])
            count += 1
    except (struct.error, ValueError):
        raise _damaged(shp, "feature", count + 1) from None
    return count


def _offsets(data: bytes, shx: File | None) -> Iterator[int]:
    """Editing leaves dead records in a .shp, which only the index tells from the live ones."""
    if shx and shx.data.startswith(_MAGIC) and len(shx.data) >= _HEADER:
        index = np.frombuffer(shx.data, ">u4", (len(shx.data) - _HEADER) // 8 * 2, _HEADER)
        yield from (2 * index[::2].astype(np.int64)).tolist()
        return
    start, end = _HEADER, 2 * struct.unpack_from(">I", data, 24)[0]
    while start < end:
        yield start
        start += 8 + 2 * struct.unpack_from(">I", data, start + 4)[0]


def _add(builder: ShapeBuilder, record: memoryview) -> None:
    (kind,) = struct.unpack_from("<I", record)
    if kind in _POINTS:
        builder.add(POINT, struct.unpack_from("<2d", record, 4))
    elif kind in _MULTIPOINTS:
        xy = _coordinates(record, 40, struct.unpack_from("<I", record, 36)[0])
        for point in zip(xy[::2], xy[1::2], strict=True):
            builder.add(POINT, point)
    elif kind in _LINES or kind in _POLYGONS:
        parts, points = struct.unpack_from("<2I", record, 36)
        firsts = struct.unpack_from(f"<{parts}I", record, 44)
        xy = _coordinates(record, 44 + 4 * parts, points)
        if kind in _POLYGONS:
            builder.add(AREA, xy)
            return
        for first, last in pairwise([*firsts, points]):
            if first > last:
                raise ValueError
            builder.add(LINE, xy[2 * first : 2 * last])
    elif kind:
        raise ValueError


def _coordinates(record: memoryview, start: int, points: int) -> "array[float]":
    return array("d", struct.unpack_from(f"<{2 * points}d", record, start))


def _damaged(shp: File, *place: str | int) -> InputError:
    return shp.error(
        "it is damaged, incomplete, or holds shapes other than points, lines and polygons. "
        "Export the layer again, and send all its parts.",
        "damaged_file",
        *place,
    )
