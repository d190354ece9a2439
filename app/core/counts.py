"""The counts N(n, k): how many vertices of generation n have k offspring."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.errors import InputError
from app.core.forest import Forest

_LARGEST_COUNT = 10**12


@dataclass(frozen=True, eq=False)
class Counts:
    """The cells that are not zero, sorted by generation and then by offspring."""

    generation: Ints
    offspring: Ints
    count: Ints

    @classmethod
    def of(cls, forest: Forest, unsurveyed: Bools | None = None) -> "Counts":
        """An unsurveyed vertex is among its parent's offspring, and has no cell of its own."""
        width = int(forest.offspring.max(initial=0)) + 1
        keys = forest.generation * width + forest.offspring
        known = keys if unsurveyed is None else keys[~unsurveyed]
        cells, count = np.unique(known, return_counts=True)
        return cls(cells // width, cells % width, count)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, int, int]]) -> "Counts":
        """From (generation, offspring, count). Repeated cells add up, so tables can be pooled."""
        cells: Counter[tuple[int, int]] = Counter()
        for generation, offspring, count in rows:
            cells[generation, offspring] += count
        if max(cells.values(), default=0) > _LARGEST_COUNT:
            raise InputError.at(
                (), f"A count is over {_LARGEST_COUNT:.0e}. Check the table.", "count_too_large"
            )
        table = sorted((*cell, count) for cell, count in cells.items() if count)
        return cls(*np.array(table, np.int64).reshape(-1, 3).T)

    def rows(self) -> list[tuple[int, int, int]]:
        columns = self.generation.tolist(), self.offspring.tolist(), self.count.tolist()
        return list(zip(*columns, strict=True))

    def total(self, power: int = 0) -> Floats:
        """For each generation, the sum over its vertices of offspring**power."""
        weights = self.count * self.offspring.astype(np.float64) ** power
        return np.bincount(self.generation, weights).astype(np.float64)

    def variances(self) -> Floats:
        """For each generation, the variance of its vertices' offspring."""
        vertices = np.maximum(self.total(), 1)
        return np.maximum(self.total(2) / vertices - (self.total(1) / vertices) ** 2, 0)

    def check(self) -> list[str]:
        """Refuse a table that skips a generation, and warn of one that no trees add up to."""
        present = np.unique(self.generation)
        missing = np.count_nonzero(present == np.arange(len(present)))
        if not len(present) or missing < len(present):
            raise InputError.at(
                (),
                f"The counts have no vertex in generation {missing}. Give every generation from "
                "the root's, which is 0, with its leaves as rows whose offspring is 0.",
                "missing_generation",
            )
        born, counted = self.total(1), np.append(self.total()[1:], 0)
        if (born == counted).all():
            return []
        n = int((born != counted).argmax())
        return [
            f"The counts are not those of whole trees: generation {n} has {born[n]:,.0f} "
            f"offspring, but generation {n + 1} has {counted[n]:,.0f} vertices. They were used as "
            "given. Unless the networks were surveyed only in part, check for missing rows, such "
            "as the leaves (offspring 0)."
        ]
