"""The sun and PV against pvlib, and the cloud against its own law."""

from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest

from app.profiles import pv, sun
from app.profiles.pv import Site, pv_per_kw
from app.profiles.timeline import Timeline
from benchmarks import pv_and_charging as study
from tests.realdata import needs_data

TILT, AZIMUTH = np.array([15.0, 30, 45, 40]), np.array([180.0, 100, 250, 10])
ROOFS = np.array([3, 8, 20])


def moments(year=2025, every="437min"):
    times = pd.date_range(f"{year}-01-01", f"{year}-12-31", freq=every, tz="UTC")
    days = date(year, 1, 1).toordinal() + ((times - times[0]) / pd.Timedelta(days=1)).to_numpy()
    return times, days


@pytest.mark.parametrize(("latitude", "year"), [(51.5, 2025), (-33.9, 2001), (0, 2060), (78, 2024)])
def test_the_sun_and_its_angle_to_a_roof_are_pvlibs(latitude, year):
    times, days = moments(year)
    ours, theirs = sun.sun_at(days, latitude), pvlib.solarposition.spa_python(times, latitude, 0)
    assert np.degrees(np.arccos(ours.up)) == pytest.approx(theirs.zenith.to_numpy(), abs=0.05)
    for tilt, azimuth, cosine in zip(
        TILT, AZIMUTH, sun.incidence(ours, TILT, AZIMUTH), strict=True
    ):
        angle = pvlib.irradiance.aoi(tilt, azimuth, theirs.zenith, theirs.azimuth)
        assert np.degrees(np.arccos(cosine)) == pytest.approx(angle.to_numpy(), abs=0.05)


@pytest.mark.parametrize("index", [0.2, 0.6, 1])
def test_a_panel_gives_what_pvlibs_same_models_do(index):
    times, days = moments()
    position, ours = pvlib.solarposition.spa_python(times, 48, 0), sun.sun_at(days, 48)
    zenith, beyond = position.zenith, pvlib.irradiance.get_extra_radiation(times)
    ground = index * pvlib.clearsky.haurwitz(zenith).ghi
    assert index * sun.clear_sky_w_m2(ours) == pytest.approx(ground.to_numpy(), abs=0.5)
    split, high = pvlib.irradiance.erbs(ground, zenith, times), (zenith < 85).to_numpy()
    output = pv.panel_output(ours, ground.to_numpy(), np.full(len(days), 12.0), TILT, AZIMUTH)
    for tilt, azimuth, actual in zip(TILT, AZIMUTH, output, strict=True):
        angles = tilt, azimuth, zenith, position.azimuth
        light = pvlib.irradiance.get_total_irradiance(
            *angles, split.dni, ground, split.dhi, beyond, albedo=0.2, model="haydavies"
        )
        used = (
            light.poa_direct * pvlib.iam.ashrae(pvlib.irradiance.aoi(*angles)) + light.poa_diffuse
        )
        cell = pvlib.temperature.ross(used, 12, noct=44)
        expected = 0.86 * pvlib.pvsystem.pvwatts_dc(used, cell, 1, -0.004).to_numpy()
        assert actual[high] == pytest.approx(expected[high], abs=0.003)
        assert actual.sum() == pytest.approx(expected.sum(), rel=0.01)


@pytest.mark.parametrize("file", study.WEATHER_YEARS.values())
def test_yield_and_cloud_are_near_those_of_a_measured_year(file):
    site, index, theirs = study.pvlib_year(file, *pv.roofs(1, 0, np.arange(3), 45))
    assert study.our_yields(site, 3, 4) == pytest.approx(theirs, rel=0.1)
    ours = study.cloud_figures(study.our_cloud(site, index))
    assert ours == pytest.approx(study.cloud_figures(index), abs=0.1)


@needs_data
def test_the_yield_in_california_is_the_measured_one():
    ours, measured = (figures["kWh a kW and year"][1] for figures in study.california(15))
    assert ours == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize("index", [0.2, 0.55, 0.9, 1])
def test_cloud_has_the_mean_that_is_asked_for(index):
    shares = pv.cloud(2, 7, 70_000_000 + np.arange(96 * 2000), index)
    assert shares.mean() == pytest.approx(index, abs=0.015)
    assert 0.15 <= shares.min() <= shares.max() <= 1


def test_a_grids_roofs_share_their_cloud_and_other_grids_do_not():
    summer = Timeline(date(2025, 5, 1), 120, 60)
    here, there = (
        pv_per_kw(1, index, ROOFS, Site(), summer).reshape(3, -1, 24).sum(axis=2)
        for index in (0, 1)
    )
    assert np.corrcoef(here).min() > 0.8
    assert abs(np.corrcoef(here[0], there[0])[0, 1]) < 0.4
    assert len(set(here.sum(axis=1))) == 3


def test_a_roofs_day_is_the_same_in_any_span_company_and_step():
    year = pv_per_kw(1, 4, ROOFS, Site(), Timeline(date(2024, 1, 1), 366, 15))
    day = pv_per_kw(1, 4, ROOFS[1:2], Site(), Timeline(date(2024, 3, 1), 1, 60))
    assert day.max() > 0.05
    assert day[0] == pytest.approx(year[1].reshape(366, 24, 4)[60].mean(axis=1), abs=1e-12)


def test_seasons_follow_the_hemisphere_and_the_poles_have_their_night():
    def day(latitude, month):
        timeline = Timeline(date(2025, month, 21), 1, 60)
        return pv_per_kw(1, 0, np.arange(40), Site(latitude, 1), timeline).mean(axis=0)

    assert day(50, 6).sum() > 2.5 * day(50, 12).sum()
    assert day(-50, 12).sum() == pytest.approx(day(50, 6).sum(), rel=0.03)
    assert day(50, 6).argmax() in (11, 12)
    assert not day(50, 6)[[0, 1, 2, 21, 22, 23]].any()
    assert not day(90, 12).any()
    assert day(90, 6).all()
