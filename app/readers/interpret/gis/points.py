"""Put transformers, consumers and open points on the lines."""

from dataclasses import dataclass, replace

import numpy as np

from app.readers.interpret.gis.drawing import Drawing, Pieces, in_zones
from app.readers.interpret.gis.proximity import Hits, nearest
from app.readers.interpret.gis.shapes import Floats, Indices, Mask

SYMBOL_M = 3.0
"""The size of a substation or a map symbol, by which lines may stop short of its point."""


@dataclass(frozen=True)
class Points:
    places: Floats
    zones: Indices
    """-1 for a point that names no network of the lines."""

    def __getitem__(self, wanted: Mask | Indices) -> "Points":
        return Points(self.places[wanted], self.zones[wanted])


@dataclass(frozen=True)
class Placed:
    marks: Indices
    """-1 for a point that has no line within reach."""
    gaps: Floats


def on_lines(drawing: Drawing, points: Points, reach: float, among: Mask | None = None) -> Hits:
    """The nearest place on the lines, or on those in `among`, for each point that has one."""
    if not len(points.zones):
        return Hits.joined([])
    # Of two lines that are drawn on top of each other, the live one is found.
    order = np.argsort(~drawing.is_live[drawing.segment_lines], kind="stable")
    order = order if among is None else order[among[drawing.segment_lines[order]]]
    starts, stops = (places[order] for places in drawing.segments())
    zones = drawing.zones[drawing.segment_lines[order]]
    hits = _nearest(points, Points(starts, zones), stops, drawing.tolerance, reach)
    return replace(hits, segments=order[hits.segments])


def place_on_lines(drawing: Drawing, points: Points, reach: float) -> Placed:
    return _placed(drawing, points, np.zeros(0, np.int64), reach)


def place_at_ends(drawing: Drawing, points: Points, reach: float) -> Placed:
    return _placed(drawing, points, np.arange(2 * drawing.count), reach)


def place_consumers(drawing: Drawing, points: Points, reach: float) -> Placed:
    return _placed(drawing, points, drawing.loose_ends(), reach)


def place_supplies(
    drawing: Drawing, points: Points, is_site: Mask, opened_lines: Indices, reach: float
) -> Placed:
    """A transformer that is merely near lines on which another one stands does not feed them.

    It may still feed others nearby. A substation's point or outline (`is_site`) feeds nothing if a
    transformer is there too. Lines with an open point on them may well have two transformers.
    """
    ends = np.arange(2 * drawing.count)
    placed = place_at_ends(drawing, points, reach)
    units, sites = points[~is_site], np.flatnonzero(is_site)
    twins = _nearest(points[sites], units, units.places, drawing.tolerance, reach)
    placed.marks[sites[twins.points]] = -1

    found = np.flatnonzero(placed.marks >= 0)
    found = found[np.argsort(placed.gaps[found], kind="stable")]
    marks, gaps, island, bus = (
        placed.marks[found],
        placed.gaps[found],
        drawing.islands(),
        drawing.buses(),
    )
    _, first, which = np.unique(island[marks], return_index=True, return_inverse=True)
    least, is_beside = gaps[first][which], bus[marks] == bus[marks[first][which]]
    most = np.where((least <= drawing.tolerance) & ~is_beside, drawing.tolerance, least + SYMBOL_M)
    strays = found[(gaps > most) & ~np.isin(island[marks], island[2 * opened_lines])]

    is_unfed = ~np.isin(island[ends], island[marks])
    again = _placed(drawing, points[strays], ends[is_unfed], reach, is_unfed[::2])
    is_near = again.gaps <= placed.gaps[strays] + SYMBOL_M
    placed.marks[strays] = np.where(is_near, again.marks, -1)
    placed.gaps[strays[is_near]] = again.gaps[is_near]
    return placed


