from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from app.core.checking.generations import dependence, sample_generations
from app.core.checking.results import Estimated
from app.core.checking.survey import Survey
from app.core.forest import Forest
from app.core.model import MomentsQuery
from tests.core.checking.helpers import drawn, model_of, sampler_of
from tests.trees import generations_of, offspring_of


def generations(forest, count=3):
    return sample_generations(Survey.of([forest]), count)


def pair_correlation(broods):
    return np.corrcoef(np.transpose([pair for b in broods for pair in permutations(b, 2)]))[0, 1]


BY_HAND = {
    "offspring_mean": lambda broods: np.mean(np.concatenate(broods)),
    "offspring_variance": lambda broods: np.var(np.concatenate(broods), ddof=1),
    "vertices_mean": lambda broods: np.mean([len(b) for b in broods]),
    "vertices_variance": lambda broods: np.var([len(b) for b in broods], ddof=1),
    "correlation": pair_correlation,
}


@pytest.mark.parametrize("name", BY_HAND)
@pytest.mark.parametrize("generation", [1, 3])
def test_estimates_and_intervals_are_those_of_a_plain_jackknife(name, generation):
    forest = drawn("danish-lv", 40)
    broods = [
        [k for k, n in zip(offspring_of(p), generations_of(p), strict=True) if n == generation]
        for p in (parents.tolist() for parents in forest)
    ]
    estimate = BY_HAND[name](broods)
    without = [BY_HAND[name](broods[:i] + broods[i + 1 :]) for i in range(40)]
    reached = sum(map(bool, broods))
    margin = stats.t.ppf(0.975, reached - 1) * np.sqrt(39 * np.var(without)) * np.array([-1, 1])
    interval = estimate + margin if name == "correlation" else estimate * np.exp(margin / estimate)

    sample = generations(forest, 4)[generation]
    assert sample.reached == reached < 40
    assert getattr(sample, name).estimate == pytest.approx(estimate)
    assert getattr(sample, name).ci95 == pytest.approx(interval)


def test_intervals_cover_the_exact_moments():
    exact = model_of("danish-lv").moments(MomentsQuery(3)).generations[2]
    truths = [exact.offspring.mean, exact.offspring.variance]
    truths += [exact.vertices.mean, exact.vertices.variance, 0]
    forest = drawn("danish-lv", 300 * 100)
    samples = [generations(forest.take(rows))[2] for rows in np.arange(30_000).reshape(300, 100)]
    for name, truth in zip(BY_HAND, truths, strict=True):
        low, high = np.transpose([getattr(sample, name).ci95 for sample in samples])
        assert 0.88 <= np.mean((low <= truth) & (truth <= high)) <= 0.985, name


def test_the_papers_model_has_no_correlation_and_its_printed_variances():
    found = dependence(generations(drawn("danish-lv", 20_000)))
    assert found.estimate == pytest.approx(0, abs=0.01)
    assert found.implied == pytest.approx(0, abs=0.015)
    assert found.variance_if_independent == pytest.approx(18.947, rel=0.03)
    # 3.35 and 3.94 at the root, and a variance of 3.35 * 0.958 in generation 1
    extra = (3.35 + 3.94**2 - 3.94) * 3.35 * 0.958
    assert found.variance_if_correlated == pytest.approx(18.947 + extra, rel=0.03)


def test_siblings_that_copy_each_other_have_a_correlation_of_one():
    trees = [
        [-1] + [0] * degree + [1 + i for i in range(degree) for _ in range(each)]
        for degree in (2, 3, 5)
        for each in (0, 2, 4)
    ]
    found = dependence(generations(Forest.from_parents(trees * 200)))
    assert found.estimate == pytest.approx(1)
    assert found.implied == pytest.approx(1, abs=0.01)


def test_what_the_trees_do_not_define_is_none():
    root, first, _ = samples = generations(Forest.from_parents([[-1]]))
    assert root.offspring_mean == Estimated(0, None)
    assert root.offspring_variance == first.offspring_mean == Estimated(None, None)
    assert set(vars(dependence(samples)).values()) == {None}


def test_few_trees_or_equal_trees_give_no_interval():
    stars = [[-1] + [0] * degree for degree in range(2, 7)]
    assert generations(Forest.from_parents(stars))[0].offspring_mean.ci95 is not None
    assert generations(Forest.from_parents(stars[1:]))[0].offspring_mean == Estimated(4.5, None)
    assert generations(Forest.from_parents(stars[1:2] * 9))[0].offspring_mean == Estimated(3, None)


def test_batches_add_up_to_the_whole():
    sampler = sampler_of("france-lv")
    parts = Survey.of(sampler.sample(0, rows) for rows in np.split(np.arange(90), [1, 40]))
    whole = Survey.of([drawn("france-lv", 90)])
    assert sample_generations(parts, 6) == sample_generations(whole, 6)
    assert parts.counts.rows() == whole.counts.rows()
