"""Fits the law of a grid's number of consumers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import digamma, expit, log_softmax, logit, logsumexp

from app.core.arrays import Floats, Ints
from app.core.errors import InputError, for_each
from app.core.model import Estimate
from app.core.rounding import significant
from app.core.splitting.penalised import Z95, Optimum, Penalty, maximise, polish
from app.core.splitting.sizes import (
    LEAST_PROBABILITY,
    MAX_CONSUMERS,
    MEAN_RANGE,
    SHAPE_RANGE,
    Component,
    SizeLaw,
)

_MOST_COMPONENTS = 3
_SIZES_PER_COMPONENT = 20
"""Distinct sizes. With fewer, a component could settle on single networks."""
_FEWEST_FOR_VARIANCE = 10
_VARIANCE_BAND = (0.87, 1.15)
_PSEUDO_COUNT = 1e-3
_USUAL_SHAPE = 3.0
_SPREADS = (1.5, 3.0, 1.0)
"""The penalty's standard deviations for log weight, log(mean - 2) and log shape."""


@dataclass(frozen=True)
class SizeFit:
    law: SizeLaw
    parameters: list[Estimate]
    degrees_of_freedom: float
    converged: bool


@dataclass(frozen=True)
class Mixture:
    """The likelihood. Coefficients are all log weights, all log(mean - 2), then all log shapes."""

    sizes: Ints
    repeats: Ints

    def value_and_gradient(self, coefficients: Floats) -> tuple[float, Floats]:
        parts = _components(coefficients)
        weight, mean, shape = np.array([(p.weight, p.mean - 2, p.shape) for p in parts]).T[
            ..., None
        ]
        joint = np.log(weight) + [part.log_pmf(self.sizes) for part in parts]
        total = logsumexp(joint, axis=0)
        members = np.exp(joint - total) * self.repeats
        count = self.sizes - 2
        by_mean = shape * (count - mean) / (shape + mean)
        by_shape = shape * (digamma(count + shape) - digamma(shape) - np.log1p(mean / shape))
        scores = members - weight * self.repeats, members * by_mean, members * (by_shape - by_mean)
        return float((total * self.repeats).sum()), np.concatenate(scores).sum(axis=1)

    def information(self, coefficients: Floats) -> Floats:
        steps = 1e-5 * np.eye(len(coefficients))
        below, above = (
            np.array([self.value_and_gradient(point)[1] for point in points])
            for points in (coefficients - steps, coefficients + steps)
        )
        return np.asarray((below - above + (below - above).T) / 4e-5)


def checked_sizes(sizes: Sequence[int]) -> Ints:
    """Each network's number of consumers, or a refusal."""
    if not sizes:
        raise InputError.at(
            (), "There are no sizes. Give each network's number of consumers.", "no_networks"
        )

    def refuse(at: int) -> None:
        cause = (
            f"has {sizes[at]} consumers, and needs at least 1. Leave idle transformers out."
            if sizes[at] < 1
            else f"has over {MAX_CONSUMERS:,} consumers, which is the limit. Give one size for "
            "each transformer."
        )
        raise InputError.at((at,), f"Network {at} {cause}", "bad_size")

    for_each(refuse, (at for at, size in enumerate(sizes) if not 1 <= size <= MAX_CONSUMERS))
    return np.array(sizes, np.int64)


