"""Where lines meet: at their ends, by their ids, and where one tees off the middle of another.

Lines that only cross are not connected.
"""

from dataclasses import dataclass

import numpy as np

from app.core.budget import checkpoint
from app.readers.interpret.gis.drawing import Drawing, components, in_zones
from app.readers.interpret.gis.proximity import Hits, distinct, near, spots
from app.readers.interpret.gis.shapes import Floats, Indices, Mask

EXACT_M = 0.01
"""A gap up to this is rounding, and is not worth a word."""


@dataclass(frozen=True)
class Junctions:
    ids: Indices
    """For each end, the number of its id, or -1. They may have changed places within a line."""
    gaps: Floats
    """Those that were closed, in metres."""
    kept_apart: Indices
    """Loose ends that were not joined, although a line is within the tolerance."""
    spare_tees: Hits
    """From ends that meet others, and also lie on a line. `points` holds the ends."""


def join_lines(drawing: Drawing, ids: Indices, opened_lines: Indices) -> Junctions:
    """Link the ends by their `ids` where they have one, and else by where they lie.

    A gap between two lines that are connected exactly anyway was drawn on purpose, and stays: it
    would close a loop. That does not hold near `opened_lines`, which have an open point on them.
    """
    tolerance = drawing.tolerance
    places, (starts, stops) = drawing.places[drawing.end_vertices], drawing.segments()
    if drawing.zones.any():
        places = in_zones(places, np.repeat(drawing.zones, 2))
        zones = drawing.zones[drawing.segment_lines]
        starts, stops = in_zones(starts, zones), in_zones(stops, zones)
    end_of_spot, spot = spots(places, tolerance)
    points = places[end_of_spot]
    pairs = Hits.joined([h[h.points < h.segments] for h in near(points, points, points, tolerance)])
    joint = components(len(points), pairs.points, pairs.segments)[spot]
    ids = _turned_to_fit(ids, joint)
    tees = _tees(drawing, places, end_of_spot[np.unique(spot[ids < 0])], starts, stops)
    is_loose = np.bincount(joint, np.repeat(drawing.is_live, 2))[joint] <= 1

    # First what is exact, to see which of the gaps would close a loop.
    _link_ends(drawing, ids, spot, pairs[pairs.gaps <= EXACT_M])
    is_exact = is_loose[tees.points] & (tees.gaps <= EXACT_M)
    drawing.link(tees.points[is_exact], drawing.mark(tees[is_exact]))
    island = drawing.islands()
    is_whole = ~np.isin(island, island[2 * opened_lines])

    def is_meant(a: Indices, b: Indices) -> Mask:
        return np.asarray((island[a] == island[b]) & is_whole[a])

    pairs = pairs[pairs.gaps > EXACT_M]
    a, b = end_of_spot[pairs.points], end_of_spot[pairs.segments]
    _link_ends(drawing, ids, spot, closed := pairs[~is_meant(a, b) & ((ids[a] < 0) | (ids[b] < 0))])
    wide = tees[is_loose[tees.points] & ~is_exact]
    stays = is_meant(wide.points, 2 * drawing.segment_lines[wide.segments])
    drawing.link(wide.points[~stays], drawing.mark(wide[~stays]))
    apart = np.concatenate([a[is_meant(a, b)], b[is_meant(a, b)], wide.points[stays]])
    apart = np.intersect1d(apart[ids[apart] < 0], drawing.loose_ends())
    gaps = np.concatenate([closed.gaps, wide.gaps[~stays]])
    return Junctions(ids, gaps, apart, tees[~is_loose[tees.points]])


def tee_islands(drawing: Drawing, tees: Hits, supplies: Indices) -> None:
    """Make those of the spare tees that connect something new, as two services at one joint do.

    The others are most likely joints of a cable that shares a trench with another.
    """
    island = drawing.islands()
    island[np.isin(island, island[supplies])] = -1
    tees = tees[np.argsort(tees.gaps, kind="stable")]
    a, b = island[tees.points], island[2 * drawing.segment_lines[tees.segments]]
    leader: dict[int, int] = {}

    def top(at: int) -> int:
        while (above := leader.get(at, at)) != at:
            leader[at] = leader.get(above, above)
            at = leader[at]
        return at

    wanted = np.zeros(len(a), bool)
    for tee in np.flatnonzero(a != b).tolist():
        checkpoint()
        if (one := top(int(a[tee]))) != (other := top(int(b[tee]))):
            leader[one], wanted[tee] = other, True
    drawing.link(tees.points[wanted], drawing.mark(tees[wanted]))


def _tees(drawing: Drawing, places: Floats, ends: Indices, starts: Floats, stops: Floats) -> Hits:
    """For each of `ends`, the nearest line that does not end there too. A live one comes first."""

    def best(hits: Hits) -> Hits:
        is_dead = ~drawing.is_live[drawing.segment_lines[hits.segments]]
        return hits.best(hits.points, hits.gaps + drawing.tolerance * is_dead)

    found = []
    for hits in near(places[ends], starts, stops, drawing.tolerance):
        at, lines = ends[hits.points], drawing.segment_lines[hits.segments]
        to_ends = [np.linalg.norm(places[at] - places[2 * lines + side], axis=1) for side in (0, 1)]
        is_midway = np.minimum(*to_ends) > drawing.tolerance
        found.append(best(Hits(at, hits.segments, hits.fractions, hits.gaps)[is_midway]))
    return best(Hits.joined(found))


def _link_ends(drawing: Drawing, ids: Indices, spot: Indices, pairs: Hits) -> None:
    """An end without an id takes that of an end it meets. Two ids never become one that way."""
    joint = components(int(spot.max()) + 1, pairs.points, pairs.segments)[spot]
    order = np.lexsort((ids < 0, joint))
    leaders = order[np.diff(joint[order], prepend=-1) != 0]
    free, named = np.flatnonzero(ids < 0), np.flatnonzero(ids >= 0)
    drawing.link(free, leaders[joint[free]])
    _, first, which = np.unique(ids[named], return_index=True, return_inverse=True)
    drawing.link(named, named[first[which]])


def _turned_to_fit(ids: Indices, joint: Indices) -> Indices:
    """A line may be drawn from its `to` to its `from`. Its neighbours show which way round."""
    if (ids < 0).all():
        return ids
    turned = ids.reshape(-1, 2)[:, ::-1].ravel()
    both = np.column_stack([np.concatenate([ids, turned]), np.tile(joint, 2)])
    _, which = distinct(both.astype(float))
    votes = np.where(both[:, 0] < 0, 0, np.bincount(which)[which]).reshape(2, -1, 2).sum(axis=2)
    return np.where(np.repeat(votes[1] > votes[0], 2), turned, ids)
