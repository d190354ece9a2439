"""A batch of ordered trees as flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from app.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Forest:
    """Tree t owns the vertices `offsets[t]:offsets[t + 1]`, in breadth-first order.

    `parents` holds indices within each tree, and -1 at its root. Every derived array below has
    one entry a vertex unless it says otherwise, and is computed once.
    """

    parents: Ints
    offsets: Ints

    @classmethod
    def from_parents(cls, trees: Sequence[Sequence[int]]) -> "Forest":
        """From parent lists that are already breadth-first."""
        offsets = np.cumsum([0, *map(len, trees)], dtype=np.int64)
        return cls(np.fromiter(chain.from_iterable(trees), np.int64, offsets[-1]), offsets)

    @classmethod
    def from_generations(cls, count: int, generations: Sequence[tuple[Ints, Ints]]) -> "Forest":
        """From (tree, offspring) of every vertex, a generation at a time, each left to right."""
        tree = np.concatenate([tree for tree, _ in generations])
        offspring = np.concatenate([k for _, k in generations])[np.argsort(tree, kind="stable")]
        sizes = np.bincount(tree, minlength=count)
        offsets = np.concatenate(([0], np.cumsum(sizes)))
        position = np.arange(len(tree)) - np.repeat(offsets[:-1], sizes)
        parents = np.full(len(tree), -1, np.int64)
        parents[position > 0] = np.repeat(position, offspring)
        return cls(parents, offsets)

    @classmethod
    def concatenate(cls, forests: Sequence["Forest"]) -> "Forest":
        sizes = np.concatenate([[0], *(forest.sizes for forest in forests)])
        return cls(np.concatenate([forest.parents for forest in forests]), np.cumsum(sizes))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Ints]:
        """Each tree's parents."""
        return (self.parents[start:stop] for start, stop in pairwise(self.offsets.tolist()))

    def take(self, trees: Ints) -> "Forest":
        """The given trees, in the given order."""
        sizes = self.sizes[trees]
        offsets = np.concatenate(([0], np.cumsum(sizes)))
        source = np.arange(offsets[-1]) + np.repeat(self.roots[trees] - offsets[:-1], sizes)
        return Forest(self.parents[source], offsets)

    @property
    def roots(self) -> Ints:
        """Each tree's root, as an index into the flat arrays."""
        return self.offsets[:-1]

    @cached_property
    def sizes(self) -> Ints:
        """Each tree's number of vertices."""
        return np.diff(self.offsets)

    @cached_property
    def consumers(self) -> Ints:
        """Each tree's number of leaves."""
        return np.bincount(self.tree[self.is_leaf], minlength=len(self))

    @cached_property
    def heights(self) -> Ints:
        """Each tree's height, in edges."""
        return self.generation[self.offsets[1:] - 1]

    @cached_property
    def tree(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def position(self) -> Ints:
        """The index within its own tree."""
        return np.arange(len(self.parents)) - self.roots[self.tree]

    @cached_property
    def up(self) -> Ints:
        """The parent as an index into the flat arrays; a root points to itself."""
        return np.maximum(self.parents, 0) + self.roots[self.tree]

    @cached_property
    def offspring(self) -> Ints:
        return np.bincount(self.up[self.parents >= 0], minlength=len(self.parents))

    @cached_property
    def is_leaf(self) -> Bools:
        leaf: Bools = self.offspring == 0
        return leaf

    @cached_property
    def generation(self) -> Ints:
        """By pointer doubling, so a path of length h takes log h passes."""
        depth, ancestor = (self.parents >= 0).astype(np.int64), self.up
        while (further := depth[ancestor]).any():
            depth += further
            ancestor = ancestor[ancestor]
        return depth

    @cached_property
    def levels(self) -> list[Ints]:
        """For each generation, its vertices as ascending indices into the flat arrays."""
        order = np.argsort(self.generation, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.generation))[:-1])

    @cached_property
    def consumers_below(self) -> Ints:
        """The leaves in the vertex's subtree; a leaf counts itself."""
        return self.sum_below(self.is_leaf.astype(np.float64)).astype(np.int64)

    def sum_below(self, values: Floats) -> Floats:
        """The sum of `values` over each vertex's subtree, itself included."""
        total = values.copy()
        for level in self.levels[:0:-1]:
            np.add.at(total, self.up[level], total[level])
        return total

    def sum_above(self, values: Floats) -> Floats:
        """The sum of `values` along the path from the root to each vertex, both included."""
        total = values.copy()
        for level in self.levels[1:]:
            total[level] += total[self.up[level]]
        return total
