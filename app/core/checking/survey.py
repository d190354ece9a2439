"""Reduces trees to what a check needs, so that grids can be drawn and dropped a batch at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.counts import Counts
from app.core.forest import Forest
from app.core.statistics import tree_statistics

MOST_GENERATIONS = 100


@dataclass(frozen=True, eq=False)
class Survey:
    statistics: dict[str, Floats]
    """Each statistic's value for each tree."""
    counts: Counts
    cells: Counter[tuple[int, ...]]
    """How many trees have each (generation, vertices, offspring, sum of squared offspring)."""

    @classmethod
    def of(cls, forests: Iterable[Forest]) -> "Survey":
        statistics, rows = [], []
        cells: Counter[tuple[int, ...]] = Counter()
        for forest in forests:
            checkpoint()
            statistics.append(tree_statistics(forest))
            rows += [row for row in Counts.of(forest).rows() if row[0] < MOST_GENERATIONS]
            cells.update(_cells(forest))
        joined = {name: np.concatenate([s[name] for s in statistics]) for name in statistics[0]}
        return cls(joined, Counts.from_rows(rows), cells)

    def __len__(self) -> int:
        return len(self.statistics["vertices"])

    def generations(self, count: int) -> Iterator[Ints]:
        """For each, the rows (vertices, offspring, squares, trees with these sums), sorted."""
        table = np.array(sorted((*cell, trees) for cell, trees in self.cells.items()), np.int64)
        starts = np.searchsorted(table[:, 0], np.arange(count + 1))
        return (table[starts[n] : starts[n + 1], 1:] for n in range(count))


def _cells(forest: Forest) -> Iterator[tuple[int, ...]]:
    """Breadth-first order keeps the vertices of one generation of one tree together."""
    starts = np.flatnonzero((np.diff(forest.generation, prepend=0) != 0) | (forest.parents < 0))
    sums = [np.add.reduceat(forest.offspring**power, starts) for power in range(3)]
    table = np.array([forest.generation[starts], *sums])
    return zip(*table[:, table[0] < MOST_GENERATIONS].tolist(), strict=True)
