"""The geometry of a layer as flat arrays, whatever the format that it came in."""

import cmath
import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from app.readers.context import File, ReadContext

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

POINT, LINE, AREA = range(3)
LARGEST_COORDINATE = 1e10
_ARC_STEP = math.radians(3)
"""Chords over this angle are 0.011% shorter than their arc."""


class GeometryError(ValueError):
    """A shape that cannot be read. The message completes "its geometry ..."."""


@dataclass(frozen=True)
class Shapes:
    """Part i has the vertices `xy[starts[i]:starts[i + 1]]`, and belongs to the row `rows[i]`.

    A line has two vertices or more. A point has one, and so has an area: its centre.
    """

    xy: Floats
    starts: Indices
    rows: Indices
    kinds: Indices
    crs: str | None = None
    """As the file states it: a code such as "EPSG:27700", or WKT."""

    def of_parts(self, wanted: Mask) -> "Shapes":
        sizes = np.diff(self.starts)
        xy = self.xy[np.repeat(wanted, sizes)]
        return Shapes(xy, starts_of(sizes[wanted]), self.rows[wanted], self.kinds[wanted], self.crs)

    def of_rows(self, wanted: Mask) -> "Shapes":
        """Those of the wanted rows, which are numbered anew."""
        kept = self.of_parts(wanted[self.rows])
        return replace(kept, rows=(np.cumsum(wanted) - 1)[kept.rows])


def starts_of(sizes: Indices) -> Indices:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


class ShapeBuilder:
    """Collects the parts of one row after another. Set `row` before adding those of a row."""

    def __init__(self, file: File, context: ReadContext) -> None:
        self.row = 0
        self._file, self._context = file, context
        self._xy = array("d")
        self._starts, self._rows, self._kinds = array("q", [0]), array("q"), array("q")

    def add(self, kind: int, xy: Iterable[float]) -> None:
        """`xy` holds x and y in turn. An empty part is no part."""
        values, first = self._xy, len(self._xy)
        values.extend(xy)
        if len(values) == first:
            return
        if kind == AREA:
            xs, ys = values[first::2], values[first + 1 :: 2]
            values[first:] = array("d", [(min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2])
        elif kind == LINE and len(values) == first + 2:
            values.extend(values[first:])
        self._starts.append(len(values) // 2)
        self._rows.append(self.row)
        self._kinds.append(kind)

    def chords(self, arcs: list[float]) -> list[float]:
        """A circular string, each arc of which is given by three points, as straight pieces."""
        if not all(abs(value) < LARGEST_COORDINATE for value in arcs):
            raise GeometryError("has a coordinate that is no place on a map")
        points = [complex(x, y) for x, y in zip(arcs[::2], arcs[1::2], strict=True)]
        if points and (len(points) < 3 or len(points) % 2 == 0):
            raise GeometryError("has an arc that lacks one of its three points")
        path = arcs[:2]
        for a, b, c in zip(points[:-1:2], points[1::2], points[2::2], strict=True):
            arc = _arc(a, b, c)
            self._context.expand(4 * len(arc), self._file, "it has many arcs. Save them as lines.")
            path += [value for point in arc for value in (point.real, point.imag)]
        return path

    def shapes(self, crs: str | None) -> Shapes:
        starts, rows, kinds = (
            np.asarray(values, np.int64) for values in (self._starts, self._rows, self._kinds)
        )
        return Shapes(np.asarray(self._xy, np.float64).reshape(-1, 2), starts, rows, kinds, crs)


def _arc(a: complex, b: complex, c: complex) -> list[complex]:
    """The vertices after `a` on the circle that runs from it through `b` to `c`."""
    u, v = b - a, c - a
    cross = (u.conjugate() * v).imag
    if abs(cross) <= max(1e-6 * abs(u) * abs(v), 1e-30):
        return [b, c]
    radius = 1j * (abs(u) ** 2 * v - abs(v) ** 2 * u) / (2 * cross)  # From the centre to `a`.
    side = math.copysign(1, cross)
    angle = side * (side * cmath.phase((radius + v) * radius.conjugate()) % math.tau)
    steps = math.ceil(abs(angle) / _ARC_STEP)
    return [*(a + radius * (cmath.rect(1, angle * n / steps) - 1) for n in range(1, steps)), c]
