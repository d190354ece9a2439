from fractions import Fraction
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from app.core.budget import AbandonedError, Budget
from app.core.checking.kolmogorov import Pooled
from app.core.statistics import tree_statistics
from tests.core.checking.helpers import drawn

samples = st.lists(st.integers(0, 4), min_size=1, max_size=5)


def pooled(first, second):
    return Pooled.of(np.array(first, float), np.array(second, float))


def distance(first, second):
    def share(sample, value):
        return Fraction(sum(x <= value for x in sample), len(sample))

    return max(abs(share(first, value) - share(second, value)) for value in {*first, *second})


@given(samples, samples)
def test_the_p_value_is_the_share_of_all_deals(first, second):
    values, seen = first + second, distance(first, second)
    deals = [
        distance([values[i] for i in deal], [x for i, x in enumerate(values) if i not in deal])
        for deal in combinations(range(len(values)), len(first))
    ]
    assert pooled(first, second).distance == pytest.approx(float(seen))
    assert pooled(first, second).p_value() == pytest.approx(np.mean([d >= seen for d in deals]))


@pytest.mark.parametrize(
    ("n", "m", "shift"), [(1, 500, 1), (25, 2000, 0), (700, 300, 0.2), (400, 900, 1.5)]
)
def test_without_ties_it_is_scipys_exact_test(n, m, shift):
    random = np.random.default_rng(n)
    first, second = random.normal(shift, size=n), random.normal(size=m)
    expected = stats.ks_2samp(first, second, method="exact")
    assert pooled(first, second).distance == pytest.approx(expected.statistic)
    assert pooled(first, second).p_value() == pytest.approx(expected.pvalue, rel=1e-8, abs=0)


@pytest.mark.parametrize("ones", [1510, 1600, 2000])
def test_with_two_values_it_is_a_hypergeometric_tail(ones):
    found = pooled([1] * ones + [0] * (5000 - ones), [1] * 3000 + [0] * 7000).p_value()
    counts, total = np.arange(5001), ones + 3000
    as_far = np.abs(3 * counts - total) >= abs(3 * ones - total)
    expected = np.exp(stats.hypergeom.logpmf(counts[as_far], 15000, total, 5000)).sum()
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


def test_samples_that_do_not_overlap():
    assert pooled([0] * 200, [1] * 300).p_value() * comb(500, 200) == pytest.approx(1)
    assert pooled([0] * 5000, [1] * 9000).p_value() == 0


@pytest.mark.parametrize("preset", ["danish-lv", "france-lv"])
def test_networks_from_the_model_give_about_uniform_p_values(preset):
    repeats, networks, runs = 300, 40, 203
    for name, values in tree_statistics(drawn(preset, repeats * (networks + runs))).items():
        rows = values.reshape(repeats, -1)
        p = np.array([Pooled.of(row[:networks], row[networks:]).p_value() for row in rows])
        assert stats.kstest(p, "uniform").statistic < 0.12, name
        assert 3 <= (p <= 0.05).sum() <= 28, name


def test_abandoned_work_stops():
    budget = Budget()
    budget.abandoned = True
    with budget.running(), pytest.raises(AbandonedError):
        pooled([1, 2], [2, 3]).p_value()
