"""Sums over subtrees and along paths, in time that does not depend on a tree's height.

Both are running totals in depth-first order. A running total of floats would carry rounding
errors from one grid of a batch into the next, so these are kept in integers, which are exact.
"""

from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Ints
from app.core.layout import Layout

Phasors = NDArray[np.complex128]
_Number = TypeVar("_Number", np.float64, np.complex128)

_UNIT = 2.0**-20
"""About a microampere, or a microvolt."""
_LARGEST = 2.0**20
"""Terms are cut to this size, so that eight million of them cannot overflow."""


class TreeSums:
    """Sums of real or complex values, which have one row a vertex."""

    def __init__(self, layout: Layout) -> None:
        forest, size = layout.forest, layout.subtree_sizes
        self._first, self._past = layout.preorder, layout.preorder + size
        self._by_place = np.empty_like(self._first)
        self._by_place[self._first] = np.arange(len(self._first))

        # A walk round the batch's junctions enters and leaves each, from step 1 on.
        self._junctions = np.flatnonzero(size > 1)
        before = np.append(0, np.cumsum(size[self._by_place] > 1))
        enter = 1 + 2 * before[self._first] - forest.generation
        leave = 2 * before[self._past[self._junctions]] - forest.generation[self._junctions]
        steps = np.concatenate((enter[self._junctions], leave))
        self._by_step = np.zeros(1 + len(steps), np.int64)
        self._by_step[steps] = np.arange(len(steps))
        self._at_parent = np.where(forest.parents < 0, 0, enter[forest.up])

    @staticmethod
    def of(layout: Layout) -> "TreeSums":
        """Made once for each layout."""
        if (sums := _MADE.get(layout)) is None:
            sums = _MADE[layout] = TreeSums(layout)
        return sums

    def below(self, values: NDArray[_Number]) -> NDArray[_Number]:
        """Over each vertex's subtree, itself included."""
        terms: Ints = _to_units(values).take(self._by_place, axis=0)
        running = np.zeros((len(terms) + 1, *terms.shape[1:]), np.int64)
        np.cumsum(terms, axis=0, out=running[1:])
        total = running.take(self._past, axis=0)
        total -= running.take(self._first, axis=0)
        return (total * _UNIT).view(values.dtype)

    def above(self, values: NDArray[_Number]) -> NDArray[_Number]:
        """Along the path from the root to each vertex, both included."""
        total = _to_units(values)
        if len(self._junctions):
            terms = total.take(self._junctions, axis=0)
            running = np.concatenate((terms, -terms)).take(self._by_step, axis=0)
            running[0] = 0
            total += np.cumsum(running, axis=0, out=running).take(self._at_parent, axis=0)
        return (total * _UNIT).view(values.dtype)


_MADE: WeakKeyDictionary[Layout, TreeSums] = WeakKeyDictionary()


def _to_units(values: NDArray[_Number]) -> Ints:
    scaled = np.clip(values.view(np.float64), -_LARGEST, _LARGEST)
    scaled *= 1 / _UNIT
    return np.rint(scaled, out=scaled).astype(np.int64)
