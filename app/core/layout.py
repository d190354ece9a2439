"""Schematic drawings of trees: every subtree gets a span of its own, so no edges cross.

Work along paths is by pointer doubling, so a tree of height h takes log h passes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.forest import Forest


@dataclass(frozen=True, eq=False)
class Layout:
    """A forest in depth-first order, and the drawings that follow from it.

    Every array has one entry a vertex, and a tree's entries do not depend on the other trees
    unless they are indices into the flat arrays.
    """

    forest: Forest

    @cached_property
    def subtree_sizes(self) -> Ints:
        """The vertices in the vertex's subtree, itself included."""
        sizes = np.ones(len(self.forest.parents), np.int64)
        for power, ancestor in enumerate(self._ancestors):
            deep = np.flatnonzero(self.forest.generation >= 2**power)
            np.add.at(sizes, ancestor[deep], sizes[deep])
        return sizes

    @cached_property
    def preorder(self) -> Ints:
        """The place in depth-first order, as an index into the flat arrays."""
        forest, sizes = self.forest, self.subtree_sizes
        # Siblings are consecutive in breadth-first order, and follow those of earlier parents.
        eldest = np.cumsum(forest.offspring) - forest.offspring + forest.tree + 1
        before = np.concatenate(([0], np.cumsum(sizes)))
        place = 1 + before[:-1] - before[eldest[forest.up]]
        place[forest.roots] = 0
        for ancestor in self._ancestors:
            place += place[ancestor]
        order: Ints = place + forest.roots[forest.tree]
        return order

    def max_below(self, values: Floats) -> Floats:
        """The largest of `values` in each vertex's subtree, itself included."""
        largest = values.copy()
        np.maximum.at(largest, self.forest.up, values)
        junctions = np.flatnonzero(~self.forest.is_leaf)
        for ancestor in self._ancestors:
            np.maximum.at(largest, ancestor[junctions], largest[junctions])
        return largest

    def count_before(self, marked: Ints) -> Ints:
        """The sum of `marked` over the earlier vertices of the same tree, depth-first."""
        running = self._running_total(marked)
        before: Ints = running[self.preorder] - running[self.forest.roots][self.forest.tree]
        return before

    @cached_property
    def consumers_below(self) -> Ints:
        """The leaves in the vertex's subtree; a leaf counts itself."""
        running = self._running_total(self.forest.is_leaf.astype(np.int64))
        below: Ints = running[self.preorder + self.subtree_sizes] - running[self.preorder]
        return below

    @cached_property
    def across(self) -> Floats:
        """The middle of the vertex's consumers, when the tree's stand in a row one unit apart."""
        return self.count_before(self.forest.is_leaf.astype(np.int64)) + self.consumers_below / 2

    def layered(self) -> tuple[Floats, Floats]:
        """x and y, with the root at the origin and each generation on a row below the last.

        Edges are straight lines. Rows are `row_spacing` apart, and consumers at least one unit.
        """
        forest = self.forest
        x = self.across - forest.consumers[forest.tree] / 2
        return x, (-forest.generation * self.row_spacing[forest.tree]).astype(np.float64)

    @cached_property
    def row_spacing(self) -> Ints:
        """For each tree, a whole number that makes its layered drawing about 3 wide to 2 high."""
        spacing: Ints = 2 * self.forest.consumers // (3 * (self.forest.heights + 1))
        return spacing.clip(min=1)

    def radial(self) -> tuple[Floats, Floats]:
        """Radius and angle, with the root at the centre and consumers on the unit circle.

        An edge is an arc at the parent's radius, then a spoke at the offspring's angle.
        """
        forest = self.forest
        deepest = self.max_below(forest.generation.astype(np.float64))
        angle = 2 * np.pi * self.across / forest.consumers[forest.tree]
        return forest.generation / np.maximum(deepest, 1), angle

    @cached_property
    def _ancestors(self) -> list[Ints]:
        """The ancestors 1, 2, 4, ... generations up, or the root if that is nearer."""
        ancestors = [self.forest.up]
        for _ in range(1, int(self.forest.generation.max(initial=0)).bit_length()):
            ancestors.append(ancestors[-1][ancestors[-1]])
        return ancestors

    def _running_total(self, marked: Ints) -> Ints:
        ordered = np.zeros(len(marked) + 1, np.int64)
        ordered[self.preorder + 1] = marked
        return np.cumsum(ordered)
