from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.signal import lfilter

from app.core.randomness import Stream
from app.profiles.demand import noise
from app.profiles.demand.shared import KNOTS
from tests.profiles.demand.homes import LONDON, START, draw

KEYS = Stream(1, np.arange(400), "test").keys


@pytest.mark.parametrize("step", [15, 30, 60])
def test_a_day_is_the_same_alone_and_in_any_batch(step):
    grids, ranks, slots = np.arange(40) // 7, noise.even_ranks(1, 40), 1440 // step
    span = draw(40, 60, step, grids=grids)
    for home, day in (0, 0), (17, 13), (39, 59):
        when = {"start": START + timedelta(day), "days": 1, "step_minutes": step}
        alone = LONDON.model.sample(1, grids[[home]], np.array([home]), ranks=ranks[[home]], **when)
        assert np.array_equal(alone[0], span[home, day * slots : (day + 1) * slots])


@pytest.mark.parametrize("step", [15, 30])
def test_a_coarser_step_is_the_mean_of_the_finer(step):
    fine = draw(50, 3, step)
    np.testing.assert_allclose(fine.reshape(50, -1, 2).mean(axis=2), draw(50, 3, 2 * step))
    assert fine.min() > 0
    assert (fine[:, ::2] != fine[:, 1::2]).mean() > 0.95


def test_a_homes_yearly_energy_follows_its_rank():
    ratios = draw(150, 365, 60, grids=np.arange(150)).mean(axis=1)
    ratios /= LONDON.model.mean_kw(noise.even_ranks(1, 150))
    assert ratios.mean() == pytest.approx(1, abs=0.02)
    assert ratios.std() < 0.06


def test_the_homes_of_a_grid_share_their_weather():
    model = replace(LONDON.model, shared=replace(LONDON.model.shared, season=np.zeros(KNOTS)))
    kw = draw(1200, 57, 60, model=model, grids=np.arange(1200) // 600)
    days = kw.reshape(4, 300, 57, 24).mean(axis=(1, 3))
    days = days[:, :56].reshape(4, 8, 7)
    correlations = np.corrcoef((days - days.mean(axis=1, keepdims=True)).reshape(4, -1))
    assert min(correlations[0, 1], correlations[2, 3]) > 0.5 > abs(correlations[0, 2])


def test_winter_evenings_are_the_peak():
    winter, summer = (draw(200, 7, 60, start=date(2025, month, 6)) for month in (1, 7))
    assert winter.mean() > 1.3 * summer.mean()
    assert 17 <= winter.reshape(-1, 24).mean(axis=0).argmax() <= 20


@pytest.mark.parametrize(("lag_one", "decay"), [(0.7, 0.7), (0.4, 0.85), (0.7, 0.5), (-0.2, 0.3)])
def test_persistent_noise_has_the_stated_autocorrelation(lag_one, decay):
    series = noise.persistent(KEYS, 1000, 1000, np.full(400, lag_one), np.full(400, decay))
    found = [np.mean(series[:, lag:] * series[:, : 1000 - lag]) for lag in range(4)]
    assert found == pytest.approx([1, lag_one, lag_one * decay, lag_one * decay**2], abs=0.015)


@pytest.mark.parametrize(("asked", "nearest"), [(-0.3, -0.1), (0.99, 0.9)])
def test_a_correlation_that_the_noise_cannot_have_becomes_the_nearest(asked, nearest):
    series = noise.persistent(KEYS, 1000, 1000, np.full(400, asked), np.full(400, 0.8))
    assert np.mean(series[:, 1:] * series[:, :-1]) == pytest.approx(nearest, abs=0.02)


def test_persistent_noise_is_scipys_recursion():
    draws, half = noise.normals(KEYS[:1], 0, 200), np.array([0.5])
    expected = lfilter([np.sqrt(0.75)], [1, -0.5], draws)[:, 100:]
    np.testing.assert_allclose(
        noise.persistent(KEYS[:1], 100, 100, half, half), expected, atol=1e-8
    )


def test_slow_noises_have_unit_variance():
    slow = noise.daily(KEYS, 99, 150, 0.8), noise.weather(KEYS, 99, 150, 0.8)
    for series in *slow, noise.habits(KEYS, 99, 150):
        assert series.var() == pytest.approx(1, abs=0.04)


def test_ranks_cover_the_law_and_do_not_depend_on_the_count():
    ranks = noise.even_ranks(3, 1200)
    assert np.array_equal(ranks[:7], noise.even_ranks(3, 7))
    assert sorted((500 * ranks[500:1000]).astype(int)) == list(range(500))