def fit_sizes(consumers: Ints) -> SizeFit:
    """With the number of components that BIC prefers."""
    several = np.sort(consumers[consumers > 1])
    mixture = Mixture(*np.unique(several, return_counts=True))
    most = min(max(len(mixture.sizes) // _SIZES_PER_COMPONENT, 1), _MOST_COMPONENTS)
    charge = math.log(max(len(several), 1))
    best = min(
        (_fit_mixture(mixture, several, parts) for parts in range(1, most + 1)),
        key=lambda fit: charge * fit.degrees_of_freedom - 2 * fit.log_likelihood,
    )
    components = tuple(
        Component(
            _stored(part.weight, LEAST_PROBABILITY, 1.0),
            _stored(part.mean, *MEAN_RANGE),
            _stored(part.shape, *SHAPE_RANGE),
        )
        for part in _match_variance(_components(best.coefficients), several)
    )
    single = _single(len(consumers) - len(several), len(consumers))
    return SizeFit(
        SizeLaw(single.estimate, components),
        [single, *_estimates(components, best)],
        best.degrees_of_freedom + (single.std_error is not None),
        best.converged,
    )


def _fit_mixture(mixture: Mixture, sizes: Ints, parts: int) -> Optimum:
    def log_excess(group: Ints) -> float:
        return math.log(max(float(group.mean()) - 2, 0.05)) if len(group) else 0.0

    centre = np.repeat([0.0, log_excess(sizes), math.log(_USUAL_SHAPE)], parts)
    start = centre.copy()
    start[parts : 2 * parts] = [log_excess(group) for group in np.array_split(sizes, parts)]
    penalty = Penalty(centre, np.diag(np.repeat(_SPREADS, parts) ** -2))
    return polish(mixture, penalty, maximise(mixture, penalty, start))


def _components(coefficients: Floats) -> list[Component]:
    log_weights, log_means, log_shapes = coefficients.clip(-25, 25).reshape(3, -1)
    columns = np.exp(log_softmax(log_weights)), 2 + np.exp(log_means), np.exp(log_shapes)
    return [Component(*row) for row in np.transpose(columns).tolist()]


def _match_variance(parts: list[Component], sizes: Ints) -> list[Component]:
    """Scale the shapes just enough to bring the variance within a band about that of the sizes.

    Maximum likelihood matches the mean, but it can miss the variance if the sizes are skewed
    otherwise than the family is. The scaling is at most fourfold, and mostly there is none.
    """
    if len(sizes) < _FEWEST_FOR_VARIANCE:
        return parts
    weight, mean, shape = np.array([(p.weight, p.mean - 2, p.shape) for p in parts]).T
    fixed = weight @ (mean + mean**2) - (weight @ mean) ** 2
    from_shapes = weight @ (mean**2 / shape)
    low, high = (np.multiply(_VARIANCE_BAND, sizes.var(ddof=1)) - fixed) / from_shapes
    factor = float(np.clip(np.clip(1, low, high), 0.25, 4))
    return [replace(part, shape=part.shape / factor) for part in parts]


def _single(ones: int, networks: int) -> Estimate:
    """Never quite 0 or 1, so that every size can be asked for."""
    share = (ones + _PSEUDO_COUNT) / (networks + 2 * _PSEUDO_COUNT)
    share = min(max(round(share, 12), LEAST_PROBABILITY), 1 - LEAST_PROBABILITY)
    error = 1 / math.sqrt(networks * share * (1 - share)) if 0 < ones < networks else None
    return _estimate("size.single", share, float(logit(share)), error, expit, share * (1 - share))


def _estimates(components: tuple[Component, ...], fit: Optimum) -> list[Estimate]:
    estimates, parts = [], len(components)
    weights = np.array([part.weight for part in components])
    for n, part in enumerate(components):
        name, excess = f"size.components[{n}]", part.mean - 2
        if parts > 1:
            slope = part.weight * (1 - part.weight)
            gradient = part.weight * (np.eye(parts)[n] - weights) @ fit.axes[:parts]
            error = math.sqrt((gradient**2 / (1 + fit.strengths)).sum()) / slope
            link = float(logit(part.weight))
            estimates.append(_estimate(f"{name}.weight", part.weight, link, error, expit, slope))
        of_mean, of_shape = fit.std_errors[parts + n :: parts]
        estimates += [
            _estimate(f"{name}.mean", part.mean, math.log(excess), of_mean, _mean, excess),
            _estimate(
                f"{name}.shape", part.shape, math.log(part.shape), of_shape, math.exp, part.shape
            ),
        ]
    return estimates


def _estimate(
    name: str,
    value: float,
    link: float,
    link_error: float | None,
    inverse: Callable[[float], float],
    slope: float,
) -> Estimate:
    """With an interval that is symmetric on the scale of the link, so never out of range."""
    if link_error is None:
        return Estimate(name, value, None, None)
    low, high = (float(inverse(link + sign * Z95 * link_error)) for sign in (-1, 1))
    return Estimate(name, value, slope * link_error, (low, high))


def _mean(log_excess: float) -> float:
    return 2 + math.exp(log_excess)


def _stored(value: float, low: float, high: float) -> float:
    return min(max(significant(value, 6), low), high)
