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
    inner = slice(junctions.rounds[1], None)
    parent = junctions.parent[inner]
    place, consumers_before = _shuffle(junctions, inner, stream)

    # Breadth-first order is by grid, then generation, then the number of consumers to the left.
    bits = int(junctions.size[: inner.start].max(initial=0)).bit_length()
    key = grid << (bits + len(junctions.rounds).bit_length())
    key[inner] = (1 << bits) + consumers_before
    for start, stop in pairwise(junctions.rounds[1:]):
        key[start:stop] += key[junctions.parent[start:stop]]
    order = _sorted_by(key, np.arange(len(key)))

    # A grid's parents come in runs: -1 once, then each junction's position for each offspring.
    run = np.empty_like(order)
    run[order] = np.arange(1, len(order) + 1)
    run += grid
    starts = np.ones(count + len(order) + 1, np.int64)
    starts[0], starts[1:][run] = 0, offspring
    np.cumsum(starts, out=starts)
    offsets = starts[np.append(0, np.cumsum(1 + np.bincount(grid, minlength=count)))]
    position = np.full(count + len(order), -1)
    position[run[: inner.start]] = 0
    position[run[inner]] = starts[run[parent]] + place - offsets[grid[inner]]
    return Forest(_in_runs(position, starts), offsets)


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
    owners = parent[np.flatnonzero(rank == 0)]
    degree = junctions.offspring[owners]
    edges = np.append(0, np.cumsum(degree))
    starts, slots = edges[:-1], np.arange(edges[-1])
    owner = _in_runs(np.arange(len(owners)), edges)
    first_slot = starts[owner]
    sibling = slots - first_slot
    uniforms = stream.uniforms(
        junctions.grid[owners][owner], junctions.name[owners][owner] + sibling
    )
    keys = (owner << 32) + (uniforms * 2.0**32).astype(np.int64)
    moved_to = np.empty_like(slots)
    moved_to[first_slot + _sorted_by(keys, sibling)] = slots

    start_of = np.empty_like(junctions.parent)
    start_of[owners] = starts
    start = start_of[parent]
    slot = moved_to[start + rank]
    sizes = np.ones_like(slots)
    sizes[slot] = size[crowded]
    running = np.cumsum(sizes) - sizes
    place[crowded], consumers_before[crowded] = slot - start, running[slot] - running[start]
    return place, consumers_before


def _in_runs(values: Ints, edges: Ints) -> Ints:
    """Each value from its edge up to the next. For short runs, this is faster than `repeat`."""
    steps = np.zeros(edges[-1], np.int64)
    steps[edges[:-1]] = np.diff(values, prepend=0)
    return np.cumsum(steps, out=steps)


def _sorted_by(keys: Ints, labels: Ints) -> Ints:
    """The labels in the order of their keys, and then their own. Neither may be negative.

    Sorting numbers is several times faster than finding their order, so where there is room, a
    label rides in the low bits of its key.
    """
    bits = int(labels.max(initial=0)).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return labels[np.lexsort((labels, keys))]
    packed = (keys << bits) | labels
    packed.sort()
    return packed & ((1 << bits) - 1)
