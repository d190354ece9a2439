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
        self._first = layout.preorder
        self._past = layout.preorder + layout.subtree_sizes
        # The steps at which a walk round each tree enters and leaves a vertex.
        self._enter = 2 * layout.preorder - layout.forest.generation
        self._leave = self._enter + 2 * layout.subtree_sizes - 1
        self._by_place = np.empty_like(self._first)
        self._by_place[self._first] = np.arange(len(self._first))
        self._by_step = np.empty(2 * len(self._first), np.int64)
        self._by_step[np.concatenate((self._enter, self._leave))] = np.arange(len(self._by_step))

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
        total = running.take(self._past, axis=0) - running.take(self._first, axis=0)
        return (total * _UNIT).view(values.dtype)

    def above(self, values: NDArray[_Number]) -> NDArray[_Number]:
        """Along the path from the root to each vertex, both included."""
        terms = _to_units(values)
        running = np.concatenate((terms, -terms)).take(self._by_step, axis=0)
        np.cumsum(running, axis=0, out=running)
        return (running.take(self._enter, axis=0) * _UNIT).view(values.dtype)


_MADE: WeakKeyDictionary[Layout, TreeSums] = WeakKeyDictionary()


def _to_units(values: NDArray[_Number]) -> Ints:
    scaled = np.clip(values.view(np.float64), -_LARGEST, _LARGEST)
    scaled /= _UNIT
    return np.rint(scaled, out=scaled).astype(np.int64)
