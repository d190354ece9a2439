import numpy as np
import pytest
from scipy import optimize, stats

from app.core.counts import Counts
from app.core.errors import InputError
from app.core.forest import Forest
from app.core.igwt.families import FAMILIES
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.forms import Curve
from app.core.igwt.model import Igwt
from app.core.igwt.process import Process
from app.core.igwt.selection import select_igwt
from app.core.igwt.spec import PAPER_SPEC, Spec
from tests.core.igwt.examples import DANISH, each_family, process


def simulated(model, count, seed=1):
    return Counts.of(Igwt(model).sampler(None, 10**6).sample(seed, np.arange(count)))


def spec_and_truth(model):
    variance = model.variance
    truth = [*model.mean.params, *(variance.params if variance else ())]
    spec = Spec(model.offspring, model.mean.form, variance.form if variance else None)
    return spec, truth + [model.shape] * (model.shape is not None)


def test_a_poisson_mean_and_its_error_have_closed_forms():
    counts = simulated(process("poisson", (0.8,)), 2000)
    fit = fit_igwt(counts, Spec(("poisson",), "constant", None))
    vertices, born = counts.total().sum(), counts.total(1).sum()
    (mean,) = fit.parameters
    assert mean.estimate == pytest.approx(born / vertices, rel=1e-5)
    assert mean.std_error == pytest.approx(born**0.5 / vertices, rel=1e-3)
    expected = stats.poisson.logpmf(counts.offspring, mean.estimate) @ counts.count
    assert (fit.log_likelihood, fit.aic) == pytest.approx((expected, 2 - 2 * expected))


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_is_recovered(name):
    example = each_family()[name]
    variance = (0.9, 0.7, 0.8) if name == "binomial" else (2.4, 3.0, 0.95)
    model = Process(
        (name,),
        Curve("root_exponential", (1.6, 1.4, 0.8)),
        Curve("root_exponential", variance) if example.variance else None,
        example.shape,
    )
    spec, truth = spec_and_truth(model)
    counts = simulated(model, 10_000)
    fit = fit_igwt(counts, spec)
    assert fit.converged
    assert fit.log_likelihood > Igwt(model).count_log_likelihood(counts) - 1e-6
    assert [p.estimate for p in fit.parameters] == pytest.approx(truth, rel=0.2)


def test_a_variance_that_is_linear_in_the_mean_is_recovered():
    model = Process(("geometric_zero",), DANISH.mean, Curve("root_linear_in_mean", (9, 0.7, 2)))
    spec, truth = spec_and_truth(model)
    fit = fit_igwt(simulated(model, 3000), spec)
    for found, value in zip(fit.parameters, truth, strict=True):
        assert abs(found.estimate - value) < 4 * found.std_error


def test_intervals_cover_the_papers_parameters_about_95_times_in_100():
    truth = spec_and_truth(DANISH)[1]
    fits = [fit_igwt(simulated(DANISH, 300, seed), PAPER_SPEC) for seed in range(60)]
    pairs = [pair for fit in fits for pair in zip(fit.parameters, truth, strict=True)]
    covered = [p.ci95 is not None and p.ci95[0] <= value <= p.ci95[1] for p, value in pairs]
    assert 0.91 < np.mean(covered) < 0.985


def test_no_other_optimiser_climbs_higher():
    counts = simulated(DANISH, 100)
    fit = fit_igwt(counts, PAPER_SPEC)

    def depth(x):
        curves = Curve(PAPER_SPEC.mean, tuple(x[:4])), Curve(PAPER_SPEC.variance, tuple(x[4:]))
        return min(-Igwt(Process(PAPER_SPEC.offspring, *curves)).count_log_likelihood(counts), 1e9)

    bounds = [(1, 9), (0, 9), (0.1, 0.9), (0, 0.9), (1, 9), (0.8, 1.1)]
    other = optimize.minimize(depth, spec_and_truth(DANISH)[1], method="Nelder-Mead", bounds=bounds)
    assert fit.log_likelihood == pytest.approx(-other.fun, abs=0.01)
    assert fit_igwt(counts, PAPER_SPEC).parameters == fit.parameters


@pytest.mark.parametrize("tree", [[-1], [-1, 0, 0], [-1, 0, 0, 1, 1]])
def test_one_tiny_network_gets_no_standard_errors(tree):
    fit = fit_igwt(Counts.of(Forest.from_parents([tree])), PAPER_SPEC)
    assert [p.std_error for p in fit.parameters] == [None] * 6
    assert all(p.name in " ".join(fit.warnings) for p in fit.parameters)
    assert np.isfinite(fit.log_likelihood)


def test_a_fit_stays_finite_when_the_data_would_not():
    doubling = Counts.from_rows([(0, 2, 50), (1, 2, 100), (2, 2, 200)])
    fit = fit_igwt(doubling, Spec(("poisson",), "constant", None))
    assert fit.parameters[0].estimate < 1
    assert fit.parameters[0].std_error is None
    assert "boundary" in fit.warnings[0]


def test_a_fit_never_makes_its_own_data_impossible():
    """One late vertex with 5 offspring lies where the best smooth variance would be too low."""
    rows = [(n, k, c) for n in range(12) for k, c in ((0, 600), (2, 300), (4, 200 >> n))]
    fit = fit_igwt(Counts.from_rows([*rows, (11, 5, 1)]), PAPER_SPEC)
    assert np.isfinite(fit.model.process.law(11).log_pmf(np.array([5]))[0])


def test_data_that_a_family_cannot_produce():
    with pytest.raises(InputError, match=r"generation 1.*1 offspring.*geometric_zero"):
        fit_igwt(Counts.of(Forest.from_parents([[-1, 0, 0, 1]])), PAPER_SPEC)


def test_aic_finds_the_true_families_and_keeps_what_the_spec_fixes():
    fits = select_igwt(simulated(DANISH, 5000), None, PAPER_SPEC.mean, None)
    assert min(fits, key=lambda spec: fits[spec].aic).offspring == PAPER_SPEC.offspring
    assert {spec.mean for spec in fits} == {PAPER_SPEC.mean}
