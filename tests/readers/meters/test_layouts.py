"""However the same readings are written, they are read the same."""

import gzip
import io
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests.readers.meters.exports import (
    HALF_HOUR,
    KW,
    NAMES,
    START,
    TIMES,
    by_day,
    long,
    read,
    text,
    wide,
    wide_rows,
)  # fmt: skip

KW_UNIT = {"unit": "kW"}
CLOCKS = [f"{time:%H:%M}" for time in TIMES[:48]]
ENDS = [time + HALF_HOUR for time in TIMES]
REGISTERS = 5000 + np.cumsum(np.column_stack(([0, 0, 0], KW / 2)), axis=1).round(3)


def workbook(*sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return {"meters.xlsx": saved.getvalue()}


def with_24(time):
    return f"{time - HALF_HOUR:%Y-%m-%d} 24:00" if time.hour == time.minute == 0 else str(time)


def decimal_commas(rows):
    return text([[r[0], *(str(cell).replace(".", ",") for cell in r[1:])] for r in rows], ";")


EXPORTS = {
    "wide": (wide(), KW_UNIT),
    "gzipped": ({"m.csv.gz": gzip.compress(wide().encode())}, KW_UNIT),
    "no header": (text(wide_rows()[1:]), KW_UNIT),
    "newest first": (text([wide_rows()[0], *wide_rows()[:0:-1]]), KW_UNIT),
    "watts": (wide(values=(KW * 1000).round().astype(int)), {"unit": "W"}),
    "energy in headers": (wide(values=KW / 2, header=["t", "a [kWh]", "b_kwh", "cKWh"]), {}),
    "unit in a title": ("Consumption in Wh\nFrom,2013-01-11\n\n" + wide(values=KW * 500), {}),
    "row of units": (text([wide_rows()[0], ["", "kW", "kW", "kW"], *wide_rows()[1:]]), {}),
    "index and total": (
        text([n or "", *r, 9.5 if n else "Total consumption"] for n, r in enumerate(wide_rows())),
        KW_UNIT,
    ),
    "footer": (wide() + "Sum,1,2,3\nExported by the portal\n", KW_UNIT),
    "joined files": (text(wide_rows()[:99]) + text(wide_rows()[:1] + wide_rows()[90:]), KW_UNIT),
    "a file a period": (
        {"1.csv": text(wide_rows()[:99]), "2.csv": text(wide_rows()[:1] + wide_rows()[90:])},
        KW_UNIT,
    ),
    "a file a home": (
        {f"{n}.csv": wide(values=KW[[at]], header=["time", "kW"]) for at, n in enumerate(NAMES)},
        {},
    ),
    "a row a home": (text(zip(*wide_rows(), strict=True)), KW_UNIT),
    "german": (decimal_commas(wide_rows("%d.%m.%Y %H:%M")), KW_UNIT),
    "workbook": (workbook([["Read me"]], wide_rows(lambda time: time)), KW_UNIT),
    "negative for use": (wide(values=-KW), KW_UNIT),
    "ends, by their span": (wide(times=ENDS), KW_UNIT),
    "ends, by 24:00": (wide(with_24, times=ENDS), KW_UNIT),
    "ends, by the header": (wide(times=ENDS, header=["Interval end", *NAMES]), KW_UNIT),
    "registers": (wide(values=REGISTERS, times=[START, *ENDS]), {"unit": "kWh"}),
    "ten minutes": (
        wide(values=KW.repeat(3, 1) / 6, times=[START + at * HALF_HOUR / 3 for at in range(576)]),
        {"unit": "kWh"},
    ),
    "seconds of jitter": (
        wide(str, times=[t + timedelta(seconds=at * 7 % 9 - 4) for at, t in enumerate(TIMES)]),
        KW_UNIT,
    ),
    "utc": (
        wide("%Y-%m-%dT%H:%M:%SZ", times=[time - timedelta(hours=1) for time in TIMES]),
        {"unit": "kW", "timezone": "Europe/Zurich"},
    ),
    "long, as london publishes": (
        long(
            "LCLid,stdorToU,DateTime,KWH/hh (per half hour) ",
            lambda home, time, kw: [home, "Std", f"{time}.0000000", f" {kw / 2} "],
        ),
        {},
    ),
    "long, numbered meters": (
        long("zp,when,x", lambda home, time, kw: [ord(home), time, kw]),
        KW_UNIT,
    ),
    "long, numbered rows": (
        long(
            "id,meter_id,time,Total kWh",
            lambda home, t, kw: [ord(home) * 192 + TIMES.index(t), home, t, kw / 2],
        ),
        {},
    ),
    "long, date and time": (
        long(
            "Meter ID,Date,Start time,End time,Usage,Units,Cost",
            lambda h, t, kw: [
                ord(h), f"{t:%m/%d/%Y}", f"{t:%H:%M}", f"{t + HALF_HOUR:%H:%M}", kw / 2, "kWh", 1,
            ],
        ),
        {},
    ),
    "long, start and end": (
        long("to,from,customer,kW", lambda home, t, kw: [t + HALF_HOUR, t, home, kw]),
        {},
    ),
    "long, numbered periods": (
        long(
            "CUPS,Fecha,Periodo,Consumo_kWh,Metodo",
            lambda h, t, kw: [h, f"{t:%d/%m/%Y}", 2 * t.hour + t.minute // 30 + 1, kw / 2, "R"],
        ),
        {},
    ),
    "long, named columns": (
        long("p,q,r,s", lambda home, time, kw: [7.5, kw, time, ord(home)]),
        {"unit": "kW", "columns": {"home": "S", "value": 2}},
    ),
    "long, two channels": (
        long("id,time,Flow,kW", lambda home, time, kw: [home, time, "in", kw])
        + long("", lambda home, time, kw: [home, time, "out", 0]),
        {"only": {"flow": "In"}},
    ),
    "days, by starts": (
        by_day(["meter", "date", *CLOCKS], lambda home, t, kw: [home, t.date(), *kw]),
        KW_UNIT,
    ),
    "days, by ends": (
        by_day(
            ["Customer", "Postcode", "date", *CLOCKS[1:], "0:00", "Total"],
            lambda home, t, kw: [ord(home), 2076, f"{t:%d-%b-%y}", *kw / 2, 1],
        ),
        {"unit": "kWh"},
    ),
    "days, numbered": (
        by_day(["LCLid", "day", *(f"hh_{n}" for n in range(48))], lambda h, t, kw: [h, t, *kw]),
        KW_UNIT,
    ),
}  # fmt: skip
STAMPS = [
    "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M:%S %p", "%Y/%m/%d %H.%M", "%Y-%m-%dT%H:%M:%S+01:00",
    "%Y-%m-%d %H:%M-05:00", "%d %B %Y %H:%M CET", '"%a, %b %d, %Y %H:%M"', "%d%b%Y:%H:%M:%S",
    "%Y%m%d%H%M", "%Y%m%dT%H%M%S",
    lambda time: f"{time:%d.%m.%Y %H:%M} - {time + HALF_HOUR:%d.%m.%Y %H:%M}",
    lambda time: f"{time:%d.%m.%Y %H:%M}-{time + HALF_HOUR:%H:%M}",
    lambda time: f"{time:%Y-%m-%d %H:%M}-{time + HALF_HOUR:%H:%M}",
    lambda time: str(time).removesuffix(" 00:00:00"),
    lambda time: int(time.replace(tzinfo=UTC).timestamp() * 1000),
    lambda time: round((time - datetime(1899, 12, 30)) / timedelta(1), 5),
]  # fmt: skip


def assert_same(meters):
    assert (meters.start, meters.step_minutes) == (START.date(), 30)
    np.testing.assert_allclose(meters.kw, KW, rtol=1e-5)


@pytest.mark.parametrize(("files", "options"), EXPORTS.values(), ids=EXPORTS)
def test_layout(files, options):
    assert_same(read(files, **options).meters)


@pytest.mark.parametrize("stamp", STAMPS)
def test_stamp(stamp):
    assert_same(read(wide(stamp), unit="kW").meters)
