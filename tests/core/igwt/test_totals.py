import numpy as np
import pytest
from scipy import optimize, special, stats

from app.core.errors import InputError
from app.core.igwt import effort, likelihood
from app.core.igwt.families import FAMILIES
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.law import Law
from app.core.igwt.model import Igwt
from app.core.igwt.offspring_sums import OffspringSums
from app.core.igwt.selection import select_igwt
from app.core.igwt.spec import PAPER_SPEC, Spec
from app.core.igwt.totals import Totals
from tests.core.igwt.examples import DANISH, each_family, pmf_table, process


def simulated(model, count, seed=1):
    forest = Igwt(model).sampler(None, 10**6).sample(seed, np.arange(count))
    return [np.bincount(n).tolist() for n in np.split(forest.generation, forest.offsets[1:-1])]


def convolved(pmf, times):
    """By squaring, with sums of positive terms alone."""
    total = np.eye(1, len(pmf))[0]
    for bit in bin(times)[2:]:
        total = np.convolve(total, total)[: len(pmf)]
        if bit == "1":
            total = np.convolve(total, pmf)[: len(pmf)]
    return total


def log_pmf(model, vertices, offspring):
    law = model.law(0)
    rate = np.full((1, 1), law.rate)
    sums = OffspringSums(0 * offspring, np.full(len(offspring), vertices), offspring)
    return sums.log_pmf(Law(law.active, law.shift, rate, law.dispersion))[0]


def brute_force(model, networks):
    table = pmf_table(model, max(map(len, networks)), max(map(max, networks)) + 1)
    return sum(
        np.log(convolved(table[n, : born + 1], vertices)[born])
        for totals in networks
        for n, (vertices, born) in enumerate(zip(totals, [*totals[1:], 0], strict=True))
    )


