"""Maximises a likelihood under a Gaussian penalty, and says how sure the result is."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import minimize

from app.core.arrays import Floats

Z95 = 1.959963984540054
_ROUNDS = (8, 25, 50, 100, 200)
"""The most iterations between one look at the curvature and the next."""
_TOLERANCE = 1e-3
"""Of the log-likelihood that a further Newton step would gain."""
_LEAST_LEARNED = 0.1
_POLISHING_STEPS = 4


class Likelihood(Protocol):
    def value_and_gradient(self, coefficients: Floats) -> tuple[float, Floats]: ...

    def information(self, coefficients: Floats) -> Floats: ...


@dataclass(frozen=True)
class Penalty:
    centre: Floats
    precision: Floats


@dataclass(frozen=True)
class Optimum:
    coefficients: Floats
    log_likelihood: float
    """Without the penalty."""
    converged: bool
    axes: Floats
    strengths: Floats
    """Along each column of `axes`, the penalty's curvature is 1 and the data's is this."""

    @cached_property
    def degrees_of_freedom(self) -> float:
        """The effective number of parameters: each axis counts by the data's share in it."""
        return float((self.strengths / (1 + self.strengths)).sum())

    @property
    def aic(self) -> float:
        return 2 * self.degrees_of_freedom - 2 * self.log_likelihood

    @cached_property
    def std_errors(self) -> list[float | None]:
        """From the penalised curvature; None where the data add next to nothing to the penalty."""
        before, after = (self.axes**2).sum(axis=1), self.axes**2 @ (1 / (1 + self.strengths))
        learned = after < (1 - _LEAST_LEARNED) * before
        return [float(v**0.5) if known else None for v, known in zip(after, learned, strict=True)]


def maximise(likelihood: Likelihood, penalty: Penalty, start: Floats) -> Optimum:
    """L-BFGS in coordinates of unit curvature, renewed until a Newton step gains nothing."""

    def loss(step: Floats, origin: Floats, basis: Floats) -> tuple[float, Floats]:
        point = origin + basis @ step
        value, gradient = likelihood.value_and_gradient(point)
        pull = penalty.precision @ (point - penalty.centre)
        return float(pull @ (point - penalty.centre)) / 2 - value, (pull - gradient) @ basis

    point, no_step = start, np.zeros(len(start))
    for iterations in (*_ROUNDS, 0):
        strengths, axes = eigh(likelihood.information(point), penalty.precision)
        basis = axes / np.sqrt(1 + np.abs(strengths))
        gradient = loss(no_step, point, basis)[1]
        converged = bool(gradient @ gradient / 2 < _TOLERANCE)
        if converged or not iterations:
            break
        result = minimize(
            loss,
            no_step,
            (point, basis),
            "L-BFGS-B",
            jac=True,
            options={"maxiter": iterations, "maxcor": 20, "ftol": 0.0, "gtol": 1e-3},
        )
        point = point + basis @ result.x
    value = likelihood.value_and_gradient(point)[0]
    return Optimum(point, value, converged, axes, np.maximum(strengths, 0))


def polish(likelihood: Likelihood, penalty: Penalty, optimum: Optimum) -> Optimum:
    """A few Newton steps, after which the stored digits do not depend on the search's rounding."""
    point = optimum.coefficients
    for _ in range(_POLISHING_STEPS * optimum.converged):
        strengths, axes = eigh(likelihood.information(point), penalty.precision)
        if strengths.min() <= -1:
            return optimum
        pull = penalty.precision @ (point - penalty.centre)
        slope = (likelihood.value_and_gradient(point)[1] - pull) @ axes
        if slope @ (step := slope / (1 + strengths)) / 2 > 2 * _TOLERANCE:
            return optimum
        point = point + axes @ step
    value = likelihood.value_and_gradient(point)[0]
    return replace(optimum, coefficients=point, log_likelihood=value)
