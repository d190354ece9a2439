"""The coefficients that a fit estimates, and the Gaussian penalty that steadies them.

A curve is a random walk in log size about a plain default, so it follows the data where there
are many and carries on smoothly where there are none. The root's curve is an addition to that of
the other junctions, and borrows from them when networks are few.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from app.core.arrays import Floats, Ints
from app.core.splitting.choices import CHOICES, ROOT, Choice, Situation
from app.core.splitting.rules import MAX_REACH, Curve, Predictor

_FINE = (3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 512, 1024, MAX_REACH)
_MEDIUM = (4, 8, 16, 32, 64, 128, 256, 512, 1024, MAX_REACH)
_COARSE = (4, 16, 64, 256, 1024)
_CONSTANT = (4,)


@dataclass(frozen=True)
class _Belief:
    knots: tuple[int, ...]
    root_knots: tuple[int, ...]
    level: float
    """The default at the first knot."""
    drift: float
    """The default's slope in log size."""
    spread: float
    """The unit of every standard deviation in this predictor's penalty."""
    style: float = 0.0
    """Where the search for the style's coefficient starts: towards long lines of small branches."""


_BELIEFS = {
    "sub_junctions.none": _Belief(_FINE, _COARSE, 0.5, -2.0, 1.5, -0.3),
    "sub_junctions.one": _Belief(_MEDIUM, _COARSE, 1.0, -0.5, 1.0, 0.3),
    "sub_junctions.two": _Belief(_COARSE, _COARSE, 2.0, -0.3, 1.0, 0.1),
    "sub_junctions.log_scale": _Belief(_COARSE, _COARSE, 0.0, 0.0, 0.5),
    "sub_junctions.log_shape": _Belief(_CONSTANT, _CONSTANT, 0.2, 0.0, 0.2),
    "own_consumers.fewest": _Belief(_MEDIUM, _COARSE, 0.5, 0.0, 1.0, 0.1),
    "own_consumers.one_more": _Belief(_COARSE, _CONSTANT, 0.5, 0.0, 1.0),
    "own_consumers.log_scale": _Belief(_COARSE, _CONSTANT, 0.5, 0.0, 0.5),
    "own_consumers.log_shape": _Belief(_CONSTANT, _CONSTANT, 0.0, 0.0, 0.2),
    "branches.smallest": _Belief(_MEDIUM, _COARSE, 0.0, 0.0, 1.0, 0.3),
    "branches.log_scale": _Belief(_COARSE, _COARSE, 0.0, 0.0, 0.7, -0.1),
    "branches.log_shape": _Belief(_COARSE, _CONSTANT, 0.0, 0.0, 0.3),
}
_LEVEL, _STEP, _EFFECT = 2.0, 1.0, 1.0
"""Standard deviations in spreads: of a curve's start, its change per unit of log size, a slope."""


@dataclass(frozen=True)
class Layout:
    """One predictor's coefficients in order: by size, at the root, the effects, and the style."""

    choice: Choice
    name: str
    knots: tuple[int, ...]
    root_knots: tuple[int, ...]
    belief: _Belief

    @property
    def names(self) -> list[str]:
        terms = [
            *(f"by_size[{knot}]" for knot in self.knots),
            *(f"at_root[{knot}]" for knot in self.root_knots),
            *self.choice.effects,
            "style",
        ]
        return [f"{self.name}.{term}" for term in terms]

    @property
    def default(self) -> Floats:
        curve = self.belief.level + self.belief.drift * np.log(np.divide(self.knots, self.knots[0]))
        return np.pad(curve, (0, len(self.names) - len(curve)))

    @property
    def precision(self) -> Floats:
        slopes = np.eye(len(self.choice.effects) + 1) / _EFFECT**2
        blocks = _random_walk(self.knots), _random_walk(self.root_knots), slopes
        return np.asarray(block_diag(*blocks) / self.belief.spread**2)

    def design(self, situation: Situation) -> Floats:
        """What each coefficient but the style's is multiplied by: a row each, a column a cell."""
        at_root = _basis(self.root_knots, situation.size) * (situation.origin == ROOT)
        return np.vstack((_basis(self.knots, situation.size), at_root, *situation.effects))

    def predictor(self, coefficients: Floats) -> Predictor:
        ends = np.cumsum([len(self.knots), len(self.root_knots)])
        by_size, at_root, slopes = (tuple(part.tolist()) for part in np.split(coefficients, ends))
        return Predictor(
            Curve(self.knots, by_size), Curve(self.root_knots, at_root), slopes[-1], slopes[:-1]
        )


def reach_for(largest: int) -> int:
    """A round number, so that a model does not give away the size of the largest network."""
    return min(max(1 << (largest - 1).bit_length(), 8), MAX_REACH)


def layouts(reach: int) -> list[list[Layout]]:
    """For each choice, for each of its predictors."""

    def layout(choice: Choice, predictor: str) -> Layout:
        belief = _BELIEFS[name := f"{choice.name}.{predictor}"]
        knots, root_knots = (
            tuple(sorted({min(knot, reach) for knot in knots}))
            for knots in (belief.knots, belief.root_knots)
        )
        return Layout(choice, name, knots, root_knots, belief)

    return [[layout(choice, name) for name in choice.predictors] for choice in CHOICES]


def _basis(knots: tuple[int, ...], sizes: Ints) -> Floats:
    return np.array([Curve(knots, tuple(unit)).at(sizes) for unit in np.eye(len(knots))])


def _random_walk(knots: tuple[int, ...]) -> Floats:
    steps = np.eye(len(knots)) - np.eye(len(knots), k=-1)
    variances = np.concatenate(([_LEVEL**2], _STEP**2 * np.diff(np.log(knots))))
    return np.asarray(steps.T @ (steps / variances[:, None]))
