"""Which phases consumers are on, and so how unbalanced a grid is.

A consumer on one or two phases has a turn: 0 for a or ab, 1 for b or bc, and 2 for c or ac.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from app.core.arrays import Bools, Ints
from app.core.layout import Layout
from app.electrical.consumers import PHASE_COUNT, THREE_PHASE, Draws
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

    def turns(self, layout: Layout, draw: Draws, unbalanced: Bools) -> Ints:
        forest, vertices = layout.forest, np.flatnonzero(unbalanced)
        bounds = np.cumsum([self.rotating, self.junction, self.network])
        way = np.searchsorted(bounds, draw("wiring.phasing", vertices))
        # Three ways take the turn that was drawn for another vertex.
        root = forest.roots[forest.tree[vertices]]
        owner = np.choose(way, [root, forest.up[vertices], root, vertices])
        turns = np.zeros(len(unbalanced), np.int64)
        turns[vertices] = 3 * draw("wiring.turn", owner)
        if self.rotating:
            rotates = np.zeros(len(unbalanced), np.int64)
            rotates[vertices] = way == 0
            turns += rotates * layout.count_before(rotates)
        return turns % 3


def phases_of(counts: Ints, turns: Ints) -> Ints:
    """As indices into PHASES."""
    return np.where(counts >= 3, THREE_PHASE, turns + _FIRST_TWO_PHASE * (counts == 2))


def fit_phasing(layout: Layout, phases: Ints, known: Bools) -> Phasing:
    """Matches the imbalance below every junction, by least squares.

    With turns as unit phasors, the squared length of the sum of m of them averages m if they are
    random, and about 2/3 if they rotate. Each pair adds twice the chance that both follow one
    favourite.
    """
    forest, sums = layout.forest, TreeSums.of(layout)
    counted = known & (PHASE_COUNT[phases] < 3)
    phasors = counted * np.exp(2j * np.pi / 3 * (phases % _FIRST_TWO_PHASE))
    m = sums.below(1.0 * counted)
    own = np.bincount(forest.up, counted, len(m))
    groups = ~forest.is_leaf & (m > 1)
    if not groups.any():
        return Phasing(0.0, 0.0, 0.0)
    siblings = forest.sum_below(own * (own - 1))
    columns = np.array([2 / 3 - m, siblings, m * (m - 1)])[:, groups]
    excess = (np.abs(sums.below(phasors[:, None])[:, 0]) ** 2 - m)[groups]
    weights = m[groups] ** -1.25
    rotating, *squares = nnls((columns * weights).T, excess * weights)[0]
    chances = np.array([rotating, *np.sqrt(squares)])
    chances = np.floor(1000 * chances / max(chances.sum(), 1.0) + 1e-6) / 1000
    return Phasing(*chances.tolist())
