"""Draws a batch of grids: first what hangs below each junction, then in which order.

Until siblings are shuffled, a grid's consumers are numbered so that a junction holds a run of
them: its branches from the smallest to the largest, and then its own. The run's start and length
name the junction, and so fix the positions of its uniforms. No draw depends on the order in
which the work is done, or on the other grids. Nothing here may change once released.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import TooLargeError
from app.core.forest import Forest
from app.core.randomness import Stream
from app.core.splitting import choices
from app.core.splitting.choices import ROOT, STYLE_WEIGHTS, STYLES
from app.core.splitting.rules import Rule

_BITS = 17
"""Enough for any number of consumers, offspring or generations."""


@dataclass(frozen=True, eq=False)
class SplittingSampler:
    rules: tuple[Rule, ...]
    reach: int
    low: int
    size_cdf: Floats
    """P(consumers <= low), P(consumers <= low + 1), ..., 1."""
    mean_vertices: float
    max_vertices: int

    def sample(self, seed: int, indices: Ints) -> Forest:
        rows = np.arange(len(indices))
        grids = Stream(seed, indices, "splitting.grid")
        consumers = self.low + np.searchsorted(self.size_cdf, grids.uniforms(rows, 0))
        style = STYLES[np.searchsorted(np.cumsum(STYLE_WEIGHTS), grids.uniforms(rows, 1))]
        self._check_size(consumers, indices)
        junctions = _Growth(self, Stream(seed, indices, "splitting.choices"), style).run(consumers)
        forest = _arrange(junctions, len(indices), Stream(seed, indices, "splitting.order"))
        self._check_size(forest.sizes, indices)
        return forest

    def _check_size(self, vertices: Ints, indices: Ints) -> None:
        if (over := indices[vertices > self.max_vertices]).size:
            raise TooLargeError.at(
                (),
                f"Grid {over[0]} has more than {self.max_vertices:,} vertices, the limit for one "
                "grid. Ask for fewer `consumers`.",
                "grid_too_large",
            )


@dataclass(frozen=True)
class _Junctions:
    """Every junction of a batch: the roots, and then each round's, after their parents."""

    grid: Ints
    name: Ints
    size: Ints
    parent: Ints
    """An index into these arrays; -1 for a root."""
    rank: Ints
    """Among its sibling junctions: 0 for the largest."""
    offspring: Ints
    rounds: list[int]
    """Where each round starts, and where the last one ends."""


