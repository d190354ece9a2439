from dataclasses import dataclass, field

import numpy as np
import pytest

from app.core.forest import Forest
from app.core.model import Moment, MomentsQuery
from app.core.randomness import Stream
from app.core.simulated_moments import simulate_moments
from tests.trees import generations_of, offspring_of

TREES = [[-1], [-1, 0, 0], [-1, 0, 0, 0, 1, 1], [-1, 0, 0, 1, 1, 2, 2, 2, 4, 4]]
CHANCES = np.array([0.1, 0.4, 0.3, 0.2])


@dataclass
class Urn:
    """Draws from a few trees, so that every moment is a short sum."""

    trees: Forest
    chances: np.ndarray
    drawn: list[int] = field(default_factory=list)

    @property
    def mean_vertices(self):
        return float(self.trees.sizes @ self.chances)

    def sample(self, seed, indices):
        uniforms = Stream(seed, indices, "urn").uniforms(np.arange(len(indices)))
        picked = np.searchsorted(np.cumsum(self.chances), uniforms)
        self.drawn += picked.tolist()
        return self.trees.take(picked)


@pytest.fixture(scope="module")
def urn():
    return Urn(Forest.from_parents(TREES), CHANCES)


@pytest.fixture(scope="module")
def moments(urn):
    return simulate_moments(urn, MomentsQuery(6, covariance=True, distribution_up_to=6))


def in_generation(n):
    """For each tree, the offspring of each vertex in generation n."""
    pairs = (zip(offspring_of(tree), generations_of(tree), strict=True) for tree in TREES)
    return [[k for k, generation in tree if generation == n] for tree in pairs]


def check(moment, values, runs):
    mean = CHANCES @ values
    variance, fourth = (CHANCES @ (np.array(values) - mean) ** power for power in (2, 4))
    errors = (variance / runs) ** 0.5, ((fourth - variance**2) / runs) ** 0.5
    assert moment.mean == pytest.approx(mean, abs=4 * errors[0] + 1e-12)
    assert moment.variance == pytest.approx(variance, abs=4 * errors[1] + 1e-12)
    reported = moment.mean_std_error, moment.variance_std_error
    assert reported == pytest.approx(errors, rel=0.05, abs=1e-9)


def test_totals_match_the_exact_law(urn, moments):
    assert moments.method == "simulation"
    assert f"{len(urn.drawn):,} simulated grids" in moments.warnings[0]
    check(moments.vertices, [1, 3, 6, 10], len(urn.drawn))
    check(moments.consumers, [1, 2, 4, 6], len(urn.drawn))
    check(moments.height, [0, 1, 2, 3], len(urn.drawn))
    assert moments.height_cdf == pytest.approx(np.cumsum(CHANCES), abs=0.006)
    assert moments.distribution[0] == pytest.approx([0, 0.1, 0, 0.4, 0, 0, 0.3], abs=0.006)
    assert moments.distribution[1] == pytest.approx([0, 0.1, 0.4, 0, 0.3, 0, 0.2], abs=0.006)


@pytest.mark.parametrize("n", range(4))
def test_generations_match_the_exact_law(urn, moments, n):
    row, offspring = moments.generations[n], in_generation(n)
    check(row.vertices, [len(ks) for ks in offspring], len(urn.drawn))
    check(row.consumers, [ks.count(0) for ks in offspring], len(urn.drawn))
    sums = np.array([[np.sum(np.power(ks, power)) for ks in offspring] for power in range(3)])
    pooled = sums[:, urn.drawn].sum(axis=1)
    assert row.offspring.mean == pytest.approx(pooled[1] / pooled[0])
    assert row.offspring.variance == pytest.approx(pooled[2] / pooled[0] - row.offspring.mean**2)

    repeats = sums @ np.random.default_rng(0).multinomial(len(urn.drawn), CHANCES, 2000).T
    means = repeats[1] / repeats[0]
    variances = repeats[2] / repeats[0] - means**2
    reported = row.offspring.mean_std_error, row.offspring.variance_std_error
    assert reported == pytest.approx((means.std(), variances.std()), rel=0.1)


def test_a_generation_that_is_never_reached_has_no_offspring_law(moments):
    assert len(moments.generations) == 6
    assert moments.generations[5].offspring is None
    assert moments.generations[5].vertices == Moment(0, 0, 0, 0)


@pytest.mark.parametrize("generations", [1, 3, 50])
def test_covariances_are_those_of_the_grids_drawn(generations):
    urn = Urn(Forest.from_parents(TREES), CHANCES)
    covariance = simulate_moments(urn, MomentsQuery(generations, covariance=True)).covariance
    for matrix, count in zip(covariance, (len, lambda ks: ks.count(0)), strict=True):
        table = [[count(ks) for ks in in_generation(n)] for n in range(generations)]
        expected = np.atleast_2d(np.cov(table, fweights=np.bincount(urn.drawn)))
        assert matrix == pytest.approx(expected, abs=1e-9)


def test_the_answer_is_always_the_same(moments):
    again = simulate_moments(Urn(Forest.from_parents(TREES), CHANCES), MomentsQuery(6))
    assert (again.vertices, again.generations) == (moments.vertices, moments.generations)
    assert again.covariance is None
    assert again.distribution is None


@pytest.mark.parametrize("parents", [[-1] + [0] * 100_000, range(-1, 5000)], ids=["wide", "deep"])
def test_large_grids_get_few_runs_and_a_warning(parents):
    urn = Urn(Forest.from_parents([parents]), np.ones(1))
    moments = simulate_moments(urn, MomentsQuery(2))
    assert len(urn.drawn) * len(parents) < 2_500_000
    assert moments.vertices.mean == len(parents)
    assert "rough" in moments.warnings[0]
