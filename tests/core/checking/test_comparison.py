import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from app.core.checking.comparison import FIRST_INDEX
from app.core.checking.results import Statistic, Summary
from app.core.checking.verdict import SHAPE_LABELS, verdict
from app.core.statistics import tree_statistics
from app.services.presets import PRESETS
from tests.core.checking.helpers import compared, drawn, sampler_of


def path(vertices):
    return list(range(-1, vertices - 1))


def star(consumers):
    return [-1] + [0] * consumers


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_passes_on_its_own_grids(preset):
    found = compared(drawn(preset, 60), preset)
    assert [statistic.name for statistic in found.statistics] == list(SHAPE_LABELS)
    assert min(statistic.p_value for statistic in found.statistics) > 1e-4


def test_a_wrong_model_is_rejected():
    found = compared(drawn("brazil-lv", 200), "danish-lv")
    assert all(s.rejected and s.p_value < 1e-6 for s in found.statistics[:2])
    assert "differ from these 200 networks" in found.verdict


def test_grids_of_the_same_seed_are_not_compared_with_themselves():
    assert compared(drawn("danish-lv", 300, seed=1), runs=300, seed=1).statistics[0].ks > 0.02


def test_statistics_and_curves_agree_with_scipy():
    networks = drawn("brazil-lv", 400)
    found = compared(networks, runs=900)
    grids = tree_statistics(sampler_of("danish-lv").sample(1, FIRST_INDEX + np.arange(900)))
    for statistic, ecdf in zip(found.statistics, found.figures.ecdfs, strict=True):
        x, y = tree_statistics(networks)[statistic.name], grids[statistic.name]
        assert statistic.ks == pytest.approx(stats.ks_2samp(x, y, method="asymp").statistic)
        assert statistic.ks == pytest.approx(np.abs(np.subtract(ecdf.data, ecdf.model)).max())
        for summary, curve, z in (statistic.data, ecdf.data, x), (statistic.model, ecdf.model, y):
            assert (summary.mean, summary.variance) == pytest.approx((z.mean(), z.var(ddof=1)))
            exact = stats.ecdf(z).cdf.evaluate
            assert curve == pytest.approx(exact(ecdf.values))
            as_drawn = np.array(curve)[np.searchsorted(ecdf.values, z, "right") - 1]
            assert np.abs(as_drawn - exact(z)).max() <= 0.005 + 1e-9
        for place in 0, len(ecdf.values) // 2, -1:
            band = stats.binomtest(round(ecdf.data[place] * 400), 400).proportion_ci()
            assert (ecdf.low[place], ecdf.high[place]) == pytest.approx(band, abs=1e-9)


def test_the_order_of_networks_changes_nothing():
    networks, names = drawn("france-lv", 600), [f"n{place}" for place in range(600)]
    order = np.random.default_rng(0).permutation(600)
    shuffled = compared(networks.take(order), names=[names[place] for place in order])
    assert shuffled == compared(networks, names=names)


def test_the_matched_laws_have_the_moments_of_the_data():
    degrees = [0, 3, 4, 4, 4, 5, 5, 5, 6, 8]
    root = compared([star(degree) for degree in degrees]).figures.offspring_ecdfs[0]
    assert root.data[:5] == pytest.approx([0.1, 0.1, 0.1, 0.2, 0.5])
    assert root.families["geometric_zero"] is None
    mean, variance = np.mean(degrees), np.var(degrees, ddof=1)
    slope = variance / mean + mean - 1  # the paper's inverse map
    rate = (slope + np.sqrt(slope**2 + 8)) / 2 - 2
    active = mean / (rate + 2)
    expected = 1 - active + active * stats.poisson.cdf(np.array(root.values) - 2, rate)
    assert root.families["poisson_zero"] == pytest.approx(expected)


def test_the_feasible_regions_are_the_papers():
    poisson, geometric = compared([star(30), star(2)]).figures.feasible_regions
    mean = np.array(poisson.mean)
    assert mean[-1] > 16
    for region, above_two in (poisson, mean - 2), (geometric, (mean - 2) * (mean - 1)):
        expected = np.where(mean < 2, mean * (2 - mean), above_two)
        assert region.least_variance == pytest.approx(expected, abs=1e-9)


def test_the_example_trees_are_what_they_claim_to_be():
    found = compared([star(size) for size in (9, 2, 7, 4)], names=["nine", "two", "seven", "four"])
    assert [pair.data.name for pair in found.figures.trees] == ["two", "four", "seven"]
    sampler = sampler_of("danish-lv")
    sizes = sampler.sample(1, FIRST_INDEX + np.arange(300)).consumers
    for pair in found.figures.trees:
        assert pair.data.parents == star(pair.data.consumers)
        grid = sampler.sample(1, np.array([int(pair.model.name)]))
        assert grid.parents.tolist() == pair.model.parents
        low, high = np.quantile(sizes, [pair.quantile - 0.06, pair.quantile + 0.06])
        assert low <= pair.model.consumers <= high


@pytest.mark.parametrize("runs", [1, 50])
@pytest.mark.parametrize(
    "networks", [[[-1]], [[-1]] * 8, [star(3)], [path(6000), path(2)], [star(20_000), [-1]]]
)
def test_odd_networks_give_strict_json_of_a_modest_size(networks, runs):
    found = compared(networks, runs=runs)
    assert len(json.dumps(asdict(found), allow_nan=False)) < 150_000
    assert all(0 < statistic.p_value <= 1 for statistic in found.statistics)
    assert (found.statistics[0].data.variance is None) == (len(networks) == 1)


def test_deep_networks_are_measured_whole_but_listed_in_part():
    found = compared([path(6000)] * 3)
    assert found.statistics[2].data.mean == 5999
    assert len(found.figures.generations) == 100
    assert found.figures.trees[0].data.parents is None
    assert "check again with cleaning on" in found.verdict


def results(ks, p_value):
    same = Summary(5, 2)
    others = [Statistic(name, same, same, 0.01, 0.5, False) for name in list(SHAPE_LABELS)[1:]]
    first = Statistic("vertices", Summary(40, 900), Summary(20, 300), ks, p_value, p_value <= 0.01)
    return [first, *others]


@pytest.mark.parametrize(
    ("ks", "p_value", "networks", "runs", "said", "unsaid"),
    [
        (0.1, 0.3, 100, 1000, "None of the 7", "so few"),
        (0.3, 0.3, 5, 1000, "so few networks", "differ"),
        (0.3, 0.3, 100, 5, "so few runs", "differ"),
        (0.3, 1e-9, 100, 1000, "20 in the grids and 40 in the data", "can be chance"),
        (0.3, 1e-9, 100, 1000, "3 times as large in the data", "That is small"),
        (0.2, 0.008, 100, 1000, "can be chance", "None of"),
        (0.03, 1e-4, 9000, 9000, "That is small", "cleaning"),
    ],
)
def test_the_verdict(ks, p_value, networks, runs, said, unsaid):
    text = verdict(results(ks, p_value), networks, runs, uncleaned=False)
    assert said in text
    assert unsaid not in text
    assert "p-values flatter a model that was fitted to the same" in text
