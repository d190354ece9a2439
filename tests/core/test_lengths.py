import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from app.core.forest import Forest
from app.core.lengths import DEFAULT_LENGTHS, LengthLaw, Lengths, fit_lengths
from app.schemas.lengths import CableLengths, LengthLaws
from tests.electrical.grids import bushy, comb, star

UNIFORMS = (np.arange(2000) + 0.5) / 2000


def test_quantiles_are_those_of_a_truncated_lognormal():
    normal = stats.truncnorm(-np.inf, np.log(90 / 30) / 0.8, np.log(30), 0.8)
    lengths = LengthLaw(30, 0.8, 90).quantile(UNIFORMS)
    assert lengths == pytest.approx(np.exp(normal.ppf(UNIFORMS)), abs=0.051)


def test_a_zero_length_becomes_one_metre():
    lengths = LengthLaw(30, 0.0, 30, zero_share=0.25).quantile(UNIFORMS)
    assert lengths.tolist() == [1.0] * 500 + [30.0] * 1500


def test_fit_recovers_both_laws_in_any_order():
    trees = [bushy(300, seed) for seed in range(40)]
    forest, truth = Forest.from_parents(trees), LengthLaw(12, 0.5, 500)
    rng = np.random.default_rng(1)
    lengths = Lengths(LengthLaw(40, 0.9, 5000), truth).quantile(
        forest, rng.random(len(forest.parents))
    )
    lengths[forest.is_leaf & (rng.random(len(lengths)) < 0.4)] = 0.0
    lengths[rng.random(len(lengths)) < 0.1] = np.nan
    fitted = fit_lengths(forest, lengths)
    assert (fitted.mains.median_m, fitted.mains.log_sd) == pytest.approx((40, 0.9), rel=0.04)
    assert (fitted.services.median_m, fitted.services.log_sd) == pytest.approx((12, 0.5), rel=0.04)
    assert fitted.mains.zero_share == 0
    assert fitted.services.zero_share == pytest.approx(0.4, abs=0.02)

    backwards = np.concatenate(np.split(lengths, forest.offsets[1:-1])[::-1])
    assert fit_lengths(Forest.from_parents(trees[::-1]), backwards) == fitted


@pytest.mark.parametrize(
    ("parents", "length"), [(comb(30), np.nan), (comb(30), 0.0), (comb(5), 20.0), (star(99), 20.0)]
)
def test_too_little_is_not_fitted(parents, length):
    assert fit_lengths(Forest.from_parents([parents]), np.full(len(parents), length)) is None


@given(st.lists(st.floats(0, 1e300) | st.floats(0, 60), min_size=1, max_size=7).filter(any))
def test_any_fit_can_be_stored(pattern):
    forest = Forest.from_parents([comb(30)])
    fitted = fit_lengths(forest, np.resize(pattern, len(forest.parents)))
    assert (
        LengthLaws.model_validate_json(LengthLaws.from_core(fitted).model_dump_json()).to_core()
        == fitted
    )


@given(st.floats(1, 1e4), st.floats(1, 1e4), st.floats(0, 5), st.floats(0, 1))
def test_any_stored_law_gives_lengths_within_its_bounds(a, b, log_sd, zero_share):
    law = CableLengths(median_m=min(a, b), log_sd=log_sd, max_m=max(a, b), zero_share=zero_share)
    lengths = LengthLaw(**law.model_dump()).quantile(np.array([2.0**-53, 0.5, 1 - 2.0**-53]))
    assert ((lengths >= 1) & (lengths <= law.max_m)).all()


def test_a_median_over_the_longest_length_is_refused():
    stored = LengthLaws.from_core(DEFAULT_LENGTHS).model_dump()
    stored["mains"]["max_m"] = 2.0
    with pytest.raises(ValidationError, match="Raise max_m"):
        LengthLaws.model_validate(stored)
