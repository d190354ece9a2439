"""Gaps, faults and changes of the clock are mended and said; what is open is refused."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from app.core.errors import InputError, TooLargeError
from tests.readers.meters.exports import HALF_HOUR, KW, TIMES, long, read, text, wide, wide_rows
from tests.readers.meters.test_layouts import ENDS, REGISTERS

EARLY = [time - timedelta(9) for time in TIMES]


def changed(cells):
    rows = wide_rows()
    for (row, column), cell in cells.items():
        rows[row][column] = cell
    return text(rows)


REFUSALS = {
    "no unit": (wide(), {"unit": None}, '"unit"'),
    "a home called W": (wide(header=["t", "flat W", "b kW", "c kW"]), {"unit": None}, '"unit"'),
    "date order": (wide("%d/%m/%Y %H:%M", times=EARLY), {}, '"date_order"'),
    "wrong date order": (wide("%d/%m/%Y %H:%M"), {"date_order": "mdy"}, '"date_order"'),
    "decimal": (text(wide_rows(values=KW * 0 + 1.234), ";"), {}, '"decimal"'),
    "register in kW": (wide(values=REGISTERS[:, 1:]), {}, '"cumulative"'),
    "two values": (long("id,t,x,y", lambda h, t, kw: [h, t, kw, kw]), {}, '"columns"'),
    "no homes": (long("time,kW", lambda h, t, kw: [t, kw]), {}, '"columns"'),
    "no such column": (wide(), {"columns": {"home": "z"}}, "no column 'z'"),
    "daily": (wide(times=[TIMES[0] + timedelta(n) for n in range(192)]), {}, "1,440 minutes"),
    "one day": (text(wide_rows()[:49]), {}, "under 2 days"),
    "all zero": (wide(values=0 * KW), {}, "no use of electricity"),
    "words": (changed({(row, 1): "low" for row in range(50, 99)}), {}, "line 51: 'low'"),
    "a long row": (changed({(150, 1): "1,5"}), {}, "line 151: this row has 5 cells"),
    "huge": (wide(values=KW * 1e200), {}, "no household's demand"),
    "another table": (wide() + wide(header=["timestamp", "d", "e", "f"]), {}, "another table"),
    "a grid": ("from,to\n1,2\n", {}, "no column of dates"),
    "empty": ("", {}, "it is empty"),
}


@pytest.mark.parametrize(("files", "options", "words"), REFUSALS.values(), ids=REFUSALS)
def test_refusal(files, options, words):
    with pytest.raises(InputError) as refusal:
        read(files, **{"unit": "kW"} | options)
    assert words in str(refusal.value)


def test_the_order_of_dates_comes_from_the_option_or_another_file():
    early = wide("%m/%d/%Y %H:%M", times=EARLY)
    assert read(early, unit="kW", date_order="mdy").meters.start == EARLY[0].date()
    both = read({"1.csv": early, "2.csv": wide("%m/%d/%Y %H:%M")}, unit="kW").meters
    assert (both.start, both.days, len(both.kw)) == (EARLY[0].date(), 13, 3)


@pytest.mark.parametrize(
    ("cell", "value", "warning"),
    [
        ("", np.nan, None),
        ("Null", np.nan, None),
        ("-999", np.nan, None),
        ("#REF!", np.nan, "no numbers"),
        ("65535", np.nan, "far beyond"),
        ("-0.4", 0, "set to 0"),
    ],
)
def test_a_faulty_reading(cell, value, warning):
    reading, expected = read(changed({(8, 2): cell}), unit="kW"), KW.copy()
    expected[1, 7] = value
    np.testing.assert_allclose(reading.meters.kw, expected, rtol=1e-6)
    assert [warning in said for said in reading.warnings] == [True] * bool(warning)


def test_a_fault_in_the_first_row_is_said_too():
    reading = read(changed({(1, column): "?!" for column in (1, 2, 3)}), unit="kW")
    assert "'?!' in row 2" in reading.warnings[0]


def test_energy_after_a_gap_is_still_that_of_one_step():
    rows, expected = wide_rows(values=KW / 2), KW.copy()
    del rows[11:21]
    expected[:, 10:20] = np.nan
    np.testing.assert_allclose(read(text(rows), unit="kWh").meters.kw, expected, rtol=1e-6)


def test_a_meter_that_changes_its_step():
    quarters = [TIMES[144] + at * HALF_HOUR / 2 for at in range(96)]
    energy = np.hstack((KW[:, :144] / 2, KW[:, 144:].repeat(2, 1) / 4))
    meters = read(wide(values=energy, times=TIMES[:144] + quarters), unit="kWh").meters
    np.testing.assert_allclose(meters.kw, KW, rtol=1e-6)


def test_a_register_that_reads_zero_once():
    registers, expected = REGISTERS.copy(), KW.copy()
    registers[0, 60], expected[0, 59:61] = 0, np.nan
    reading = read(wide(values=registers, times=[TIMES[0], *ENDS]), unit="kWh")
    np.testing.assert_allclose(reading.meters.kw, expected, rtol=1e-5)
    assert "falls" in reading.warnings[0]


@pytest.mark.parametrize("first", [datetime(2013, 3, 29), datetime(2013, 10, 25)])
@pytest.mark.parametrize("form", ["wall clock", "offset", "utc", "register"])
def test_habits_keep_their_hour_when_the_clock_changes(first, form):
    zone = ZoneInfo("Europe/Zurich")
    utc = [first.replace(tzinfo=zone).astimezone(UTC) + at * HALF_HOUR for at in range(240)]
    local = [time.astimezone(zone) for time in utc]
    kw = np.array([[1.0 + time.hour for time in local]])
    options = {"unit": "kWh", "timezone": zone.key if form == "utc" else None}
    stamp = datetime.isoformat if form in ("offset", "utc") else "%d.%m.%Y %H:%M"
    energy = np.cumsum(kw, axis=1) / 2 - kw / 2 if form == "register" else kw / 2
    reading = read(wide(stamp, energy, utc if form == "utc" else local, "ta"), **options)
    days = reading.meters.kw.reshape(-1, 48)[:4]
    expected = np.tile(1.0 + np.arange(48) // 2, (4, 1))
    np.testing.assert_allclose(np.where(np.isnan(days), expected, days), expected)
    assert np.isnan(days).sum() <= (3 if form == "register" else 2 * (first.month == 3))
    assert not reading.warnings


def test_homes_of_other_steps_are_averaged_to_the_coarsest():
    hourly = wide(values=KW[:, ::2], times=TIMES[::2], header="tdef")
    reading = read({"1.csv": wide(), "2.csv": hourly}, unit="kW")
    expected = np.vstack(((KW[:, ::2] + KW[:, 1::2]) / 2, KW[:, ::2]))
    np.testing.assert_allclose(reading.meters.kw, expected, rtol=1e-6)
    assert "averaged to 60 minutes" in reading.warnings[0]


@pytest.mark.parametrize("last", [TIMES[-1], datetime(2019, 1, 1)])
def test_the_limit_counts_readings_and_the_gaps_between_them(last):
    with pytest.raises(TooLargeError, match="GRIDGROVE_MAX_METER_READINGS"):
        read(wide(times=[*TIMES[:-1], last]), 500 if last in TIMES else 1000, unit="kW")
