"""The coefficients that a fit estimates, and the Gaussian penalty that steadies them.

A curve is a random walk in log size about a plain default, so it follows the data where there
are many and carries on smoothly where there are none. The root's curve is an addition to that of
the other junctions, and borrows from them when networks are few.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from app.core.arrays import Floats, Ints
from app.core.splitting.choices import CHOICES, ORIGIN_EFFECTS, ROOT, Choice, Situation
from app.core.splitting.rules import MAX_REACH, Curve, Predictor

_OCTAVES = (4, 8, 16, 32, 64, 128, 256, 512, 1024, MAX_REACH)
_HALF_OCTAVES = (3, 6, 12, 24, 48, *_OCTAVES)
_FINE = (5, 6, *_OCTAVES)
_COARSE = (4, 16, 64, 256, 1024)
_COARSE_FROM_SMALL = (5, 6, 8, *_COARSE)
_CONSTANT = (4,)

# Standard deviations, in units of a predictor's spread. Changes are over one unit of log size.
_LEVEL, _ROOT_LEVEL, _EFFECT = 2.0, 4.0, 1.0
_STEP, _FIRST_SLOPE, _BEND = 1.0, 1.5, 2.5


@dataclass(frozen=True)
class _Belief:
    knots: tuple[int, ...]
    root_knots: tuple[int, ...]
    level: float
    """The default at the first knot."""
    spread: float
    drift: float = 0.0
    """The default's slope in log size."""
    keeps_slope: bool = False
    """Whether it is the slope that walks at random, so that a fall goes on where the data end."""
    style: float = 0.0
    """Where the search for the style's coefficient starts: towards long lines of small branches."""


_BELIEFS = {
    "sub_junctions.none": _Belief(
        _HALF_OCTAVES, (3, *_COARSE_FROM_SMALL), 0.5, 1.5, drift=-2.0, keeps_slope=True, style=-0.3
    ),
    "sub_junctions.one": _Belief(_FINE, _COARSE_FROM_SMALL, 1.0, 1.0, drift=-0.5, style=0.3),
    "sub_junctions.two": _Belief(_COARSE, _COARSE, 2.0, 1.0, drift=-0.3, style=0.1),
    "sub_junctions.log_scale": _Belief(_COARSE, _COARSE, 0.0, 0.5),
    "sub_junctions.log_shape": _Belief(_CONSTANT, _CONSTANT, 0.2, 0.2),
    "own_consumers.fewest": _Belief(_FINE, _COARSE_FROM_SMALL, 0.5, 1.0, style=0.1),
    "own_consumers.one_more": _Belief(_COARSE, _COARSE, 0.5, 1.0),
    "own_consumers.log_scale": _Belief(_COARSE, _CONSTANT, 0.5, 0.5),
    "own_consumers.log_shape": _Belief(_CONSTANT, _CONSTANT, 0.0, 0.2),
    "branches.smallest": _Belief(_OCTAVES, _COARSE, 0.0, 1.0, style=0.3),
    "branches.log_scale": _Belief(_COARSE, _COARSE, 0.0, 0.7, style=-0.1),
    "branches.log_shape": _Belief(_COARSE, _COARSE, 0.0, 0.6),
}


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
        keeps_slope = self.belief.keeps_slope
        by_size = _walking_slope(self.knots) if keeps_slope else _random_walk(self.knots, _LEVEL)
        blocks = by_size, _random_walk(self.root_knots, _ROOT_LEVEL), slopes
        return np.asarray(block_diag(*blocks) / self.belief.spread**2)

    def design(self, situation: Situation) -> Floats:
        """What each coefficient but the style's is multiplied by: a row each, a column a cell."""
        at_root = _basis(self.root_knots, situation.size) * (situation.origin == ROOT)
        shared = [covariate[situation.origin] for covariate in ORIGIN_EFFECTS.values()]
        rows = np.vstack((_basis(self.knots, situation.size), at_root, *shared, *situation.effects))
        left_out = len(self.choice.own_effects) - len(situation.effects)
        return np.pad(rows, ((0, left_out), (0, 0)))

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


def _random_walk(knots: tuple[int, ...], level: float) -> Floats:
    """The precision matrix of a curve whose first value and whose steps are independent."""
    steps = np.eye(len(knots)) - np.eye(len(knots), k=-1)
    variances = np.concatenate(([level**2], _STEP**2 * np.diff(np.log(knots))))
    return np.asarray(steps.T @ (steps / variances[:, None]))


def _walking_slope(knots: tuple[int, ...]) -> Floats:
    """The same for a curve whose first value, first slope and changes of slope are independent."""
    unit, gaps = np.eye(len(knots)), np.diff(np.log(knots))
    slopes = np.diff(unit, axis=0) / gaps[:, None]
    terms = np.vstack((unit[0], slopes[0], np.diff(slopes, axis=0)))
    variances = np.array([_LEVEL**2, _FIRST_SLOPE**2, *(_BEND**2 * (gaps[1:] + gaps[:-1]) / 2)])
    return np.asarray(terms.T @ (terms / variances[:, None]))
