import math
from functools import cache

import numpy as np
import pytest
from scipy import stats

from app.core.errors import InputError
from app.core.forest import Forest
from app.core.splitting.choices import STYLE_WEIGHTS, STYLES
from app.core.splitting.fitting import fit_splitting
from app.core.splitting.objective import Objective
from app.core.splitting.observations import observe
from app.core.splitting.penalised import Penalty, maximise
from app.core.splitting.priors import layouts
from app.core.splitting.size_fitting import Mixture, fit_sizes
from app.core.splitting.sizes import MAX_CONSUMERS
from app.schemas.splitting import SplittingModel
from tests.core.splitting.examples import SIZES, draw, example_model, shuffled

TRUTH = example_model()


@cache
def fitted():
    return fit_splitting(draw(TRUTH, 600))


def slopes(function, point, directions):
    return np.array([(function(point + d) - function(point - d)) / 2e-5 for d in 1e-5 * directions])


def test_the_gradient_and_information_match_finite_differences():
    plan, rng = layouts(32), np.random.default_rng(0)
    objective = Objective(plan, observe(draw(TRUTH, 40), 32), STYLES, STYLE_WEIGHTS)
    point = np.concatenate([layout.default for group in plan for layout in group])
    point += rng.normal(0, 0.1, len(point))
    directions = rng.normal(size=(8, len(point)))
    gradient = slopes(lambda x: objective.value_and_gradient(x)[0], point, directions)
    hessian = slopes(lambda x: objective.value_and_gradient(x)[1], point, directions)
    assert directions @ objective.value_and_gradient(point)[1] == pytest.approx(gradient, rel=1e-5)
    assert directions @ objective.information(point) == pytest.approx(-hessian, rel=1e-4, abs=1e-3)


def test_the_objective_is_the_likelihood_of_the_model_that_is_returned():
    forest, fit = draw(TRUTH, 600), fitted()
    seen = observe(forest, fit.model.reach)
    objective = Objective(layouts(fit.model.reach), seen, STYLES, STYLE_WEIGHTS)
    point = np.array([p.estimate for p in fit.parameters if not p.name.startswith("size.")])
    constants = seen.log_arrangements + fit.model.size_law.log_pmf[forest.consumers].sum()
    assert objective.value_and_gradient(point)[0] + constants == pytest.approx(fit.log_likelihood)


def test_the_gradient_of_the_size_law_matches_finite_differences():
    mixture = Mixture(np.array([2, 3, 9, 80]), np.array([5, 1, 2, 3]))
    point = np.array([0.3, -0.2, 1.0, 3.5, 0.1, 1.2])
    gradient = slopes(lambda x: mixture.value_and_gradient(x)[0], point, np.eye(6))
    assert mixture.value_and_gradient(point)[1] == pytest.approx(gradient, abs=1e-6)


def test_the_optimiser_agrees_with_ridge_regression():
    rng = np.random.default_rng(0)
    design, response = rng.normal(size=(30, 4)) * [1, 1, 1, 0], rng.normal(size=30)

    class Regression:
        def value_and_gradient(self, coefficients):
            residuals = response - design @ coefficients
            return -residuals @ residuals / 2, residuals @ design

        def information(self, coefficients):
            return design.T @ design

    precision = np.diag([1.0, 5.0, 20.0, 2.0])
    optimum = maximise(Regression(), Penalty(np.zeros(4), precision), np.ones(4))
    covariance = np.linalg.inv(design.T @ design + precision)
    assert optimum.converged
    assert optimum.coefficients == pytest.approx(covariance @ design.T @ response, abs=1e-6)
    assert optimum.degrees_of_freedom == pytest.approx(np.trace(design @ covariance @ design.T))
    assert optimum.std_errors[:3] == pytest.approx(np.diag(covariance)[:3] ** 0.5)
    assert optimum.std_errors[3] is None


def test_a_fit_recovers_the_model_that_made_the_networks():
    fit, fresh = fitted(), draw(TRUTH, 2000, seed=2)
    assert fit.converged
    assert 0 < fit.degrees_of_freedom < len(fit.parameters)
    # In theory, each estimated parameter costs half a unit on as many new networks.
    loss = (TRUTH.log_likelihood(fresh) - fit.model.log_likelihood(fresh)) * 600 / 2000
    assert 0 < loss < fit.degrees_of_freedom


