"""Which phases consumers are on, and so how unbalanced a grid is.

A consumer on one or two phases has a turn: 0 for a or ab, 1 for b or bc, and 2 for c or ac.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from app.core.arrays import Bools, Ints
from app.core.layout import Layout
from app.electrical.consumers import PHASE_COUNT, PHASE_SHARES, THREE_PHASE, Draws
from app.electrical.sums import TreeSums

_FIRST_TWO_PHASE = THREE_PHASE + 1


@dataclass(frozen=True)
class Phasing:
    """The chances of three ways in which a consumer gets its turn. The rest get any at random."""

    rotating: float
    """The next one along the cables, which balances a grid better than chance."""
    junction: float
    """The one that its junction favours."""
    network: float
    """The one that its grid favours."""

    def turns(self, layout: Layout, draw: Draws, counts: Ints) -> Ints:
        """For each vertex, given how many phases it has. A junction has three."""
        forest, vertices = layout.forest, np.flatnonzero(counts < 3)
        bounds = np.cumsum([self.rotating, self.junction, self.network])
        way = np.searchsorted(bounds, draw("wiring.phasing", vertices))
        # Three ways take the turn that was drawn for another vertex.
        root = forest.roots[forest.tree[vertices]]
        owner = np.where(way == 3, vertices, np.where(way == 1, forest.up[vertices], root))
        turns = np.zeros(len(counts), np.int64)
        turns[vertices] = 3 * draw("wiring.turn", owner)
        for count in (1, 2) if self.rotating else ():
            rotates = np.zeros(len(counts), np.int64)
            rotates[vertices] = (way == 0) & (counts[vertices] == count)
            turns += rotates * layout.count_before(rotates)
        return turns % 3


def phases_of(counts: Ints, turns: Ints) -> Ints:
    """As indices into PHASES."""
    return np.where(counts >= 3, THREE_PHASE, turns + _FIRST_TWO_PHASE * (counts == 2))


def fit_phasing(layout: Layout, phases: Ints, known: Bools) -> Phasing:
    """Matches the imbalance below every junction, by least squares.

    Each consumer is a phasor: 1 long on one phase, and half that on two. If turns are random, the
    squared length of their sum averages the sum of their squares, and rotation takes nearly all of
    that away. Each pair adds its product, times the chance that both follow one favourite.
    """
    forest, sums = layout.forest, TreeSums.of(layout)
    counts = np.where(known, PHASE_COUNT[phases], 3)
    actual, unturned = (
        (counts < 3) * (PHASE_SHARES[at] @ np.exp(2j * np.pi / 3 * np.arange(3)))
        for at in (phases, phases_of(counts, 0 * counts))
    )
    own_squares = np.abs(actual) ** 2
    squares = sums.below(own_squares)
    groups = ~forest.is_leaf & (sums.below((counts < 3).astype(np.float64)) > 1)
    if not groups.any():
        return Phasing(0.0, 0.0, 0.0)
    of_siblings = np.zeros(len(squares), np.complex128)
    np.add.at(of_siblings, forest.up, unturned)
    siblings = forest.sum_below(np.abs(of_siblings) ** 2) - squares
    excess, everyone = (
        np.abs(sums.below(p[:, None])[:, 0]) ** 2 - squares for p in (actual, unturned)
    )
    columns, excess = (
        np.array([np.minimum(2 / 3 - squares, 0), siblings, everyone])[:, groups],
        excess[groups],
    )
    # Errors count relative to a group's size, and the few large groups nearly as much as the rest.
    octave = np.log2(1 + squares[groups].round(3)).astype(np.int64)
    weights = np.bincount(octave)[octave] ** -0.4 / squares[groups]
    rotating, *favoured = nnls((columns * weights).T, excess * weights)[0]
    chances = np.array([rotating, *np.sqrt(favoured)])
    chances = np.floor(1000 * chances / max(chances.sum(), 1.0) + 1e-6) / 1000
    return Phasing(*chances.tolist())
