"""Turns a batch's junctions into ordered trees: shuffles siblings, and numbers the vertices."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.core.arrays import Ints
from app.core.forest import Forest
from app.core.randomness import Stream

BITS = 17
"""Enough for any number of consumers, offspring or generations."""


@dataclass(frozen=True)
class Junctions:
    """Every junction of a batch: the roots, and then each round's, after their parents."""

    grid: Ints
    name: Ints
    """The first of the 2**BITS positions that the junction has in each of its grid's streams."""
    size: Ints
    parent: Ints
    """An index into these arrays; -1 for a root."""
    rank: Ints
    """Among its sibling junctions: 0 for the largest."""
    offspring: Ints
    rounds: list[int]
    """Where each round starts, and where the last one ends."""


def arrange(junctions: Junctions, count: int, stream: Stream) -> Forest:
    """The `count` grids, of which those with no junction are a single vertex."""
    grid, offspring = junctions.grid, junctions.offspring
    inner = slice(np.count_nonzero(junctions.parent < 0), None)
    parent = junctions.parent[inner]
    place, consumers_before = _shuffle(junctions, inner, stream)

    # Breadth-first order is by grid, then generation, then the number of consumers to the left.
    key = grid << 2 * BITS
    key[inner] = (1 << BITS) + consumers_before
    for start, stop in pairwise(junctions.rounds[1:]):
        key[start:stop] += key[junctions.parent[start:stop]]
    order = np.argsort(key)

    offsets = np.zeros(count + 1, np.int64)
    np.cumsum(1 + np.bincount(grid, offspring, count).astype(np.int64), out=offsets[1:])
    degree = offspring[order]
    eldest = np.empty_like(order)
    eldest[order] = np.cumsum(degree) - degree
    eldest += (np.arange(1, count + 1) - offsets[:-1])[grid]
    position = np.zeros_like(order)
    position[inner] = eldest[parent] + place
    parents = np.full(offsets[-1], -1, np.int64)
    has_parent = np.ones(offsets[-1], np.bool_)
    has_parent[offsets[:-1]] = False
    parents[has_parent] = np.repeat(position[order], degree)
    return Forest(parents, offsets)


def _shuffle(junctions: Junctions, inner: slice, stream: Stream) -> tuple[Ints, Ints]:
    """For each inner junction, how many siblings come before it, and how many consumers in them.

    Each offspring draws a uniform, the sub-junctions first by rank, and siblings sort by these.
    Two siblings need only the first one's, and consumers alone need none.
    """
    parent, rank, size = junctions.parent[inner], junctions.rank[inner], junctions.size[inner]
    in_pair = junctions.offspring[parent] == 2
    swapped = stream.uniforms(junctions.grid[inner], junctions.name[parent]) > 0.5
    place = rank ^ swapped
    consumers_before = place * (junctions.size[parent] - size)

    crowded = np.flatnonzero(~in_pair)
    parent, rank = parent[crowded], rank[crowded]
    owners = parent[rank == 0]
    degree = junctions.offspring[owners]
    starts = np.cumsum(degree) - degree
    slots = np.arange(degree.sum())
    uniforms = stream.uniforms(
        junctions.grid[owners].repeat(degree),
        (junctions.name[owners] - starts).repeat(degree) + slots,
    )
    keys = (starts << 32).repeat(degree) + (uniforms * 2.0**32).astype(np.int64)
    moved_to = np.empty_like(slots)
    moved_to[np.argsort(keys, kind="stable")] = slots

    start_of = np.empty_like(junctions.parent)
    start_of[owners] = starts
    start = start_of[parent]
    slot = moved_to[start + rank]
    sizes = np.ones_like(slots)
    sizes[slot] = size[crowded]
    running = np.cumsum(sizes) - sizes
    place[crowded], consumers_before[crowded] = slot - start, running[slot] - running[start]
    return place, consumers_before