def test_intervals_cover_the_true_effects():
    estimates = {parameter.name: parameter for parameter in fitted().parameters}
    stored = SplittingModel.from_core(TRUTH).model_dump()
    covered = [
        estimates[name].ci95[0] <= value <= estimates[name].ci95[1]
        for choice in ("sub_junctions", "own_consumers", "branches")
        for predictor, terms in stored[choice].items()
        for term, value in terms.items()
        if term != "style" and (name := f"{choice}.{predictor}.{term}") in estimates
        if estimates[name].ci95
    ]
    assert len(covered) > 30
    assert np.mean(covered) > 0.8


def test_the_size_law_is_recovered():
    fit = fit_sizes(SIZES.unconditional.quantile(np.random.default_rng(0).random(5000)))
    truth = [0.1, 0.4, 6.0, 2.0, 0.6, 40.0, 3.0]
    for parameter, value in zip(fit.parameters, truth, strict=True):
        assert parameter.estimate == pytest.approx(value, abs=3 * parameter.std_error)
        assert parameter.ci95[0] < parameter.estimate < parameter.ci95[1]
    assert fit.parameters[0].std_error == pytest.approx((0.1 * 0.9 / 5000) ** 0.5, rel=0.1)


def test_the_error_of_the_mean_size_is_that_of_a_sample_mean():
    sizes = 2 + np.random.default_rng(0).negative_binomial(4, 0.05, 400)
    _, mean, _ = fit_sizes(sizes).parameters
    assert mean.estimate == pytest.approx(sizes.mean(), rel=1e-3)
    assert mean.std_error == pytest.approx(stats.sem(sizes), rel=0.1)


@pytest.mark.parametrize(
    "sizes", [[5, 9, *range(100, 200, 5)], [*range(40, 80, 2), 300]], ids=["left", "right"]
)
def test_the_size_law_keeps_the_mean_and_variance_of_skewed_sizes(sizes):
    pmf = np.exp(fit_sizes(np.array(sizes)).law.log_pmf)
    mean, square = (pmf @ np.arange(len(pmf)) ** power for power in (1, 2))
    assert mean == pytest.approx(np.mean(sizes), rel=0.01)
    assert 0.85 < (square - mean**2) / np.var(sizes, ddof=1) < 1.17


def test_the_order_of_networks_and_siblings_changes_nothing():
    forest = draw(TRUTH, 80)
    assert fit_splitting(shuffled(forest, np.random.default_rng(0))) == fit_splitting(forest)


@pytest.mark.parametrize(
    "forest",
    [
        draw(TRUTH, 3, seed=4),
        draw(TRUTH, 1, 60),
        draw(TRUTH, 25, 30),
        draw(TRUTH, 1, 30).take(np.zeros(20, np.int64)),
        Forest.from_parents([[-1]] * 4),
        Forest.from_parents([[-1, 0, 0]] * 4),
        Forest.from_parents([[-1] + [0] * 12] * 6),
    ],
    ids=["three", "one", "one size", "copies", "one vertex", "two consumers", "stars"],
)
def test_scarce_data_give_a_sensible_model(forest):
    fit = fit_splitting(forest)
    assert fit.converged
    assert math.isfinite(fit.aic)
    assert any("no standard error" in warning for warning in fit.warnings)
    assert all((p.std_error is None) == (p.ci95 is None) for p in fit.parameters)
    assert SplittingModel.from_core(fit.model).build() == fit.model
    grids = draw(fit.model, 1000)
    assert grids.consumers.mean() == pytest.approx(forest.consumers.mean(), rel=0.15)
    assert grids.heights.mean() == pytest.approx(forest.heights.mean(), rel=0.3, abs=0.3)
    assert grids.consumers.max() <= 10 * forest.consumers.max()
    large = draw(fit.model, 5, 2000)
    assert large.heights.max() < 80
    assert large.offspring.max() < 200


@pytest.mark.parametrize(
    ("trees", "advice"),
    [
        ([[-1, 0, 1, 1]], "Clean them"),
        ([], "Send at least one"),
        ([[-1] + [0] * (MAX_CONSUMERS + 1)], "one network for each transformer"),
        ([[-1] + [0] * 1001 + [1 + n // 2 for n in range(2002)]], "feeds 1,001 other junctions"),
    ],
)
def test_networks_that_cannot_be_fitted_are_refused(trees, advice):
    with pytest.raises(InputError, match=advice):
        fit_splitting(Forest.from_parents(trees))
