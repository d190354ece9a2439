"""Finds the maximum of a likelihood that has cliffs, kinks and more than one peak."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution, minimize

from app.core.arrays import Floats
from app.core.igwt.likelihood import Likelihood

_MOST_WITHOUT_GRADIENTS = 12


@dataclass(frozen=True)
class Peak:
    params: Floats
    log_likelihood: float
    converged: bool


def maximise(likelihood: Likelihood) -> Peak | None:
    """Climb from several starts, and polish the best. None if every start is impossible.

    Gradients do not see round a cliff. So where the climbs disagree or end near one, a seeded
    population search supplies one more start.
    """
    space = _Space(likelihood)
    starts = likelihood.starts()
    heights = likelihood(starts.reshape(-1, starts.shape[-1])).reshape(starts.shape[:2])
    best = heights.max(axis=1)
    ranked = [i for i in np.argsort(-best, kind="stable") if np.isfinite(best[i])]
    if not ranked:
        return None
    chosen = dict.fromkeys([ranked[0], min(ranked), max(ranked)])
    peaks = space.climbs([starts[i, heights[i].argmax()] for i in chosen])
    peak = max(peaks, key=_level)
    rough = _level(peak) - min(map(_level, peaks)) > 0.01 or likelihood.near_cliff(peak.params)
    effort = likelihood.effort
    if rough and not effort.search_must_stop and len(peak.params) <= _MOST_WITHOUT_GRADIENTS:
        known = [*starts[ranked, 0], peak.params]
        peak = max(peak, *space.climbs([space.explore(known)]), key=_level)
    for _ in range(4):
        if peak.converged or effort.search_must_stop:
            break
        peak = space.polish(peak)
    return peak


def _level(peak: Peak) -> float:
    return peak.log_likelihood


class _Space:
    """Search coordinates: a * b in place of a where the form has such a pair, and 1 / shape."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.inverted = np.array([name == "shape" for name in likelihood.names])
        self.lower, self.upper = likelihood.lower.copy(), likelihood.upper.copy()
        self.lower[self.inverted] = 1 / likelihood.upper[self.inverted]
        self.upper[self.inverted] = 1 / likelihood.lower[self.inverted]

    def stop_if_spent(self, *_: object, **__: object) -> None:
        if self.likelihood.effort.search_must_stop:
            raise StopIteration

    def point(self, params: Floats) -> Floats:
        x = params.copy()
        for a, b in self.likelihood.products:
            x[a] *= x[b]
        x[self.inverted] = 1 / x[self.inverted]
        return x

    def params(self, x: Floats) -> Floats:
        params = x.copy()
        for a, b in self.likelihood.products:
            params[..., a] /= params[..., b]
        params[..., self.inverted] = 1 / params[..., self.inverted]
        return np.clip(params, self.likelihood.lower, self.likelihood.upper)

    def height(self, x: Floats) -> float:
        return float(self.likelihood(self.params(x[None]))[0])

    def depth(self, x: Floats) -> float:
        return min(-self.height(x), 1e100)

    def slope(self, x: Floats) -> tuple[float, Floats]:
        """The value and, by central differences within the bounds, the gradient."""
        steps = np.diag(1e-6 * (np.abs(x) + 1e-2))
        above, below = np.minimum(x + steps, self.upper), np.maximum(x - steps, self.lower)
        values = self.likelihood(self.params(np.vstack((x, above, below))))
        if np.isinf(values[0]):
            return -np.inf, np.zeros(len(x))
        up, down = np.split(np.where(np.isinf(values), values[0], values)[1:], 2)
        return float(values[0]), (up - down) / (above - below).sum(axis=1)

    def scales(self, x: Floats) -> Floats:
        """About one standard error along each axis, from the cells' squared scores."""
        steps = 1e-5 * (np.abs(x) + 1e-2) * np.where(x < self.upper, 1, -1)
        cells = self.likelihood.cells(self.params(np.vstack((x, x + np.diag(steps)))))
        scores = np.nan_to_num(cells[1:] - cells[0], neginf=0.0) / steps[:, None]
        information = scores**2 @ self.likelihood.counts.count
        return np.asarray(1 / np.sqrt(information + 1 / (np.abs(x) + 0.1) ** 2))

    def explore(self, known: list[Floats]) -> Floats:
        """Differential evolution, in a box that holds the known parameters with room to spare.

        A mean that decays towards a constant has rival peaks: a fast decay to a high constant, and
        a slow one to a low constant. The box then leaves out the last known point's half.
        """
        points = np.array([self.point(params) for params in known])
        lower, upper = self.lower.copy(), np.minimum(1.2 * points.max(axis=0) + 0.1, self.upper)
        if self.likelihood.spec.mean == "root_exponential_constant":
            decay = self.likelihood.names.index("mean.b")
            (upper if points[-1, decay] > 0.5 else lower)[decay] = 0.5

        sketch = self.likelihood.sketch()

        def depths(population: Floats) -> Any:
            return np.minimum(-sketch(self.params(population.T)), 1e100)

        result = differential_evolution(
            depths,
            Bounds(lower, np.maximum(lower, upper)),
            popsize=10,
            maxiter=100,
            recombination=0.9,
            tol=0,
            atol=3.0,
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=self.stop_if_spent,
        )
        return self.params(result.x) if self.depth(result.x) < 1e100 else known[-1]

    def climbs(self, starts: list[Floats]) -> list[Peak]:
        """Where the likelihood is costly, the long way up is made on its sketch."""
        if not self.likelihood.is_costly:
            return [self.climb(start) for start in starts]
        sketch, peaks = _Space(self.likelihood.sketch()), dict[float, Peak]()
        for start in starts:
            near = sketch.climb(start)
            if all(abs(near.log_likelihood - level) > 0.01 for level in peaks):
                better = self.likelihood(np.array([start, near.params])).argmax()
                peaks[near.log_likelihood] = self.climb(near.params if better else start)
        return list(peaks.values())

    def climb(self, params: Floats) -> Peak:
        """Quasi-Newton runs, each with fresh scales, for as long as they gain."""
        peak = self._run(params)
        for _ in range(4):
            if peak.converged:
                break
            peak, before = self._run(peak.params), peak
            if peak.log_likelihood - before.log_likelihood < 1e-2:
                break
        return peak

    def _run(self, params: Floats) -> Peak:
        """SLSQP, as its line search backs away from cliffs. Keeps the best point."""
        start = end = self.point(params)
        first = best = self.height(start)
        scale = self.scales(start)

        def objective(z: Floats) -> tuple[float, Floats]:
            nonlocal best, end
            self.stop_if_spent()
            x = self._snap(z * scale)
            value, gradient = self.slope(x)
            if value > best:
                best, end = value, x
            return (first - value if value > -np.inf else 1.0), -gradient * scale

        with suppress(StopIteration):
            minimize(
                objective,
                start / scale,
                jac=True,
                method="SLSQP",
                bounds=Bounds(self.lower / scale, self.upper / scale),
                options={"maxiter": 15 + 3 * len(start), "ftol": 1e-6},
            )
        return Peak(self.params(end), best, self._is_level(end))

    def polish(self, peak: Peak) -> Peak:
        """A simplex follows a kink, where gradients mislead. No further gain means converged."""
        x = self.point(peak.params)
        if len(x) <= _MOST_WITHOUT_GRADIENTS:
            steps = np.diag(self.scales(x) * np.where(x < self.upper, 1, -1))
            simplex = np.vstack((x, np.clip(x + steps, self.lower, self.upper)))
            options: Any = {"xatol": np.inf, "fatol": 1e-6, "maxfev": 100 * len(x)}
            result = minimize(
                self.depth,
                x,
                method="Nelder-Mead",
                callback=self.stop_if_spent,
                bounds=Bounds(self.lower, self.upper),
                options=options | {"initial_simplex": simplex, "adaptive": True},
            )
            x = max(x, result.x, key=self.height)
        found = self.climb(self.params(x))
        stalled = found.log_likelihood - peak.log_likelihood < 1e-3
        stalled &= not self.likelihood.effort.search_must_stop
        return Peak(found.params, found.log_likelihood, found.converged or stalled)

    def _snap(self, x: Floats) -> Floats:
        """Undo the rounding that scaling leaves at a bound."""
        x = np.where(x < self.lower + 1e-12, self.lower, x)
        return np.where(x > self.upper - 1e-12, self.upper, x)

    def _is_level(self, x: Floats) -> bool:
        """Whether the gradient vanishes, but for pushing on a bound. Steps are never level."""
        gradient = self.slope(x)[1]
        blocked = np.where(gradient < 0, x <= self.lower, x >= self.upper)
        level = np.abs(gradient * self.scales(x)) < 1e-2
        return "binomial" not in self.likelihood.spec.offspring and bool((blocked | level).all())
