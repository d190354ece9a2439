"""Which points lie near which points and segments, in time that is in proportion to their number.

A k-d tree is only ever asked for a bounded number of neighbours, and approximately, with a margin
that makes the answer exact. So no arrangement of points makes one query slow, and the number of
queries is held to an allowance.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from app.core.budget import checkpoint
from app.readers.interpret.gis.shapes import Floats, Indices, Mask

_NEIGHBOURS = 8
_SLACK = 0.2
_CELLS_AT_ONCE = 2**18
_FREE_STEPS, _STEPS_PER_ITEM = 5_000_000, 200


class CrowdedError(Exception):
    """So much lies close together that comparing it all would take quadratic time."""


@dataclass(frozen=True)
class Hits:
    """Point `points[i]` is `gaps[i]` away from the place `fractions[i]` along `segments[i]`."""

    points: Indices
    segments: Indices
    fractions: Floats
    gaps: Floats

    def __getitem__(self, wanted: Mask | Indices) -> "Hits":
        return Hits(
            self.points[wanted], self.segments[wanted], self.fractions[wanted], self.gaps[wanted]
        )

    @classmethod
    def joined(cls, hits: "list[Hits]") -> "Hits":
        whole, real = np.zeros(0, np.int64), np.zeros(0)
        return cls(
            np.concatenate([whole, *(h.points for h in hits)]),
            np.concatenate([whole, *(h.segments for h in hits)]),
            np.concatenate([real, *(h.fractions for h in hits)]),
            np.concatenate([real, *(h.gaps for h in hits)]),
        )

    def best(self, groups: Indices, costs: Floats | None = None) -> "Hits":
        """The nearest, or else the cheapest, hit of each group, in the order of the groups."""
        order = np.lexsort((self.segments, self.gaps if costs is None else costs, groups))
        return self[order[np.diff(groups[order], prepend=-1) != 0]]


def distinct(points: Floats) -> tuple[Indices, Indices]:
    """Where each distinct point first occurs, and for every point which of those it is."""
    order = np.lexsort(points.T)
    is_new = np.ones(len(order), bool)
    is_new[1:] = (points[order[1:]] != points[order[:-1]]).any(axis=1)
    which = np.empty(len(order), np.int64)
    which[order] = np.cumsum(is_new) - 1
    checkpoint()
    return order[is_new], which


def spots(points: Floats, tolerance: float) -> tuple[Indices, Indices]:
    """As `distinct`, but a crowd of points within one small cell counts as one point."""
    first, which = distinct(points)
    cell_first, cell = distinct(np.floor(points[first] / (tolerance / 2)))
    is_crowded = np.bincount(cell)[cell] > _NEIGHBOURS
    kept, merged = np.unique(
        np.where(is_crowded, cell_first[cell], np.arange(len(first))), return_inverse=True
    )
    return first[kept], merged[which]


def near(points: Floats, starts: Floats, ends: Floats, radius: float) -> Iterator[Hits]:
    """Every point and segment that are within `radius`. A pair may be given more than once.

    Each segment looks for points in the ball around it. Where there are too many, a long segment
    looks again in two halves, and a short one asks for more.
    """
    if not len(points) or not len(starts):
        return
    # Only cells that are halved as they are stay fat, which is what bounds a query.
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    steps = _FREE_STEPS + _STEPS_PER_ITEM * (len(points) + len(starts))
    lengths = np.linalg.norm(ends - starts, axis=1)
    waiting = [(np.arange(len(starts)), np.full(len(starts), 0.5), 0.5, _NEIGHBOURS)]
    while waiting:
        segments, middles, half, count = waiting.pop()
        if len(segments) > (most := max(_CELLS_AT_ONCE // count, 1)):
            waiting.append((segments[most:], middles[most:], half, count))
            segments, middles = segments[:most], middles[:most]
        centres = starts[segments] + middles[:, None] * (ends[segments] - starts[segments])
        if (steps := steps - len(segments) * count) < 0:
            raise CrowdedError
        found = _neighbours(tree, centres, lengths[segments] * half + radius, count)
        is_full = found[:, -1] < len(points)
        rows, columns = np.nonzero((found < len(points)) & ~is_full[:, None])
        hits = _measured(points, starts, ends, found[rows, columns], segments[rows])
        yield hits[hits.gaps <= radius]
        is_long = lengths[segments] * half > radius
        if (split := is_full & is_long).any():
            halves = (middles[split, None] + [-half / 2, half / 2]).ravel()
            waiting.append((np.repeat(segments[split], 2), halves, half / 2, count))
        if (again := is_full & ~is_long).any():
            waiting.append((segments[again], middles[again], half, count * 4))


def nearest(points: Floats, starts: Floats, ends: Floats, first: float, last: float) -> Hits:
    """The nearest segment within `last` of each point that has one. The search widens from `first`.

    Of segments that are equally near, the first is taken.
    """
    unique, which = distinct(points)
    left, found, radius = np.arange(len(unique)), [], min(first, last)
    while len(left):
        batches = near(points[unique[left]], starts, ends, radius)
        hits = Hits.joined([batch.best(batch.points) for batch in batches])
        hits = hits.best(hits.points)
        found.append(Hits(left[hits.points], hits.segments, hits.fractions, hits.gaps))
        left = np.delete(left, hits.points) if radius < last else left[:0]
        radius = min(max(radius * 4, 1.0), last)
    hits = Hits.joined(found)
    hit_of = np.full(len(unique), -1)
    hit_of[hits.points] = np.arange(len(hits.points))
    placed = np.flatnonzero(hit_of[which] >= 0)
    hits = hits[hit_of[which[placed]]]
    return Hits(placed, hits.segments, hits.fractions, hits.gaps)


def _neighbours(tree: KDTree, centres: Floats, radii: Floats, count: int) -> Indices:
    """A row that is not full holds every point within its radius. `tree.n` fills the rest."""
    found = np.empty((len(centres), count), np.int64)
    sizes = np.ceil(2 * np.log2(radii))
    for size in np.unique(sizes):
        checkpoint()
        bound = 2 ** (size / 2) * (1 + _SLACK) * (1 + 1e-9)
        rows = sizes == size
        found[rows] = tree.query(centres[rows], count, _SLACK, distance_upper_bound=bound)[1]
    return found


def _measured(points: Floats, starts: Floats, ends: Floats, at: Indices, segments: Indices) -> Hits:
    along, offset = ends[segments] - starts[segments], points[at] - starts[segments]
    squares = np.einsum("ij,ij->i", along, along)
    fractions = np.clip(np.einsum("ij,ij->i", along, offset) / np.maximum(squares, 1e-30), 0, 1)
    gaps = np.linalg.norm(offset - fractions[:, None] * along, axis=1)
    return Hits(at, segments, fractions, gaps)
