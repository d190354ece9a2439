"""Tells outages that were written as zeros from homes that really use nothing."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import listed

_LEAST_HOMES = 3
_NEARLY_ALL = 0.9
_DAYLIGHT_HOURS = (5, 21)
_FINDINGS = {
    "outage": "Zeros that several homes have at once were taken for an outage, and count as "
    "missing: {}.",
    "daylight": "Nearly all homes read 0 at once by day, as they may with PV: {}. These zeros were "
    "learned as demand. If they are an outage, leave them blank.",
    "long": "Readings stay at 0 for a day or more: {}. These zeros were learned as demand, as of "
    "an empty home. If they are an outage, leave them blank.",
}


@dataclass
class Home:
    name: str
    steps: Ints
    """Rising, and counted from the start of day 0."""
    kw: Floats


def duration(hours: float) -> str:
    return f"{hours:,.1f} hours" if hours < 48 else f"{hours / 24:,.1f} days"


def drop_outages(homes: list[Home], slots: int) -> list[str]:
    """Takes outages out of homes with `slots` steps a day, and gives warnings."""
    homes = [home for home in homes if home.kw.any()]
    if not homes:
        return []
    first = min(int(home.steps[0]) for home in homes)
    at_once, into_night = _zero_at_once(homes, first, slots)
    readings = sum(len(home.kw) for home in homes)
    runs = [_long_runs(home, slots) for home in homes]
    spans = Counter(span for own in runs for span in own)
    found: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
    for home, own in zip(homes, runs, strict=True):
        checkpoint()
        zero, long = home.kw == 0, np.zeros(len(home.kw), bool)
        outage = zero & into_night[home.steps - first]
        for span, run in own.items():
            long[run] = True
            outage[run] |= spans[span] > 1 or outage[run].mean() > 0.5
        daylight = zero & at_once[home.steps - first] & ~outage & ~long
        for finding, which in ("outage", outage), ("daylight", daylight), ("long", long & ~outage):
            if which.any():
                found[finding].append((home.name, int(which.sum()), int(home.steps[which][0])))
        home.steps, home.kw = home.steps[~outage], home.kw[~outage]
    return [_FINDINGS[name].format(_amount(each, readings, slots)) for name, each in found.items()]


def _amount(each: list[tuple[str, int, int]], readings: int, slots: int) -> str:
    names, counts, firsts = zip(*each, strict=True)
    return (
        f"{sum(counts) / readings:.2%} of all readings, and up to "
        f"{duration(24 * max(counts) / slots)} a home, in {listed(names, 3)}, first on "
        f"{date.fromordinal(min(firsts) // slots)}"
    )


def _runs(flags: Bools) -> Ints:
    """A row for each run of true flags: its start, and the index after its end."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _long_runs(home: Home, slots: int) -> dict[tuple[int, int], slice]:
    """A home's runs of a day's zeros or more, by their first and last step."""
    checkpoint()
    runs = _runs(home.kw == 0)
    return {
        (int(home.steps[start]), int(home.steps[stop - 1])): slice(start, stop)
        for start, stop in runs[runs[:, 1] - runs[:, 0] >= slots]
    }


def _zero_at_once(homes: list[Home], first: int, slots: int) -> tuple[Bools, Bools]:
    """For each step from `first`: whether nearly all read 0, and whether PV cannot be the cause."""
    read, zeros = np.zeros((2, max(int(home.steps[-1]) for home in homes) - first + 1), np.int64)
    for home in homes:
        checkpoint()
        read[home.steps - first] += 1
        zeros[home.steps - first] += home.kw == 0
    at_once = (zeros >= _LEAST_HOMES) & (zeros >= _NEARLY_ALL * read)
    hours = (first + np.arange(len(read))) % slots * 24 / slots
    is_dark = (hours < _DAYLIGHT_HOURS[0]) | (hours >= _DAYLIGHT_HOURS[1])
    into_night = np.zeros(len(read), bool)
    for start, stop in _runs(at_once):
        into_night[start:stop] = is_dark[start:stop].any()
    return at_once, into_night
