"""Draws a batch of grids: first what hangs below each junction, then in which order.

Until siblings are shuffled, a grid's consumers are numbered so that a junction holds a run of
them: its branches from the largest to the smallest, and then its own. The run's start and length
name the junction, and so fix the positions of its uniforms. No draw depends on the order in
which the work is done, or on the other grids. Nothing here may change once released.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Ints
from app.core.budget import checkpoint
from app.core.errors import TooLargeError
from app.core.forest import Forest
from app.core.randomness import Stream
from app.core.splitting import choices
from app.core.splitting.arrangement import BITS, Junctions, arrange
from app.core.splitting.choices import ROOT, STYLE_WEIGHTS
from app.core.splitting.rules import Rule
from app.core.splitting.sizes import SizeTable

_VERTICES_PER_CONSUMER = 1.6
"""Real grids have 1.2 to 1.8, and no cleaned tree has 2."""
_FIRST_TWO = np.array([[0], [1]])


@dataclass(frozen=True, eq=False)
class SplittingSampler:
    rules: tuple[Rule, ...]
    reach: int
    sizes: SizeTable
    max_vertices: int

    @property
    def mean_vertices(self) -> float:
        return 1 + _VERTICES_PER_CONSUMER * (self.sizes.mean - 1)

    def sample(self, seed: int, indices: Ints) -> Forest:
        rows = np.arange(len(indices))
        grids = Stream(seed, indices, "splitting.grid")
        consumers = self.sizes.quantile(grids.uniforms(rows, 0))
        style = np.searchsorted(np.cumsum(STYLE_WEIGHTS), grids.uniforms(rows, 1))
        self._check_size(consumers, indices)
        junctions = _Growth(self, Stream(seed, indices, "splitting.choices"), style).run(consumers)
        forest = arrange(junctions, len(indices), Stream(seed, indices, "splitting.order"))
        self._check_size(forest.sizes, indices)
        return forest

    def _check_size(self, vertices: Ints, indices: Ints) -> None:
        if (over := indices[vertices > self.max_vertices]).size:
            raise TooLargeError.at(
                ("model",),
                f"Grid {over[0]} has more than {self.max_vertices:,} vertices, the limit for one "
                'grid. Ask for fewer "consumers", or raise GRIDGROVE_MAX_GRID_VERTICES.',
                "grid_too_large",
            )


class _Growth:
    """In each round, new junctions make their choices and every open division gives a branch.

    So a batch takes about as many rounds as it has generations. Work in hand is a table with a
    column a junction, which is cheap to filter and join. The rows of new junctions are grid, name,
    size, origin, parent and rank. Those of a division are its junction's index, grid, name, size
    and origin, and then its branches, their consumers and their least size.
    """

    def __init__(self, sampler: SplittingSampler, stream: Stream, style: Ints) -> None:
        self.sub_junctions, self.own_consumers, self.branches = sampler.rules
        self.reach, self.stream, self.style = sampler.reach, stream, style

    def run(self, consumers: Ints) -> Junctions:
        grid = np.flatnonzero(consumers > 1)
        size, zero = consumers[grid], np.zeros_like(grid)
        new = np.array([grid, _name(zero, size), size, zero + ROOT, zero - 1, zero])
        divisions = np.empty((8, 0), np.int64)
        made, offspring, rounds = [new], [zero[:0]], [0]
        while new.size or divisions.size:
            checkpoint()
            degree, opened = self._choose(new, rounds[-1])
            rounds.append(rounds[-1] + len(degree))
            new, divisions = self._divide(np.concatenate((divisions, opened), axis=1))
            made.append(new)
            offspring.append(degree)
        grid, name, size, _, parent, rank = np.concatenate(made, axis=1)
        return Junctions(grid, name, size, parent, rank, np.concatenate(offspring), rounds)

    def _choose(self, new: Ints, first_index: int) -> tuple[Ints, Ints]:
        """Each junction's number of offspring, and a division for each that has sub-junctions."""
        degree = new[2].copy()
        at = (degree > 2).nonzero()[0]
        table = np.empty((8, len(at)), np.int64)
        table[0] = at
        grid, name, size, origin = new[:4].take(at, axis=1, out=table[1:5], mode="clip")
        uniforms = self.stream.uniforms(grid, name + _FIRST_TWO)
        situation = choices.sub_junctions(self.reach, size, origin)
        table[5] = self.sub_junctions.draw(situation, self.style[grid], uniforms[0])

        forks = table[5].nonzero()[0]
        table = table.take(forks, axis=1)
        at, grid, _, size, origin, branches, rest, least = table
        situation = choices.own_consumers(size, origin, branches)
        own = self.own_consumers.draw(situation, self.style[grid], uniforms[1][forks])
        degree[at] = branches + own
        at += first_index
        rest[:], least[:] = size - own, 2
        return degree, table

    def _divide(self, divisions: Ints) -> tuple[Ints, Ints]:
        """Take the smallest branch off each division, and the last one too if only it is left."""
        single = divisions[5] == 1
        shared = divisions.compress(~single, axis=1)
        _, grid, name, size, origin, branches, rest, least = shared
        situation = choices.next_branch(self.reach, size, origin, branches, rest, least)
        uniforms = self.stream.uniforms(grid, name + branches)
        least[:] = self.branches.draw(situation, self.style[grid], uniforms)
        branches -= 1
        rest -= least

        ended = branches == 1
        last = np.concatenate((divisions.compress(single, 1), shared.compress(ended, 1)), axis=1)
        last[7], last[5:7] = last[6], 0
        parent, grid, name, whole, origin, rank, ahead, size = np.concatenate((shared, last), 1)
        name = _name((name >> 2 * BITS) + ahead, size)
        origin = choices.origin_of(whole - size, origin == ROOT)
        return np.array([grid, name, size, origin, parent, rank]), shared.compress(~ended, 1)


def _name(start: Ints, size: Ints) -> Ints:
    """The first of a junction's positions in a stream."""
    return ((start << BITS) + size) << BITS
