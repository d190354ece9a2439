import hashlib
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from app.core.budget import AbandonedError, Budget
from app.core.errors import InputError, TooLargeError
from app.core.forest import Forest
from app.core.model import MomentsQuery, Size
from app.core.splitting.sizes import MAX_CONSUMERS
from tests.core.splitting.examples import (
    cleaned_trees,
    draw,
    example_model,
    probabilities,
    shuffled,
)

MODEL = example_model()
SHORT_REACH = example_model(reach=4, phase=1.0)
both_models = pytest.mark.parametrize("model", [MODEL, SHORT_REACH], ids=["within", "past reach"])


@both_models
@pytest.mark.parametrize(("consumers", "trees"), [*enumerate([1, 1, 3, 11, 45, 197], start=1)])
def test_the_likelihood_sums_to_one_over_the_trees_of_each_size(model, consumers, trees):
    assert len(cleaned_trees(consumers)) == trees  # The little Schröder numbers.
    assert probabilities(model, cleaned_trees(consumers)).sum() == pytest.approx(1, abs=1e-12)


@both_models
def test_frequencies_of_ordered_trees_match_the_likelihood(model):
    trees, runs = cleaned_trees(6), 60_000
    seen = Counter(tuple(parents.tolist()) for parents in draw(model, runs, 6))
    assert set(seen) <= set(trees)
    expected = runs * probabilities(model, trees)
    assert stats.chisquare([seen[tree] for tree in trees], expected).pvalue > 0.001


@both_models
def test_frequencies_match_the_likelihood_with_many_branches(model):
    """There are too many trees to list, so a trial picks likely ones with 3 or more branches."""
    trial, seen = (
        Counter(tuple(parents.tolist()) for parents in draw(model, runs, 9, seed))
        for seed, runs in ((1, 20_000), (2, 60_000))
    )
    favoured = (tree for tree, _ in trial.most_common())
    trees = [t for t in favoured if sum(t[junction] == 0 for junction in set(t[1:])) >= 3][:100]
    expected = seen.total() * probabilities(model, trees)
    counts = np.array([seen[tree] for tree in trees])
    assert expected.sum() > 100
    assert counts.sum() == pytest.approx(expected.sum(), abs=4 * expected.sum() ** 0.5)
    assert stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), len(trees)) > 0.001


def test_likelihood_ratios_of_large_grids_average_to_one():
    other = example_model(reach=60, phase=0.02)
    ratios = np.exp(
        [
            other.log_likelihood(tree) - MODEL.log_likelihood(tree)
            for tree in (Forest.from_parents([parents]) for parents in draw(MODEL, 300, 150))
        ]
    )
    assert ratios.mean() == pytest.approx(1, abs=4 * stats.sem(ratios))
    assert stats.sem(ratios) < 0.05


def test_the_likelihood_adds_over_trees_and_ignores_their_order():
    forest = draw(MODEL, 30)
    each = [MODEL.log_likelihood(forest.take(np.array([tree]))) for tree in range(30)]
    assert MODEL.log_likelihood(forest) == pytest.approx(sum(each))
    other_order = shuffled(forest, np.random.default_rng(0))
    assert MODEL.log_likelihood(other_order) == MODEL.log_likelihood(forest)