MODELS = each_family() | {
    "at the least variance, all have 0 or 2": process("poisson_zero", (1.2, 0), (0.1, 0)),
    "at the least variance, none has 0": process("geometric_zero", (2.3, 0), (0.1, 0)),
    "no offspring": process("geometric_zero", (0.0,), (1.0,)),
    "nearly all have 0 or 2": process("geometric_zero", (1.0, 0), (1.02, 0)),
    "a long tail": process("negative_binomial_zero", (1.0, 0), (6.0, 0), shape=0.01),
    "nearly Poisson": process("negative_binomial_zero", (1.5, 0), (4.0, 0), shape=9000.0),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("vertices", [1, 2, 7, 150, 1200])
def test_the_law_of_a_total_is_the_convolution(name, vertices):
    model, width = MODELS[name], 3 * vertices + 40
    expected = convolved(pmf_table(model, 1, width)[0], vertices)
    totals = np.arange(0, width, 1 if vertices < 1000 else 7)
    found, expected = log_pmf(model, vertices, totals), expected[totals]
    held = expected > 1e-250
    assert found[held] == pytest.approx(np.log(expected[held]), abs=1e-8)
    assert (found[~held] < np.log(1e-249)).all()
    if vertices < 10:
        assert np.isneginf(found[expected == 0]).all()


@pytest.mark.parametrize("dispersions", [[1.0] * 4, [0.5, 0.501, 0.5, 0.5], [0.01, 0.3, 5, 80]])
@pytest.mark.parametrize("spread", [1e-4, 0.6])
def test_many_laws_at_once_and_totals_that_a_convolution_cannot_reach(dispersions, spread):
    factors = np.exp(spread * np.random.default_rng(1).uniform(-1, 1, (2, 4, 1)))
    active, rate, dispersion = 0.4 * factors[0], 1.5 * factors[1], np.array(dispersions)[:, None]
    z, y = np.array([[5, 300, 9000, 40_000, 40_000], [9, 400, 300, 56_000, 100_000]])
    found = OffspringSums(0 * z, z, y).log_pmf(Law(active, 2.0, rate, dispersion))
    for cell in range(len(z)):
        m = np.arange(1, min(z[cell], y[cell] // 2) + 1)
        terms = stats.binom.logpmf(m, z[cell], active) + stats.nbinom.logpmf(
            y[cell] - 2 * m, m / dispersion, 1 / (1 + dispersion * rate)
        )
        assert found[:, cell] == pytest.approx(special.logsumexp(terms, axis=1), abs=1e-7)


def test_a_poisson_mean_loses_nothing():
    networks = simulated(process("poisson", (0.8,)), 500)
    vertices = sum(map(sum, networks))
    born = vertices - len(networks)
    (mean,) = fit_igwt(Totals.of(networks), Spec(("poisson",), "constant", None)).parameters
    assert mean.estimate == pytest.approx(born / vertices, rel=1e-5)
    assert mean.std_error == pytest.approx(born**0.5 / vertices, rel=1e-3)


def test_the_fit_is_the_peak_of_the_brute_force_likelihood():
    networks = simulated(process("geometric_zero", (0.85,), (2.5,)), 40)
    fit = fit_igwt(Totals.of(networks), Spec(("geometric_zero",), "constant", "constant"))

    def depth(x):
        return -brute_force(process("geometric_zero", (x[0],), (x[1],)), networks)

    peak = np.array([p.estimate for p in fit.parameters])
    assert fit.log_likelihood == pytest.approx(-depth(peak), abs=1e-9)
    steps = 1e-3 * np.eye(2)
    slopes = [(depth(peak + step) - depth(peak - step)) / 2e-3 for step in steps]
    assert slopes == pytest.approx([0, 0], abs=0.02)
    curvature = optimize.approx_fprime(peak, optimize.approx_fprime, 1e-4, depth, 1e-4)
    errors = np.sqrt(np.diag(np.linalg.inv(curvature)))
    assert [p.std_error for p in fit.parameters] == pytest.approx(errors, rel=0.02)


def test_the_papers_model_is_recovered():
    fit = fit_igwt(Totals.of(simulated(DANISH, 600)), PAPER_SPEC)
    assert (fit.converged, fit.warnings) == (True, [])
    for found, truth in zip(
        fit.parameters, DANISH.mean.params + DANISH.variance.params, strict=True
    ):
        assert abs(found.estimate - truth) < 3 * found.std_error < truth / 3


def test_totals_in_the_thousands_give_estimates_with_errors():
    truth = (40.0, 30.0, 1.0, 0.0), (90.0, 90.0, 3.0, 0.0)
    networks = simulated(process("poisson_zero", *truth), 25)
    assert max(map(max, networks)) > 1500
    fit = fit_igwt(Totals.of(networks), Spec(("poisson_zero",), "table", "table"))
    mean, variance = fit.parameters[2], fit.parameters[6]
    assert abs(mean.estimate - 1) < 3 * mean.std_error < 0.05
    assert abs(variance.estimate - 3) < 3 * variance.std_error < 4


def test_intervals_cover():
    """200 intervals: the share that cover has a standard error of 1.5%."""
    model = process("geometric_zero", (0.8,), (2.5,))
    spec, covered = Spec(model.offspring, "constant", "constant"), []
    for seed in range(100):
        fit = fit_igwt(Totals.of(simulated(model, 150, seed)), spec)
        pairs = zip(fit.parameters, (0.8, 2.5), strict=True)
        covered += [p.ci95[0] < truth < p.ci95[1] for p, truth in pairs]
    assert 0.9 < np.mean(covered) < 0.99


@pytest.mark.parametrize("name", ["geometric_zero", "zero_two", "geometric"])
def test_selection_finds_the_family(name):
    model = process(name, (0.8,), (3.5,) if FAMILIES[name].has_variance else None)
    fits = select_igwt(Totals.of(simulated(model, 400)), None, "constant", None)
    best = min(fit.aic for fit in fits.values())
    assert min(fit.aic for spec, fit in fits.items() if spec.offspring == (name,)) < best + 2


@pytest.mark.parametrize(
    ("family", "totals"), [("poisson_zero", [1, 3, 1]), ("zero_two", [1, 2, 6])]
)
def test_a_total_that_the_family_cannot_have_is_named(family, totals):
    with pytest.raises(InputError, match=f"generation 1 has a total of {totals[1]} and the next"):
        fit_igwt(Totals.of([totals]), Spec((family,), "constant", None))


def test_one_network_however_large_gives_no_error_for_its_root():
    fit = fit_igwt(Totals.of([[1, 30, 900, 400]]), Spec(("poisson",), "root_exponential", None))
    assert fit.parameters[0].std_error is None
    assert "mean.r" in " ".join(fit.warnings)


def test_a_costly_fit_stops_and_says_so(monkeypatch):
    monkeypatch.setattr(effort, "_PER_TOTAL", 0)
    monkeypatch.setattr(effort, "_ONE_SEARCH", 5e5)
    monkeypatch.setattr(effort, "_ALL_SEARCHES", 5e5)
    (fit,) = select_igwt(Totals.of(simulated(DANISH, 100)), None, None, None).values()
    assert not fit.converged
    assert "only 1 candidate" in fit.warnings[-1]
    assert np.isfinite(fit.log_likelihood)


def test_climbing_on_a_sketch_ends_at_the_same_peak(monkeypatch):
    totals = Totals.of(simulated(DANISH, 300))
    direct = fit_igwt(totals, PAPER_SPEC)
    monkeypatch.setattr(likelihood, "_COSTLY_TERMS", totals.terms - 1)
    sketched = fit_igwt(totals, PAPER_SPEC)
    assert sketched.log_likelihood == pytest.approx(direct.log_likelihood, abs=1e-3)
