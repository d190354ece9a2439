"""Formulas, brute force and simulation are three routes to the same numbers."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from app.core.errors import InputError
from app.core.forest import Forest
from app.core.igwt.families import FAMILIES
from app.core.igwt.forms import Curve
from app.core.igwt.height import height_survival, reach_probability
from app.core.igwt.model import Igwt
from app.core.igwt.process import Process
from app.core.model import MomentsQuery
from tests.core.igwt.examples import DANISH, agrees, each_family, pmf_table, process
from tests.trees import generations_of, offspring_of, ordered_trees

families = pytest.mark.parametrize("name", FAMILIES)


def joint_law_of_two_generations(model, width=70, most=500):
    """Rows of (P, vertices in generations 0 to 2, leaves in each), if generation 2 has none."""
    root, next_ = pmf_table(model, 2, width)
    busy = np.append(0, next_[1:]) / (1 - next_[0])
    totals = [np.eye(most)[0]]
    for _ in range(width):
        totals.append(np.convolve(totals[-1], busy)[:most])
    rows, born = [], np.arange(most)
    for k, leaves in product(range(width), repeat=2):
        if leaves <= k:
            p = root[k] * stats.binom.pmf(leaves, k, next_[0]) * totals[k - leaves]
            rows.append(np.array(np.broadcast_arrays(p, 1, k, born, k == 0, leaves, born)).T)
    return np.vstack(rows)


@families
def test_moments_and_covariances_match_brute_force(name):
    model = each_family((1.6, 1.1, 0.0))[name]
    rows = joint_law_of_two_generations(model)
    p, values = rows[:, 0], rows[:, 1:]
    found = Igwt(model).moments(MomentsQuery(3, covariance=True))
    for place, measure in enumerate(("vertices", "consumers")):
        columns = values[:, 3 * place : 3 * place + 3]
        means, covariance = p @ columns, np.cov(columns.T, aweights=p, bias=True)
        listed = [getattr(row, measure) for row in found.generations]
        assert [m.mean for m in listed] == pytest.approx(means, abs=1e-7)
        assert [m.variance for m in listed] == pytest.approx(np.diag(covariance), abs=1e-7)
        np.testing.assert_allclose(found.covariance[place], covariance, atol=1e-7)
        total = getattr(found, measure)
        assert (total.mean, total.variance) == pytest.approx((means.sum(), covariance.sum()))
    height = (values[:, 1:3] > 0).sum(axis=1)
    assert found.height_cdf == pytest.approx(np.cumsum(np.bincount(height, p)))
    assert found.height.variance == pytest.approx(p @ height**2 - (p @ height) ** 2)


@families
def test_likelihood_and_size_law_match_all_small_ordered_trees(name):
    model = Igwt(each_family()[name])
    table = pmf_table(model.process, 8, 8)
    law = model.moments(MomentsQuery(1, distribution_up_to=7)).distribution[0]
    for size in range(1, 8):
        trees = ordered_trees(size)
        chances = [table[generations_of(tree), offspring_of(tree)].prod() for tree in trees]
        ours = [np.exp(model.log_likelihood(Forest.from_parents([tree]))) for tree in trees]
        assert ours == pytest.approx(chances, rel=1e-9)
        assert law[size] == pytest.approx(sum(chances), rel=1e-9)


def test_the_likelihood_sums_to_one_where_all_trees_are_small():
    model = Igwt(process("binomial", (1.2, 0.8, 0.0), (0.48, 0.48)))  # 2 trials
    trees = [tree for size in range(1, 8) for tree in ordered_trees(size)]
    total = sum(np.exp(model.log_likelihood(Forest.from_parents([tree]))) for tree in trees)
    assert total == pytest.approx(1, abs=1e-12)


@families
def test_simulation_matches_the_exact_laws(name):
    model, count = Igwt(each_family()[name]), 40_000
    exact = model.moments(MomentsQuery(5, covariance=True, distribution_up_to=700))
    forest = model.sampler(None, 10**6).sample(1, np.arange(count))
    k = np.arange(701)
    for values, law, total in zip(
        (forest.sizes, forest.consumers),
        exact.distribution,
        (exact.vertices, exact.consumers),
        strict=True,
    ):
        assert agrees(np.bincount(values, minlength=701), count, law)
        assert (law @ k, law @ (k - total.mean) ** 2) == pytest.approx((total.mean, total.variance))
    heights = np.diff(exact.height_cdf, prepend=0)
    assert agrees(np.bincount(forest.heights, minlength=len(heights)), count, heights)
    for covariance, weights in zip(exact.covariance, (True, forest.is_leaf), strict=True):
        cells = [np.bincount(forest.tree, (forest.generation == n) & weights) for n in range(5)]
        np.testing.assert_allclose(np.cov(cells), covariance, 0.12, 0.04)


@pytest.mark.parametrize("mean", [0.96, 0.999])
def test_sums_run_to_the_end_for_a_nearly_critical_model(mean):
    """The geometric Galton-Watson tree has closed forms."""
    model = process("geometric", (mean,))
    found = Igwt(model).moments(MomentsQuery(1))
    assert found.vertices.mean == pytest.approx(1 / (1 - mean), rel=1e-9)
    assert found.vertices.variance == pytest.approx(mean * (1 + mean) / (1 - mean) ** 3, rel=1e-9)
    n = np.arange(1, model.horizon + 1)
    reach = mean**n * (1 - mean) / (1 - mean ** (n + 1))
    np.testing.assert_allclose(height_survival(model), reach, 1e-7)


def test_the_papers_variance_moves_from_generation_32_and_too_rarely_to_warn():
    n = np.arange(60)
    moved = ~np.isclose(DANISH.laws(n).variance, DANISH.requested(n)[1])
    assert moved.argmax() == 32
    assert reach_probability(DANISH, np.array([32]))[0] == pytest.approx(5e-6, rel=0.2)
    assert Igwt(DANISH).warnings == []
    assert "generation 1" in Igwt(process("poisson_zero", (3, 0.5), (4, 0.1))).warnings[0]


def test_an_infinite_variance_is_said():
    wild = Process(("negative_binomial",), Curve("constant", (0.5,)), Curve("exponential", (1, 3)))
    found = Igwt(wild).moments(MomentsQuery(1))
    assert (found.vertices.mean, found.vertices.variance) == (pytest.approx(2), np.inf)
    assert "infinite" in found.warnings[-1]


@pytest.mark.parametrize(
    ("form", "params", "culprit"),
    [
        ("constant", (1.0,), 0),
        ("exponential", (0.1, 1.01), 1),
        ("root_exponential_constant", (3, 1, 0.5, 1.0), 3),
        ("root_exponential_constant", (3, 0.6, 1.0, 0.5), 2),
        ("table", (0.5, 0.5, 1.2), 2),
    ],
)
def test_an_infinite_model_names_the_parameter(form, params, culprit):
    with pytest.raises(InputError, match=rf"infinite.*params\[{culprit}\]"):
        Process(("poisson",), Curve(form, params))


def test_a_generation_with_no_offspring_makes_any_tail_finite():
    found = Igwt(process("poisson", (2, 0, 5))).moments(MomentsQuery(4))
    assert found.vertices.mean == 3