@pytest.mark.parametrize(
    "parents",
    [
        [-1, 0, 1, 1],
        [-1] + [0] * (MAX_CONSUMERS + 1),
        [-1] + [0] * 1001 + [1 + n // 2 for n in range(2002)],
    ],
)
def test_a_tree_that_the_model_never_makes_has_no_likelihood(parents):
    assert MODEL.log_likelihood(Forest.from_parents([parents])) == -math.inf


@pytest.mark.parametrize("consumers", [1, 2, 3, 65, 2000, MAX_CONSUMERS])
def test_grids_are_cleaned_breadth_first_trees_of_the_size_asked_for(consumers):
    forest = draw(MODEL, 3, consumers)
    assert forest.consumers.tolist() == [consumers] * 3
    assert not (forest.offspring == 1).any()
    assert (forest.parents < forest.position).all()
    assert all((np.diff(parents) >= 0).all() and (parents[1:] >= 0).all() for parents in forest)


def test_shapes_stay_plausible_far_past_the_reach():
    forest = draw(MODEL, 2, MAX_CONSUMERS)
    assert forest.heights.max() < 100
    assert forest.offspring.max() < 4 * MODEL.reach


def test_a_range_of_consumers_follows_the_conditional_law():
    forest = MODEL.sampler(Size("consumers", 1, 12), 100).sample(3, np.arange(20_000))
    pmf = np.exp(MODEL.size_law.log_pmf[1:13])
    counts = np.bincount(forest.consumers)[1:]
    assert stats.chisquare(counts, 20_000 * pmf / pmf.sum()).pvalue > 0.001


def test_a_grid_is_the_same_in_any_batch():
    sampler = MODEL.sampler(None, 10_000)
    together = [parents.tolist() for parents in sampler.sample(5, np.arange(300))]
    picked = np.random.default_rng(0).permutation(300)[:40]
    assert [p.tolist() for p in sampler.sample(5, picked)] == [together[n] for n in picked]
    assert all(sampler.sample(5, np.array([n])).parents.tolist() == together[n] for n in picked)
    assert [p.tolist() for p in sampler.sample(6, np.arange(300))] != together
    assert len(sampler.sample(5, np.arange(0))) == 0


def test_released_grids_never_change():
    assert draw(MODEL, 1, 9, seed=2024).parents.tolist() == [
        -1,
        0,
        0,
        1,
        1,
        2,
        2,
        3,
        3,
        3,
        3,
        4,
        4,
        5,
        5,
    ]
    forest = Forest.concatenate([draw(MODEL, 500, seed=7), draw(MODEL, 2, 5000, seed=2**53 - 1)])
    digest = hashlib.sha256(forest.parents.astype("<i8").tobytes()).hexdigest()
    assert digest[:16] == "c6d5b2504d521597"


@pytest.mark.parametrize(
    ("size", "loc", "advice"),
    [
        (Size("vertices", 10, 10), ("vertices",), "Ask for `consumers`"),
        (Size("consumers", 0, 0), ("consumers",), "1 to 100,000"),
        (Size("consumers", MAX_CONSUMERS + 1, 10**9), ("consumers",), "1 to 100,000"),
    ],
)
def test_a_size_that_cannot_be_met_is_refused(size, loc, advice):
    with pytest.raises(InputError, match=advice) as refusal:
        MODEL.sampler(size, 1000)
    assert refusal.value.problems[0].loc == loc


def test_a_grid_over_the_limit_is_refused_and_never_cut_short():
    vertices, size = len(draw(MODEL, 1, 50).parents), Size("consumers", 50, 50)
    assert len(MODEL.sampler(size, vertices).sample(1, np.arange(1)).parents) == vertices
    for limit in (vertices - 1, 10):
        with pytest.raises(TooLargeError, match=f"more than {limit} vertices"):
            MODEL.sampler(size, limit).sample(1, np.arange(1))


def test_sampling_can_be_abandoned():
    budget = Budget()
    budget.abandoned = True
    with budget.running(), pytest.raises(AbandonedError):
        draw(MODEL, 1, 50)


def test_moments_use_the_exact_law_of_consumers():
    moments = MODEL.moments(MomentsQuery(100, distribution_up_to=5))
    assert moments.method == "simulation"
    assert moments.consumers.mean == pytest.approx(0.1 + 0.9 * (0.4 * 6 + 0.6 * 40))
    assert moments.consumers.mean_std_error == 0
    simulated = sum(row.consumers.mean for row in moments.generations)
    assert simulated == pytest.approx(moments.consumers.mean, rel=0.02)
    vertices, consumers = moments.distribution
    assert consumers == pytest.approx(np.exp(MODEL.size_law.log_pmf[:6]))
    assert vertices[:4] == pytest.approx([0, consumers[1], 0, consumers[2]], abs=0.005)
