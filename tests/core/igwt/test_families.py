import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from app.core.igwt.families import FAMILIES
from app.core.igwt.forms import Curve
from app.core.igwt.law import Law
from tests.core.igwt.examples import each_family, pmf_table, process

K = np.arange(6000)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_probabilities_are_scipys(name):
    model = each_family()[name]
    ours = [np.exp(model.law(n).log_pmf(K[:60])) for n in range(3)]
    np.testing.assert_allclose(ours, pmf_table(model, 3, 60), 1e-9, 1e-300)


@pytest.mark.parametrize("name", FAMILIES)
@given(mean=st.floats(0.3, 8), variance=st.floats(0, 20), shape=st.floats(0.5, 50))
def test_sums_pgf_and_formulas_agree_and_the_variance_is_the_nearest(name, mean, variance, shape):
    family = FAMILIES[name]
    mean = min(mean, family.max_mean)
    law = family.law(np.float64(mean), np.float64(variance), shape)
    pmf = np.exp(law.log_pmf(K))
    assert [pmf.sum(), pmf @ K] == pytest.approx([1, mean], rel=1e-6)
    assert pmf @ (K - mean) ** 2 == pytest.approx(law.variance, rel=1e-6, abs=1e-9)
    assert law.pgf(np.array([0, 0.6])) == pytest.approx([pmf[0], pmf @ 0.6**K], abs=1e-7)
    assert not pmf[~family.allows(K)].any()
    low, high = family.variance_range(np.array([mean]), shape)
    if name != "binomial":
        assert law.variance == pytest.approx(np.clip(variance, low[0], high[0]), abs=1e-9)


@given(mean=st.floats(0.1, 9), share=st.floats(0, 0.99))
def test_a_binomial_has_the_whole_n_with_the_nearest_variance(mean, share):
    law = FAMILIES["binomial"].law(np.float64(mean), np.float64(mean * share), 1.0)
    trials = np.arange(np.ceil(mean), 2000)
    gaps = np.abs(stats.binom.var(trials, mean / trials) - mean * share)
    assert abs(law.variance - mean * share) == pytest.approx(gaps.min(), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "mean", "least"),
    [
        ("poisson_zero", 0.5, 0.75),  # 0 or 2 offspring
        ("geometric_zero", 0.5, 0.75),
        ("poisson_zero", 5.0, 3.0),  # never 0
        ("geometric_zero", 5.0, 12.0),
        ("negative_binomial", 5.0, 5.0),
    ],
)
def test_feasible_regions(name, mean, least):
    low, high = FAMILIES[name].variance_range(np.array([mean]))
    assert (low[0], high[0]) == (pytest.approx(least), np.inf)


@pytest.mark.parametrize("dispersion", [1e-3, 9e-4, 1e-6])
def test_the_negative_binomial_keeps_its_digits_near_poisson(dispersion):
    expected = stats.nbinom.logpmf(K[:40], 1 / dispersion, 1 / (1 + 3 * dispersion))
    np.testing.assert_allclose(Law(1.0, 0.0, 3.0, dispersion).log_pmf(K[:40]), expected, 1e-7)


@pytest.mark.parametrize(("shape", "twin"), [(1.0, "geometric_zero"), (1e6, "poisson_zero")])
def test_negative_binomial_zero_spans_the_papers_mixtures(shape, twin):
    ours = process("negative_binomial_zero", (0.9,), (3.0,), shape).law(0)
    theirs = process(twin, (0.9,), (3.0,)).law(0)
    np.testing.assert_allclose(ours.log_pmf(K[:12]), theirs.log_pmf(K[:12]), 1e-4)


@pytest.mark.parametrize(
    ("form", "params", "values"),
    [
        ("constant", (3,), [3, 3, 3]),
        ("exponential", (8, 0.5), [8, 4, 2]),
        ("root_exponential", (7, 8, 0.5), [7, 4, 2]),
        ("root_exponential_constant", (7, 8, 0.5, 1), [7, 5, 3]),
        ("root_linear_in_mean", (7, 1, 2), [7, 5, 7]),
        ("table", (4, 2), [4, 2, 2]),
    ],
)
def test_forms(form, params, values):
    assert Curve(form, params)(np.arange(3), np.array([1.0, 2, 3])).tolist() == values
