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
from app.core.splitting.tabulated import tabulate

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
        stream = Stream(seed, indices, "splitting.choices")
        junctions = _Growth(self, stream, style, consumers).run()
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

    So a batch takes about as many rounds as it has generations. The arrays have an entry a
    junction, in the order in which they are made, and work in hand is a list of indices.
    """

    def __init__(
        self, sampler: SplittingSampler, stream: Stream, style: Ints, consumers: Ints
    ) -> None:
        self.reach, self.stream, self.style = sampler.reach, stream, style
        self.tables, self.branch_rule = tabulate(sampler.rules, sampler.reach), sampler.rules[-1]
        self.fields = np.empty((10, consumers.sum() - len(consumers)), np.int64)
        self.grid, self.name, self.size, self.parent, self.rank, self.offspring = self.fields[:6]
        self.origin = self.fields[6]
        # Of a division: the branches still to come, their consumers, and their least size.
        self.branches, self.rest, self.least = self.fields[7:]
        self.rounds = [0]
        grid = np.flatnonzero(consumers > 1)
        self._add(grid, _name(0, consumers[grid]), consumers[grid], ROOT, -1, 0)

    def run(self) -> Junctions:
        dividing = np.empty(0, np.int64)
        while self.rounds[-2] < self.rounds[-1]:
            checkpoint()
            first, past = self.rounds[-2:]
            forks = self._choose(first + (self.size[first:past] > 2).nonzero()[0])
            dividing = self._divide(np.concatenate((dividing, forks)))
        grid, name, size, parent, rank, offspring = self.fields[:6, : self.rounds[-1]]
        return Junctions(grid, name, size, parent, rank, offspring, self.rounds)

    def _add(self, grid: Ints, name: Ints, size: Ints, *others: Ints | int) -> None:
        """A round's junctions. Until they choose otherwise, all their consumers are their own."""
        new = slice(self.rounds[-1], self.rounds[-1] + len(grid))
        self.grid[new], self.name[new], self.size[new] = grid, name, size
        self.origin[new], self.parent[new], self.rank[new] = others
        self.offspring[new], self.least[new] = size, 2
        self.rounds.append(new.stop)

    def _choose(self, at: Ints) -> Ints:
        """Settles these junctions' offspring, and returns those that have sub-junctions."""
        grid, size = self.grid[at], self.size[at]
        uniforms = self.stream.uniforms(grid, self.name[at] + _FIRST_TWO)
        branches, own = self.tables.offspring(size, self.origin[at], self.style[grid], uniforms)
        self.branches[at], self.rest[at] = branches, size - own
        forks = (branches > 0).nonzero()[0]
        at = at[forks]
        self.offspring[at] = (branches + own)[forks]
        return at

    def _divide(self, dividing: Ints) -> Ints:
        """Takes the smallest branch off each division, and the last one too if only it is left.

        Returns the divisions that are still open.
        """
        shared = dividing[(self.branches[dividing] > 1).nonzero()[0]]
        smallest, branches, rest = self._smallest_branch(shared)
        self.least[shared], self.branches[shared], self.rest[shared] = smallest, branches, rest
        ended = dividing[(self.branches[dividing] == 1).nonzero()[0]]

        parent, size = np.concatenate((shared, ended)), np.concatenate((smallest, self.rest[ended]))
        start, rank = self.name[parent] >> 2 * BITS, np.zeros(len(parent), np.int64)
        start[: len(shared)] += rest
        rank[: len(shared)] = branches
        origin = choices.origin_of(self.size[parent] - size, parent < self.rounds[1])
        self._add(self.grid[parent], _name(start, size), size, origin, parent, rank)
        return np.compress(branches > 1, shared)

    def _smallest_branch(self, at: Ints) -> tuple[Ints, Ints, Ints]:
        """Its size, and the branches and consumers that are left after it."""
        if not len(at):
            return at, at, at
        grid, branches, rest = self.grid[at], self.branches[at], self.rest[at]
        situation = choices.next_branch(
            self.reach, self.size[at], self.origin[at], branches, rest, self.least[at]
        )
        uniforms = self.stream.uniforms(grid, self.name[at] + branches)
        size = self.branch_rule.draw(situation, self.style[grid], uniforms)
        return size, branches - 1, rest - size


def _name(start: Ints | int, size: Ints) -> Ints:
    """The first of a junction's positions in a stream."""
    return ((start << BITS) + size) << BITS
