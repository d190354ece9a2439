"""Networks of which only the number of vertices in each generation is known."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import InputError, for_each
from app.core.igwt.offspring_sums import MAX_TOTAL, MOST_TERMS, OffspringSums

MAX_GENERATIONS = 1000
_FEWEST_TERMS = 5
"""What a cell costs, however short its sum is."""


def checked_totals(networks: Sequence[Sequence[int]]) -> list[list[int]]:
    """Each network's totals without the empty generations at its end, or a refusal."""
    if not networks:
        raise InputError.at(
            (), "There are no totals. Give one list a network, such as [[1, 4, 9]].", "no_networks"
        )
    return for_each(lambda at: _checked(at, networks[at]), range(len(networks)))


def _checked(at: int, given: Sequence[int]) -> list[int]:
    def refusal(cause: str, *generation: int) -> InputError:
        return InputError.at((at, *generation), f"Network {at} {cause}", "bad_totals")

    checkpoint()
    totals = list(given)
    if not totals:
        raise refusal("has no totals. A network of one vertex is [1].")
    if totals[0] != 1:
        raise refusal(
            f"has {totals[0]:,} vertices in generation 0, which is the root alone. Begin with 1, "
            "and give each network a list of its own.",
            0,
        )
    while not totals[-1]:
        totals.pop()
    if len(totals) > MAX_GENERATIONS:
        raise refusal(
            f"has {len(totals):,} generations, and the limit is {MAX_GENERATIONS:,}. Count the "
            "vertices after cleaning, without those that have exactly one offspring."
        )
    if min(totals) < 1:
        n = totals.index(min(totals))
        raise refusal(
            f"has {totals[n]:,} vertices in generation {n}. Every generation up to the last needs "
            "at least one, so correct the number or end the list before it.",
            n,
        )
    if max(totals) > MAX_TOTAL:
        n = totals.index(max(totals))
        raise refusal(
            f"has over {MAX_TOTAL:,} vertices in generation {n}, which is the limit. Give one list "
            "for each transformer.",
            n,
        )
    return totals


@dataclass(frozen=True, eq=False)
class Totals:
    """In `count` networks, the generation has this many vertices and the next `offspring`.

    These cells are all that the likelihood needs. They are sorted, so the order of the networks
    has no say in a fit.
    """

    generation: Ints
    vertices: Ints
    offspring: Ints
    count: Ints

    @classmethod
    def of(cls, networks: Sequence[Sequence[int]]) -> "Totals":
        """From checked totals. The generation after a network's last is empty."""
        cells: Counter[tuple[int, int, int]] = Counter()
        for totals in networks:
            checkpoint()
            cells.update(zip(range(len(totals)), totals, [*totals[1:], 0], strict=True))
        return cls(*np.array(sorted((*cell, count) for cell, count in cells.items()), np.int64).T)

    def total(self, power: int = 0) -> Floats:
        """For each generation, its vertices (power 0) or their offspring (power 1)."""
        summed = (self.vertices, self.offspring)[power]
        return np.bincount(self.generation, self.count * summed).astype(np.float64)

    def variances(self) -> Floats:
        """For each generation, the variance of one vertex's offspring that the totals suggest."""
        expected = self.vertices * (self.total(1) / self.total())[self.generation]
        squares = self.count * (self.offspring - expected) ** 2 / self.vertices
        return np.bincount(self.generation, squares) / np.bincount(self.generation, self.count)

    @cached_property
    def terms(self) -> int:
        """How many terms the likelihood has."""
        lengths = np.minimum(self.vertices, self.offspring // 2)
        return int(lengths.clip(_FEWEST_TERMS, MOST_TERMS).sum())

    def work(self, laws: int, *, with_sums: bool) -> float:
        """What one evaluation costs, in the units of `Effort`. A long sum's terms cost double."""
        if not with_sums:
            return 15 * len(self.count) * laws + 50e3
        long = int((np.minimum(self.vertices, self.offspring // 2) > MOST_TERMS).sum())
        return (self.terms + MOST_TERMS * long) * (laws + 8) + (150e3 if long else 50e3)

    def sums(self, cells: Ints) -> OffspringSums:
        """For some of the cells. All candidates of a fit share them."""
        if (key := cells.tobytes()) not in self._sums:
            columns = self.generation[cells], self.vertices[cells], self.offspring[cells]
            self._sums[key] = OffspringSums(*columns)
        return self._sums[key]

    @cached_property
    def _sums(self) -> dict[bytes, OffspringSums]:
        return {}

    def thinned(self, terms: int) -> "Totals":
        """A weighted sample of about this many terms, evenly spaced within each generation."""
        growth = self.offspring / self.vertices
        share, kept, weights = terms / self.terms, [], []
        starts = np.flatnonzero(np.diff(self.generation)) + 1
        for own in np.split(np.lexsort((growth, self.generation)), starts):
            running, wanted = np.cumsum(self.count[own]), max(round(share * len(own)), 4)
            marks = (np.arange(wanted) + 0.5) * running[-1] / wanted
            cells, hits = np.unique(own[np.searchsorted(running, marks)], return_counts=True)
            kept.append(cells)
            weights.append(np.maximum(hits * running[-1] // wanted, 1))
        rows = np.concatenate(kept)
        columns = self.generation[rows], self.vertices[rows], self.offspring[rows]
        return Totals(*columns, np.concatenate(weights))
