"""Outages written as zeros, error codes, swapped meters, and units and dates in odd places."""

from datetime import timedelta

import numpy as np
import pytest

from app.core.errors import InputError
from tests.readers.meters.exports import HALF_HOUR, KW, TIMES, by_day, long, read, text, wide


def assert_reads(reading, expected):
    np.testing.assert_allclose(reading.meters.kw, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("homes", "steps", "value", "words"),
    [
        (slice(3), slice(50, 110), np.nan, "31.25% of all readings, and up to 30.0 hours a home"),
        (slice(2), slice(50, 110), np.nan, "taken for an outage"),
        (slice(3), slice(50, 56), np.nan, "first on 2013-01-12"),
        (slice(3), slice(68, 80), 0, "with PV"),
        (slice(1), slice(50, 110), 0, "an empty home"),
    ],
)
def test_runs_of_zeros(homes, steps, value, words):
    written, expected = KW.copy(), KW.copy()
    written[homes, steps], expected[homes, steps] = 0, value
    reading = read(wide(values=written), unit="kW")
    assert_reads(reading, expected)
    [warning] = reading.warnings
    assert words in warning
    assert "'a'" in warning


@pytest.mark.parametrize("count", [4, 70])
@pytest.mark.parametrize(
    ("code", "unit", "scale"),
    [(9999, "kWh", 0.5), (9999, "W", 1e3), (65.535, "kW", 1), (-32768, "kW", 1), (8888, "kW", 1)],
)
def test_error_codes_are_missing_however_many(code, unit, scale, count):
    written, expected = KW * scale, KW.copy()
    written[1, 20 : 20 + count], expected[1, 20 : 20 + count] = code, np.nan
    reading = read(wide(values=written), unit=unit)
    assert_reads(reading, expected)
    [warning] = reading.warnings
    assert f"{count} readings of 'b' are error codes, such as {code}," in warning


def test_impossible_readings_need_not_repeat():
    written, expected = KW.copy(), KW.copy()
    written[0, :20], expected[0, :20] = 5000 + np.arange(20), np.nan
    assert_reads(read(wide(values=written), unit="kW"), expected)


@pytest.mark.parametrize("watts", [999, 11000])
def test_a_steady_appliance_is_no_code(watts):
    written = KW * 1000
    written[0, 20:60] = watts
    assert_reads(read(wide(values=written), unit="W"), written / 1000)


@pytest.mark.parametrize("form", ["steps", "gaps", "register"])
def test_a_swapped_meter_keeps_both_halves(form):
    hourly = (KW[:, ::2] + KW[:, 1::2]) / 2
    energy, times = np.hstack((hourly[:, :48], KW[:, 96:] / 2)), TIMES[:96:2] + TIMES[96:]
    if form == "gaps":
        energy[:, [20, 25, 30]] = hourly[:, [20, 25, 30]] = np.nan
    if form == "register":
        energy = 500 + np.cumsum(np.pad(energy, ((0, 0), (1, 0))), axis=1)
        times.append(times[-1] + HALF_HOUR)
    reading = read(wide(values=energy, times=times), unit="kWh")
    assert_reads(reading, hourly)
    assert ["averaged to 60 minutes" in warning for warning in reading.warnings] == [True]


def test_a_stretch_that_is_too_coarse_is_named():
    daily = [TIMES[0] - timedelta(14 - day) for day in range(14)]
    reading = read(wide(values=np.hstack((KW[:, :14], KW)), times=daily + TIMES), unit="kW")
    assert_reads(reading, KW)
    assert "77.78% of all the time, and up to 14.0 days a home, in 'a'" in reading.warnings[0]


def cells(write):
    return np.array([[write(kw) for kw in own] for own in KW.tolist()])


FORMS = {
    "kWh": long("meter,time,usage", lambda h, t, kw: [h, t, f"{kw / 2} kWh"]),
    "mixed": wide(values=cells(lambda kw: f"{kw}kW" if kw > 1 else f"{kw * 1000:.0f} W")),
    "comma": wide(values=cells(lambda kw: f'"{kw:.4f} kW"'.replace(".", ","))),
    "hours and minutes": long(
        "meter,Year,Month,Day,Hour,Minute,kW", lambda h, t, kw: [h, *t.timetuple()[:5], kw]
    ),
    "a date, hours and minutes": long(
        "meter,date,hour,minute,kW", lambda h, t, kw: [h, t.date(), t.hour, t.minute, kw]
    ),
    "named months": long(
        "Tag,Monat,Jahr,Uhrzeit,id,kW", lambda h, t, kw: [f"{t:%d,%b,%y,%H:%M}", h, kw]
    ).replace(",", ";"),
    "a day a row": by_day(
        ["meter", "year", "month", "day", *(f"{t:%H:%M}" for t in TIMES[:48])],
        lambda h, t, day: [h, t.year, t.month, t.day, *(f"{kw} kW" for kw in day)],
    ),
    "beside a timestamp": long(
        "meter,time,year,month,day,hour,minute,kW", lambda h, t, kw: [h, t, *t.timetuple()[:5], kw]
    ),
}


@pytest.mark.parametrize("file", FORMS.values(), ids=FORMS)
def test_units_in_cells_and_dates_in_parts(file):
    reading = read(file, decimal="." if ";" in file else None)
    assert_reads(reading, KW)
    assert (reading.meters.start, reading.warnings) == (TIMES[0].date(), [])


@pytest.mark.parametrize("first_hour", [0, 1])
def test_numbered_hours_beside_the_parts_of_a_date(first_hour):
    rows = [
        [t.year, t.month, t.day, t.hour + first_hour, *kw]
        for t, kw in zip(TIMES[::2], KW.T[::2], strict=True)
    ]
    reading = read(text([["year", "month", "day", "hour", *"abc"], *rows]), unit="kW")
    assert_reads(reading, KW[:, ::2])
    assert not reading.warnings


def test_power_and_energy_in_one_column_are_refused():
    with pytest.raises(InputError, match="either power or energy"):
        read(wide(values=cells(lambda kw: f"{kw} kW" if kw > 1 else f"{kw} kWh")))
