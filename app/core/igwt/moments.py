"""Exact moments of the vertices, the leaves and the height."""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.igwt.height import height_survival
from app.core.igwt.law import Law
from app.core.igwt.process import Process
from app.core.igwt.sizes import size_distribution
from app.core.model import GenerationMoments, Moment, Moments, MomentsQuery

_MOST_CDF_VALUES = 10_000


def exact_moments(process: Process, query: MomentsQuery, warnings: list[str]) -> Moments:
    vertices, consumers = total_moments(process)
    if math.isinf(vertices.variance):
        warnings = [
            *warnings,
            "The offspring variance grows so fast that the variance of a grid's size is infinite "
            "or too large to compute. Lower the variance's b.",
        ]
    survival = height_survival(process)
    mean_height = float(survival.sum())
    second = float((2 * np.arange(len(survival)) + 1) @ survival)
    listed = min(np.count_nonzero(survival > 1e-12) + 1, _MOST_CDF_VALUES)
    generations = _Generations(process, query.generations)
    distribution = None
    if (up_to := query.distribution_up_to) is not None:
        distribution = (
            size_distribution(process, "vertices", up_to),
            size_distribution(process, "consumers", up_to),
        )
    return Moments(
        method="exact",
        vertices=vertices,
        consumers=consumers,
        height=Moment(mean_height, max(second - mean_height**2, 0.0)),
        height_cdf=1 - survival[:listed],
        generations=generations.rows(),
        covariance=generations.covariances() if query.covariance else None,
        distribution=distribution,
        warnings=warnings,
    )


def total_moments(process: Process) -> tuple[Moment, Moment]:
    """Of all vertices and of all leaves.

    These equal the paper's double sums, arranged as one pass from the horizon back to the root:
    a subtree is its top vertex and a random number of independent subtrees.
    """
    converges = process.variance_horizon is not None
    laws = process.laws(np.arange(process.variance_horizon or process.horizon))
    columns = np.asarray(laws.mean), np.asarray(laws.variance), _leaf_probability(laws)
    size = size_variance = leaves = leaves_variance = 0.0
    for mean, variance, p in np.column_stack(columns)[::-1].tolist():
        size_variance = mean * size_variance + variance * size**2
        size = 1 + mean * size
        own = p * (1 - p) + variance * leaves**2 - 2 * p * mean * leaves
        leaves_variance = mean * leaves_variance + max(own, 0.0)
        leaves = p + mean * leaves
    return (
        Moment(size, size_variance if converges else math.inf),
        Moment(leaves, leaves_variance if converges else math.inf),
    )


def _leaf_probability(laws: Law) -> Floats:
    return np.exp(laws.log_pmf(np.zeros(1, np.int64)))


class _Generations:
    """The paper's Propositions 1 and 2, for the first `count` generations."""

    def __init__(self, process: Process, count: int) -> None:
        self.process = process
        laws = process.laws(np.arange(count))
        self.mean, self.variance = np.asarray(laws.mean), np.asarray(laws.variance)
        self.p = _leaf_probability(laws)
        self.m = process.expected_vertices(count)
        self.s2 = np.zeros(count)
        for n in range(1, count):
            before = self.m[n - 1] * self.variance[n - 1]
            self.s2[n] = before + self.mean[n - 1] ** 2 * self.s2[n - 1]
        self.leaves_s2 = self.s2 * self.p**2 + self.m * self.p * (1 - self.p)

    def rows(self) -> list[GenerationMoments]:
        return [
            GenerationMoments(
                offspring=Moment(float(self.mean[n]), float(self.variance[n])),
                vertices=Moment(float(self.m[n]), float(self.s2[n])),
                consumers=Moment(float(self.m[n] * self.p[n]), float(self.leaves_s2[n])),
                family=self.process.family_name(n),
                parameters=self.process.family(n).parameters(self.process.law(n)),
            )
            for n in range(len(self.m))
        ]

    def covariances(self) -> tuple[Floats, Floats]:
        descendants = np.zeros((len(self.m), len(self.m)))  # m_j / m_n, for j > n
        for n in range(len(self.m) - 1):
            if self.m[n] > 0:
                descendants[n, n + 1 :] = np.cumprod(self.mean[n:-1])
        vertices = self.s2[:, None] * descendants
        leaves = ((self.s2 - self.m) * self.p)[:, None] * descendants * self.p
        return (
            vertices + vertices.T + np.diag(self.s2),
            leaves + leaves.T + np.diag(self.leaves_s2),
        )
