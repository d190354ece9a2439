from dataclasses import replace
from datetime import date
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from app.profiles.demand import Meters
from app.profiles.demand.fitting import compare, doubts_about, fit_demand, fullest_year
from app.profiles.demand.statistics import statistics, tolerance
from app.schemas.demand_model import DemandDocument
from benchmarks.demand_realism import SETS, read
from tests.profiles.demand.homes import LONDON, START, appliances, draw
from tests.realdata import needs_data


@pytest.fixture(scope="module")
def document():
    return DemandDocument.from_core(fit_demand(appliances()))


def far_from(model, meters):
    figures = compare(model, meters).items()
    return {name: both for name, both in figures if abs(both[1] / both[0] - 1) > tolerance(name)}


def test_the_model_of_another_process_is_close_to_it(document):
    assert not far_from(document.build(), appliances())


def test_the_weekend_is_learned(document):
    kw = draw(200, 14, 60, model=document.build()).reshape(200, 2, 7, 24)[..., 10:13]
    assert kw[:, :, 5:].mean() > 1.8 * kw[:, :, :5].mean()


def test_gaps_do_not_bias_the_fit():
    meters = appliances()
    kw = np.where(np.random.default_rng(1).random(meters.kw.shape) < 0.2, np.nan, meters.kw)
    kw[:, 240:312], kw[:10, :200] = np.nan, np.nan
    assert not far_from(fit_demand(replace(meters, kw=kw)), meters)
    assert any("are missing" in doubt for doubt in doubts_about(replace(meters, kw=kw)))


def test_the_size_does_not_grow_with_the_homes(document):
    more = DemandDocument.from_core(fit_demand(appliances(240, 7)))
    assert len(more.model_dump_json()) < 1.05 * len(document.model_dump_json())


def test_a_season_or_a_step_that_the_data_lack_is_a_doubt(document):
    doubts = document.build().doubts
    assert doubts(START, 28, 60) == LONDON.model.doubts(START, 365, 30) == []
    assert "steps of 60 minutes" in doubts(START, 1, 30)[0]
    assert "3 of these days, from 2025-07-01" in doubts(date(2025, 7, 1), 3, 60)[0]


@pytest.mark.parametrize(
    "kw", [np.ones((1, 48)), np.eye(2, 72, 30) * 5, np.tile(np.arange(48.0) % 2, (4, 1))]
)
def test_the_least_of_data_give_a_sound_model(kw):
    model = DemandDocument.from_core(fit_demand(Meters(START, 60, kw))).build()
    drawn = draw(300, 2, 15, model=model)
    assert drawn.min() >= 0
    assert drawn.max() < 10 * kw.max()
    assert model.mean_kw(np.array([0.5])) == pytest.approx(kw.mean(), rel=1e-3)


def test_longer_data_are_compared_on_their_fullest_year():
    kw = np.ones((3, 500 * 24))
    kw[:2, : 100 * 24], kw[2, 24:], kw[:, 465 * 24 :] = np.nan, np.nan, np.nan
    year = fullest_year(Meters(date(2020, 1, 1), 60, kw))
    assert (year.start, year.days, len(year.kw)) == (date(2020, 4, 10), 365, 2)


def test_statistics_agree_with_pandas_and_brute_force():
    meters = appliances(6, 60)
    table, found = pd.DataFrame(meters.kw.T), statistics(meters)
    day = table.mean(axis=1).groupby(table.index % 24).mean()
    fives = [table[list(group)].mean(axis=1).max() for group in combinations(range(6), 5)]
    assert found == pytest.approx(
        {
            **{f"kwh_a_day_p{p}": 24 * table.mean().quantile(p / 100) for p in (10, 50, 90)},
            "peak_kw_in_group_of_1": table.max().mean(),
            "peak_kw_in_group_of_5": np.mean(fives),
            "mean_day_high_kw": day.max(),
            "mean_day_low_kw": day.min(),
            "autocorrelation_step": table.apply(lambda home: home.autocorr(1)).median(),
            "autocorrelation_day": table.apply(lambda home: home.autocorr(24)).median(),
            "correlation_between_homes": (table.corr().sum().sum() - 6) / 30,
        },
        rel=0.02,
    )


@needs_data
def test_the_preset_is_close_to_its_data():
    assert not far_from(LONDON.model, read(SETS["London"]))
