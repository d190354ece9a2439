"""One set of readings, and ways to write it and read it back."""

from datetime import datetime, timedelta

import numpy as np

from app.readers import ReadLimits, Upload
from app.readers.meters import MeterOptions, read_meters

START = datetime(2013, 1, 11)
NAMES = ["a", "b", "c"]
KW = np.random.default_rng(1).integers(25, 2000, (3, 4 * 48)) / 500
HALF_HOUR = timedelta(minutes=30)
TIMES = [START + at * HALF_HOUR for at in range(KW.shape[1])]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def wide_rows(stamp="%Y-%m-%d %H:%M", values=KW, times=TIMES, header=("timestamp", *NAMES)):
    write = stamp if callable(stamp) else lambda time: time.strftime(stamp)
    return [
        list(header),
        *([write(t), *kw] for t, kw in zip(times, values.T.tolist(), strict=True)),
    ]


def wide(*arguments, **options):
    return text(wide_rows(*arguments, **options))


def long(header, row):
    homes = zip(NAMES, KW.tolist(), strict=True)
    rows = [row(name, t, kw) for name, own in homes for t, kw in zip(TIMES, own, strict=True)]
    return header + "\n" + text(rows)


def by_day(header, row):
    days = [
        (n, TIMES[at], KW[h, at : at + 48]) for h, n in enumerate(NAMES) for at in range(0, 192, 48)
    ]
    return text([header, *(row(*day) for day in days)])


def read(files, most_readings=10**7, **options):
    files = files if isinstance(files, dict) else {"meters.csv": files}
    uploads = [Upload(name, d.encode() if isinstance(d, str) else d) for name, d in files.items()]
    return read_meters(uploads, MeterOptions(**options), ReadLimits(), most_readings)
