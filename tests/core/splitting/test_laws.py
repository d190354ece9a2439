import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import expit

from app.core.splitting import laws
from app.core.splitting.sizes import MAX_CONSUMERS
from tests.core.splitting.examples import SIZES


def parameters(limit):
    return st.lists(st.floats(-limit, limit), min_size=3, max_size=5).map(np.array)


def table(eta, top):
    """The log probability of each count, and its derivatives."""
    return laws.log_pmf(np.tile(eta[:, None], top + 1), np.full(top + 1, top), np.arange(top + 1))


def test_the_law_is_hurdles_and_then_a_truncated_weibull():
    eta, top = np.array([-0.5, 0.3, 1.2, 0.4]), 12
    first, second = expit(eta[:2])
    weibull = stats.weibull_min(np.exp(2.5 * np.tanh(0.4 / 2.5)), scale=np.exp(1.2))
    tail = np.diff(weibull.cdf(np.arange(top))) / weibull.cdf(top - 1)
    expected = [first, (1 - first) * second, *((1 - first) * (1 - second) * tail)]
    assert np.exp(table(eta, top)[0]) == pytest.approx(expected, rel=1e-9)


@given(parameters(45), st.sampled_from([0, 1, 2, 3, 4, 50, 5000]))
def test_probabilities_are_finite_and_sum_to_one(eta, top):
    log_pmf, score = table(eta, top)
    assert np.isfinite(log_pmf).all()
    assert np.isfinite(score).all()
    assert np.exp(log_pmf).sum() == pytest.approx(1)


@given(parameters(45), st.integers(0, 40))
def test_the_quantile_inverts_the_cdf(eta, top):
    cdf = np.concatenate(([0], np.cumsum(np.exp(table(eta, top)[0]))))
    uniforms = np.concatenate(([2.0**-53, 1 - 2.0**-53], np.linspace(0.001, 0.999, 200)))
    count = laws.quantile(np.tile(eta[:, None], 202), np.full(202, top), uniforms)
    assert count.min() >= 0
    assert (cdf[count] <= uniforms + 1e-9).all()
    assert (uniforms <= cdf[count + 1] + 1e-9).all()


@given(parameters(2), st.integers(0, 15))
def test_scores_match_finite_differences(eta, top):
    steps = 1e-6 * np.eye(len(eta))
    slopes = [(table(eta + step, top)[0] - table(eta - step, top)[0]) / 2e-6 for step in steps]
    log_pmf, score = table(eta, top)
    assert (np.abs(score - slopes) <= 1e-5 * (1 + np.abs(log_pmf))).all()


def reference_log_pmf(sizes):
    parts = [
        np.log(c.weight) + stats.nbinom(c.shape, c.shape / (c.shape + c.mean - 2)).logpmf(sizes - 2)
        for c in SIZES.components
    ]
    return np.log(0.9) + np.logaddexp(*parts)


def test_the_size_law_is_an_atom_and_shifted_negative_binomials():
    sizes = np.array([2, 3, 40, 2000, MAX_CONSUMERS])
    assert SIZES.log_pmf[sizes] == pytest.approx(reference_log_pmf(sizes))
    assert np.exp(SIZES.log_pmf[:2]) == pytest.approx([0, 0.1])
    assert SIZES.unconditional.mean == pytest.approx(0.1 + 0.9 * (0.4 * 6 + 0.6 * 40))


def test_a_range_keeps_its_shape_where_probabilities_underflow():
    log_pmf = reference_log_pmf(np.arange(90_000, 90_021))
    assert np.exp(log_pmf).max() == 0
    expected = np.cumsum(np.exp(log_pmf - log_pmf[0]))
    assert SIZES.between(90_000, 90_020).cdf == pytest.approx(expected / expected[-1])
