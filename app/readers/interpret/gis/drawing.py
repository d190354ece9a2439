"""The lines of all layers together, and the marks on them at which there is a bus."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from app.core.budget import checkpoint
from app.readers.interpret.gis.proximity import Hits
from app.readers.interpret.gis.shapes import Floats, Indices, Mask

_ZONES_APART = 1e5
"""Metres, along an axis of their own."""


def components(count: int, a: Indices, b: Indices) -> Indices:
    """For each of `count` things, the number of its group when each `a[i]` joins `b[i]`."""
    checkpoint()
    graph = coo_array((np.ones(len(a), bool), (a, b)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def in_zones(places: Floats, zones: Indices) -> Floats:
    """Places such that nothing in one zone is near anything in another."""
    return np.column_stack([places, zones * _ZONES_APART])


@dataclass(frozen=True)
class Pieces:
    """The lines as cut at their buses. Piece i is the share `shares[i]` of the line `lines[i]`."""

    lines: Indices
    starts: Indices
    ends: Indices
    shares: Floats
    bus_of_mark: Indices
    xy_of_bus: Floats

    def turn(self, pieces: Indices) -> None:
        self.starts[pieces], self.ends[pieces] = self.ends[pieces], self.starts[pieces]


class Drawing:
    """Line i runs through the vertices `starts[i]` to `starts[i + 1] - 1`.

    A mark is a place on a line, and marks that are linked are one bus. The marks 2i and 2i + 1
    are the ends of line i. Lines in different zones belong to different networks.
    """

    def __init__(
        self,
        xy: Floats,
        measured: tuple[Floats, Floats],
        starts: Indices,
        *,
        zones: Indices,
        is_live: Mask,
        tolerance: float,
    ) -> None:
        self.xy, self.zones, self.is_live, self.tolerance = xy, zones, is_live, tolerance
        self.places, steps = measured
        self.count = len(starts) - 1
        self.end_vertices = np.column_stack([starts[:-1], starts[1:] - 1]).ravel()
        self.segment_vertices = np.delete(np.arange(len(xy)), starts[1:] - 1)
        self.segment_lines = np.repeat(np.arange(self.count), np.diff(starts) - 1)
        self._steps = steps[self.segment_vertices]
        self._before = np.cumsum(self._steps) - self._steps
        self._before -= self._before[starts[:-1] - np.arange(self.count)][self.segment_lines]
        self.lengths = np.bincount(self.segment_lines, self._steps, self.count)
        self.mark_lines = np.repeat(np.arange(self.count), 2)
        self._mark_along = np.column_stack([np.zeros(self.count), self.lengths]).ravel()
        self._mark_xy = xy[self.end_vertices]
        self._links = np.zeros((2, 0), np.int64)

    def segments(self) -> tuple[Floats, Floats]:
        return self.places[self.segment_vertices], self.places[self.segment_vertices + 1]

    def link(self, a: Indices, b: Indices) -> None:
        self._links = np.column_stack([self._links, np.stack([a, b])])

    def mark(self, hits: Hits) -> Indices:
        """A mark at each of these places: the line's end if that is within the tolerance."""
        lines, vertices = self.segment_lines[hits.segments], self.segment_vertices[hits.segments]
        along = self._before[hits.segments] + hits.fractions * self._steps[hits.segments]
        left = self.lengths[lines] - along
        marks = 2 * lines + (left < along)
        is_new = np.minimum(along, left) > self.tolerance
        marks[is_new] = len(self.mark_lines) + np.arange(is_new.sum())
        xy = self.xy[vertices] + hits.fractions[:, None] * (
            self.xy[vertices + 1] - self.xy[vertices]
        )
        self.mark_lines = np.concatenate([self.mark_lines, lines[is_new]])
        self._mark_along = np.concatenate([self._mark_along, along[is_new]])
        self._mark_xy = np.concatenate([self._mark_xy, xy[is_new]])
        return marks

    def buses(self) -> Indices:
        """For each mark, a number that it shares with those linked to it."""
        return components(len(self.mark_lines), *self._links)

    def islands(self) -> Indices:
        """For each mark, a number that it shares with all that live lines connect it to."""
        on_live = np.flatnonzero(self.is_live[self.mark_lines])
        along = np.stack([on_live, 2 * self.mark_lines[on_live]])
        return components(len(self.mark_lines), *np.column_stack([self._links, along]))

    def loose_ends(self) -> Indices:
        """The ends of lines that meet nothing."""
        buses = self.buses()
        return np.flatnonzero(np.bincount(buses)[buses[: 2 * self.count]] == 1)

    def pieces(self) -> Pieces:
        """Marks that follow each other along a line within the tolerance are one bus."""
        order = np.lexsort((self._mark_along, self.mark_lines))
        is_inner, along = order >= 2 * self.count, self._mark_along[order]
        repeats = 1 + np.flatnonzero(
            is_inner[1:] & is_inner[:-1] & (np.diff(along) <= self.tolerance)
        )
        self.link(order[repeats], order[repeats - 1])
        order = np.delete(order, repeats)
        is_piece = self.mark_lines[order[1:]] == self.mark_lines[order[:-1]]
        first, last = order[:-1][is_piece], order[1:][is_piece]
        lines, buses = self.mark_lines[first], self.buses()
        lengths, whole = self._mark_along[last] - self._mark_along[first], self.lengths[lines]
        shares = np.divide(lengths, whole, out=np.ones(len(lines)), where=whole > 0)
        xy = self._mark_xy[np.unique(buses, return_index=True)[1]]
        return Pieces(lines, buses[first], buses[last], shares, buses, xy)