def gather_feeders(
    drawing: Drawing, points: Points, placed: Placed, fed: Indices, is_free: Mask, reach: float
) -> Floats:
    """Link feeders that stop at a substation's wall to its transformer. Returns their gaps."""
    is_placed = placed.marks >= 0
    points, marks, gaps = points[is_placed], placed.marks[is_placed], placed.gaps[is_placed]
    island = drawing.islands()
    is_unfed = ~np.isin(island, island[fed]) & drawing.is_live[drawing.mark_lines]
    ends = np.flatnonzero(is_unfed[: 2 * drawing.count] & is_free)
    ends_at = _ends(drawing, ends)
    hits = _nearest(ends_at, points, points.places, drawing.tolerance, reach)
    zones = points.zones[hits.segments]
    is_own = (zones < 0) | (zones == ends_at.zones[hits.points])
    hits = hits[is_own & (hits.gaps <= gaps[hits.segments] + SYMBOL_M)]
    hits = hits.best(island[ends[hits.points]])
    drawing.link(ends[hits.points], marks[hits.segments])
    return hits.gaps


def opened(pieces: Pieces, marks: Indices, is_live: Mask) -> tuple[Pieces, Indices]:
    """Part the lines at each open point. Also gives the buses where more than two had met."""
    ends = np.column_stack([pieces.starts, pieces.ends]).ravel()
    counts = np.repeat(is_live[pieces.lines] & (pieces.starts != pieces.ends), 2)
    at = np.flatnonzero(np.isin(ends, pieces.bus_of_mark[marks]) & counts)
    buses, first, degrees = np.unique(ends[at], return_index=True, return_counts=True)
    moved = np.delete(at, first)
    xy = np.concatenate([pieces.xy_of_bus, pieces.xy_of_bus[ends[moved]]])
    ends[moved] = len(pieces.xy_of_bus) + np.arange(len(moved))
    return replace(pieces, starts=ends[::2], ends=ends[1::2], xy_of_bus=xy), buses[degrees > 2]


def near_misses(drawing: Drawing, fed_marks: Indices, reach: float) -> Hits:
    """For each island without these marks, its end that comes nearest to one with, by gap."""
    island = drawing.islands()
    is_fed = np.isin(island, island[fed_marks])[: 2 * drawing.count]
    ends = np.flatnonzero(~is_fed & np.repeat(drawing.is_live, 2))
    hits = on_lines(drawing, _ends(drawing, ends), reach, is_fed[::2] & drawing.is_live)
    hits = replace(hits, points=ends[hits.points])
    hits = hits.best(island[hits.points])
    return hits[np.argsort(hits.gaps, kind="stable")]


def _ends(drawing: Drawing, ends: Indices) -> Points:
    return Points(drawing.places[drawing.end_vertices[ends]], drawing.zones[ends // 2])


def _placed(
    drawing: Drawing, points: Points, ends: Indices, reach: float, among: Mask | None = None
) -> Placed:
    """On the nearest line, unless one of `ends` is nearly as near: a line drawn to the point."""
    marks, gaps = np.full(len(points.zones), -1), np.full(len(points.zones), np.inf)
    hits = on_lines(drawing, points, reach, among)
    gaps[hits.points] = hits.gaps
    off = hits.points[hits.gaps > drawing.tolerance]
    ends_at = _ends(drawing, ends)
    to_end = _nearest(points[off], ends_at, ends_at.places, drawing.tolerance, reach)
    least = gaps[off[to_end.points]]
    to_end = to_end[to_end.gaps <= np.minimum(3 * least, least + SYMBOL_M)]
    marks[off[to_end.points]], gaps[off[to_end.points]] = ends[to_end.segments], to_end.gaps
    hits = hits[marks[hits.points] < 0]
    marks[hits.points] = drawing.mark(hits)
    return Placed(marks, gaps)


def _nearest(points: Points, starts: Points, stops: Floats, first: float, last: float) -> Hits:
    """Within a point's own zone if there is something in reach, and else in any."""
    if not starts.zones.any() or (points.zones < 0).all():
        return nearest(points.places, starts.places, stops, first, last)
    own = nearest(
        in_zones(points.places, np.where(points.zones < 0, -2, points.zones)),
        in_zones(starts.places, starts.zones),
        in_zones(stops, starts.zones),
        first,
        last,
    )
    left = np.delete(np.arange(len(points.zones)), own.points)
    others = nearest(points.places[left], starts.places, stops, first, last)
    return Hits.joined([own, replace(others, points=left[others.points])])
