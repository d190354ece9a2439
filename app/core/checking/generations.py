"""Moments and correlation by generation, with intervals.

The vertices of one tree may depend on each other, so the unit of every interval is the tree. Each
estimate is a function of sums over trees, which makes leaving one tree out a subtraction.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import stdtrit

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.checking.results import Dependence, Estimated, GenerationSample
from app.core.checking.survey import Survey

FEWEST_TREES = 5
_ROUNDING = 1e-12


def sample_generations(survey: Survey, count: int) -> list[GenerationSample]:
    return [_generation(rows, len(survey)) for rows in survey.generations(count)]


def dependence(generations: list[GenerationSample]) -> Dependence:
    """From generations 0 to 2, by the formula in the paper's section on the lack of fit."""
    root, first, second = generations[:3]
    found = first.correlation.estimate, first.correlation.ci95, second.vertices_variance.estimate
    mean_0, variance_0 = root.offspring_mean.estimate, root.offspring_variance.estimate
    mean_1, variance_1 = first.offspring_mean.estimate, first.offspring_variance.estimate
    if mean_0 is None or variance_0 is None or mean_1 is None or variance_1 is None:
        return Dependence(*found, None, None, None)
    independent = variance_1 * mean_0 + variance_0 * mean_1**2
    extra = (variance_0 + mean_0**2 - mean_0) * variance_1
    implied = (found[2] - independent) / extra if extra > 0 and found[2] is not None else None
    return Dependence(*found, independent, independent + extra, implied)


def _generation(rows: Ints, trees: int) -> GenerationSample:
    checkpoint()
    reached, paired = int(rows[:, 3].sum()), int(rows[rows[:, 0] > 1, 3].sum())
    if reached < trees:
        rows = np.vstack((rows, [0, 0, 0, trees - reached]))
    vertices, offspring, squares, repeats = rows.T.astype(np.float64)
    of_offspring = np.array([vertices, offspring, squares])
    of_vertices = np.array([np.ones_like(vertices), vertices, vertices**2])
    of_pairs = np.vstack((of_offspring * (vertices - 1), offspring**2 - squares))
    return GenerationSample(
        reached=reached,
        offspring_mean=_positive(*_jackknife(_mean, of_offspring, repeats, reached)),
        offspring_variance=_positive(*_jackknife(_variance, of_offspring, repeats, reached)),
        vertices_mean=_positive(*_jackknife(_mean, of_vertices, repeats, reached)),
        vertices_variance=_positive(*_jackknife(_variance, of_vertices, repeats, reached)),
        correlation=_bounded(*_jackknife(_correlation, of_pairs, repeats, paired)),
    )


def _mean(sums: Floats) -> Floats:
    return np.asarray(sums[1] / sums[0])


def _variance(sums: Floats) -> Floats:
    count, total, squares = sums
    return np.asarray(np.maximum(count * squares - total**2, 0) / (count * (count - 1)))


def _correlation(sums: Floats) -> Floats:
    pairs, total, squares, products = sums
    return np.asarray((pairs * products - total**2) / (pairs * squares - total**2))


def _jackknife(
    estimator: Callable[[Floats], Floats], terms: Floats, repeats: Floats, bearing: int
) -> tuple[float, float]:
    """An estimate and the half-width of its 95% interval; each is NaN where it is undefined.

    `terms` has a row for each sum, and a column for each kind of tree. Only `bearing` of the trees
    say anything about the estimate, and that sets the degrees of freedom.
    """
    sums, trees = (terms * repeats).sum(axis=1), repeats.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate, without = float(estimator(sums)), estimator(sums[:, None] - terms)
    if bearing < FEWEST_TREES or not np.isfinite(without).all():
        return estimate, math.nan
    spread = (repeats * (without - np.average(without, weights=repeats)) ** 2).sum()
    return estimate, float(stdtrit(bearing - 1, 0.975)) * math.sqrt(spread * (trees - 1) / trees)


def _positive(estimate: float, margin: float) -> Estimated:
    """The interval is symmetric in the logarithm, which suits skewed counts."""
    if not math.isfinite(estimate):
        return Estimated(None, None)
    if not margin > _ROUNDING * estimate > 0:
        return Estimated(estimate, None)
    factor = math.exp(min(margin / estimate, 100))
    return Estimated(estimate, [estimate / factor, estimate * factor])


def _bounded(estimate: float, margin: float) -> Estimated:
    if not math.isfinite(estimate):
        return Estimated(None, None)
    if not margin > _ROUNDING:
        return Estimated(estimate, None)
    return Estimated(estimate, [max(estimate - margin, -1.0), min(estimate + margin, 1.0)])