class _Growth:
    """In each round, new junctions make their choices and every open division gives a branch.

    So a batch takes about as many rounds as it has generations. Work in hand is a table with a
    column a junction, which is cheap to filter and join.
    """

    def __init__(self, sampler: SplittingSampler, stream: Stream, style: Floats) -> None:
        self.sub_junctions, self.own_consumers, self.branches = sampler.rules
        self.reach, self.stream, self.style = sampler.reach, stream, style

    def run(self, consumers: Ints) -> _Junctions:
        grid = np.flatnonzero(consumers > 1)
        zero = np.zeros_like(grid)
        new = np.array([grid, zero, consumers[grid], zero + ROOT, zero - 1, zero])
        divisions = np.empty((9, 0), np.int64)
        made, offspring, rounds = [new], [zero[:0]], [0]
        while new.size or divisions.size:
            checkpoint()
            degree, opened = self._choose(new, rounds[-1])
            rounds.append(rounds[-1] + len(degree))
            new, divisions = self._divide(np.concatenate((divisions, opened), axis=1))
            made.append(new)
            offspring.append(degree)
        grid, start, size, _, parent, rank = np.concatenate(made, axis=1)
        degree = np.concatenate(offspring)
        return _Junctions(grid, _name(start, size), size, parent, rank, degree, rounds)

    def _choose(self, new: Ints, first_index: int) -> tuple[Ints, Ints]:
        """Each junction's number of offspring, and a division for each that has sub-junctions."""
        degree = new[2].copy()
        at = np.flatnonzero(degree > 2)
        grid, start, size, origin = new[:4].take(at, axis=1)
        name, style = _name(start, size), self.style[grid]
        situation = choices.sub_junctions(self.reach, size, origin)
        branches = self.sub_junctions.draw(situation, style, self.stream.uniforms(grid, name))

        forks = np.flatnonzero(branches)
        table = np.array([at, grid, name, size, origin, branches, start]).take(forks, axis=1)
        at, grid, name, size, origin, branches, start = table
        situation = choices.own_consumers(size, origin, branches)
        own = self.own_consumers.draw(situation, style[forks], self.stream.uniforms(grid, name + 1))
        degree[at] = branches + own
        table[0] += first_index
        return degree, np.concatenate((table, [size - own, np.full(len(at), 2)]))

    def _divide(self, divisions: Ints) -> tuple[Ints, Ints]:
        """Take the smallest branch off each division, and the last one too if only it is left."""
        shared = divisions.take(np.flatnonzero(divisions[5] > 1), axis=1)
        parent, grid, name, size, origin, branches, start, rest, least = shared
        situation = choices.next_branch(self.reach, size, origin, branches, rest, least)
        uniforms = self.stream.uniforms(grid, name + branches)
        least[:] = self.branches.draw(situation, self.style[grid], uniforms)
        branches -= 1
        taken = np.array([grid, start, least, size - least, parent, branches])
        start += least
        rest -= least

        done = divisions.compress(divisions[5] == 1, 1), shared.compress(branches == 1, 1)
        parent, grid, _, size, _, branches, start, rest, _ = np.concatenate(done, axis=1)
        last = np.array([grid, start, rest, size - rest, parent, branches - 1])
        new = np.concatenate((taken, last), axis=1)
        new[3] = choices.origin_of(new[3])
        return new, shared.compress(shared[5] > 1, 1)


def _name(start: Ints, size: Ints) -> Ints:
    """The first of a junction's positions in a stream."""
    return ((start << _BITS) + size) << _BITS


def _arrange(junctions: _Junctions, count: int, stream: Stream) -> Forest:
    """Shuffle every junction's offspring, and number each grid breadth-first."""
    grid, parent, offspring = junctions.grid, junctions.parent, junctions.offspring
    inner = np.flatnonzero(parent >= 0)
    first = np.cumsum(offspring) - offspring
    place = _shuffle(junctions, first, stream)[first[parent[inner]] + junctions.rank[inner]]

    # Within a generation, breadth-first order is the order of each junction's leftmost consumer.
    sizes = np.ones(int(offspring.sum()), np.int64)
    sizes[place] = junctions.size[inner]
    before = np.cumsum(sizes) - sizes
    eldest = first[parent[inner]]
    key = grid << 2 * _BITS
    key[inner] = (1 << _BITS) + before[place] - before[eldest]
    for start, stop in zip(junctions.rounds[1:], junctions.rounds[2:], strict=False):
        key[start:stop] += key[parent[start:stop]]
    order = np.argsort(key)

    vertices = 1 + np.bincount(grid, offspring, count).astype(np.int64)
    offsets = np.concatenate(([0], np.cumsum(vertices)))
    degree = offspring[order]
    first[order] = np.cumsum(degree) - degree
    position = np.zeros(len(grid), np.int64)
    position[inner] = first[parent[inner]] + (place - eldest) + (grid + 1 - offsets[grid])[inner]
    parents = np.full(offsets[-1], -1, np.int64)
    below_root = np.ones(offsets[-1], np.bool_)
    below_root[offsets[:-1]] = False
    parents[below_root] = np.repeat(position[order], degree)
    return Forest(parents, offsets)


def _shuffle(junctions: _Junctions, first: Ints, stream: Stream) -> Ints:
    """A uniformly random permutation of each run of `offspring` places that starts at `first`."""
    owner = np.repeat(np.arange(len(first)), junctions.offspring)
    places = np.arange(len(owner))
    uniforms = stream.uniforms(junctions.grid[owner], (junctions.name - first)[owner] + places)
    return np.argsort((owner << 32) + (uniforms * 2.0**32).astype(np.int64), kind="stable")
