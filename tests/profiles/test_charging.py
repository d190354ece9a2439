"""Charges against a minute-by-minute count, their own fit, and the measured ones."""

import json
from datetime import date

import numpy as np
import pytest

from app.profiles.charging import ChargingModel, charging_kw, draw_charges, norwegian_model
from app.profiles.timeline import DAY_MINUTES, Timeline
from benchmarks import pv_and_charging as study
from scripts.charging import SHIPPED, fit, read_charges
from tests.realdata import needs_data

USERS = np.arange(5, 125, 2)
SPRING = Timeline(date(2024, 2, 20), 40, 30)


def draw(timeline, vertices=USERS, ev_kw=7.4):
    return draw_charges(norwegian_model(), 3, 9, vertices, ev_kw, timeline)


def rows(charges):
    return list(zip(*(column.tolist() for column in vars(charges).values()), strict=True))


@pytest.mark.parametrize(("ev_kw", "step"), [(0.1, 60), (3.7, 15), (22, 30), (500, 60)])
def test_power_is_what_a_count_by_the_minute_gives(ev_kw, step):
    timeline = Timeline(date(2025, 1, 15), 3, step)
    charges, first = draw(timeline, ev_kw=ev_kw), timeline.start.toordinal() * DAY_MINUTES
    kwh = np.zeros((len(USERS), 3 * DAY_MINUTES))
    for charger, arrival, departure, need in rows(charges):
        for minute in range(arrival - first, departure - first):
            need -= (given := min(need, ev_kw / 60))
            if 0 <= minute < kwh.shape[1]:
                kwh[charger, minute] += given
        assert need < 1e-9
    assert charges.arrival.min() < first
    assert kwh.max() <= ev_kw / 60 + 1e-12
    expected = 60 * kwh.reshape(len(USERS), -1, step).mean(axis=2)
    assert charging_kw(charges, len(USERS), ev_kw, timeline) == pytest.approx(expected, abs=1e-8)


def test_a_charger_has_one_car_at_a_time():
    charges = draw(Timeline(date(2025, 1, 1), 365, 60))
    again = np.diff(charges.charger) == 0
    assert (charges.arrival[1:] > charges.departure[:-1])[again].all()
    assert (charges.departure > charges.arrival).all()
    assert (charges.departure - charges.arrival).max() > 3 * DAY_MINUTES


def test_every_day_is_the_same_alone_as_within_a_span():
    whole = draw(SPRING)
    power = charging_kw(whole, len(USERS), 7.4, SPRING)
    assert power[:, ::48].any()
    for place, day in SPRING.blocks(1):
        alone, first = draw(day), day.start.toordinal() * DAY_MINUTES
        assert rows(alone) == [
            r for r in rows(whole) if r[1] < first + DAY_MINUTES and r[2] > first
        ]
        assert np.array_equal(charging_kw(alone, len(USERS), 7.4, day), power[:, place])


def test_a_user_does_not_depend_on_the_others():
    among = [row[1:] for row in rows(draw(SPRING)) if row[0] == 7]
    assert among
    assert [row[1:] for row in rows(draw(SPRING, USERS[7:8]))] == among


def test_a_day_without_a_charge_is_zeros():
    day = Timeline(date(2025, 1, 15), 1, 60)
    idle = np.delete(USERS, draw(day).charger)[:1]
    assert charging_kw(draw(day, idle), 1, 7.4, day).tolist() == [[0.0] * 24]


def test_a_fit_to_drawn_charges_finds_the_model_again():
    model = norwegian_model()
    again = ChargingModel.from_json(fit(draw(study.YEAR, np.arange(600), 50)))
    assert again.stay_on == pytest.approx(model.stay_on, abs=0.03)
    assert again.overnight.by_month == pytest.approx(model.overnight.by_month, rel=0.1)
    assert again.overnight.by_weekday == pytest.approx(model.overnight.by_weekday, abs=0.05)
    assert again.daytime.scatter == pytest.approx(model.daytime.scatter, abs=0.1)
    errors = study.relative_errors(study.drawn_figures(again, 600), study.drawn_figures(model, 600))
    assert errors.mean() < 0.08


@pytest.fixture(scope="module")
def measured():
    return read_charges(study.NORWAY)


@needs_data
def test_the_shipped_parameters_are_what_the_script_fits(measured):
    shipped = json.loads(SHIPPED.read_text("utf-8"))
    assert fit(measured.charges) == shipped


@needs_data
def test_drawn_charges_are_like_measured_ones_also_of_unseen_users(measured):
    drawn, truth = study.drawn_figures(norwegian_model()), study.charging_figures(measured.charges)
    errors = study.relative_errors(drawn, truth)
    assert errors.mean() < 0.08
    assert errors.max() < 0.25
    model, data = study.held_out_error(measured, np.arange(len(measured.sites)) % 2 == 0)
    assert model < data + 0.03
