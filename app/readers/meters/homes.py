"""Puts the series of all files on one clock, with one row a home."""

from collections import defaultdict
from datetime import date

import numpy as np

from app.core.budget import checkpoint
from app.core.errors import InputError, TooLargeError, listed, quoted
from app.profiles.demand.meters import STEPS_MINUTES, Meters
from app.readers.meters.outages import Home, drop_outages, duration
from app.readers.meters.series import Series
from app.readers.meters.stamps import DAY

LEAST_DAYS = 2
_MOST_YEARS_AWAY = 10
_LEAST_SHARE = 0.1
"""A coarser step sets the model's only if a home has it for this share of its time."""
_NAMESAKES = 4
"""How many earlier homes of the same name a series is tried against."""


def on_one_clock(all_series: list[Series], most_readings: int) -> tuple[Meters, list[str]]:
    """Also gives warnings."""
    warnings: list[str] = []
    step, usable = _common_step(all_series, warnings)
    middle = np.median([series.starts[len(series.starts) // 2] for series in usable])
    slots = DAY // step
    warnings += _too_coarse(usable, step)
    homes = _joined([_averaged(series, step, middle) for series in usable])
    warnings += drop_outages(homes, slots)
    homes = _usable(homes, slots, warnings)
    first = min(int(home.steps[0]) for home in homes) // slots
    days = max(int(home.steps[-1]) for home in homes) // slots - first + 1
    if len(homes) * days * slots > most_readings:
        raise TooLargeError.at(
            ("files",),
            f"{len(homes):,} homes over the {days:,} days from {date.fromordinal(first)} are "
            f"{len(homes) * days * slots:,} steps, and the limit is {most_readings:,}. Send fewer "
            "homes or days, or raise GRIDGROVE_MAX_METER_READINGS.",
            "max_meter_readings",
        )
    kw = np.full((len(homes), days * slots), np.nan, np.float32)
    for row, home in zip(kw, homes, strict=True):
        row[home.steps - first * slots] = home.kw
    return Meters(date.fromordinal(first), step // 60, kw), warnings


def _common_step(all_series: list[Series], warnings: list[str]) -> tuple[int, list[Series]]:
    """The finest of the model's steps that all homes can give, and the series that can."""

    def fitting(step: int) -> int:
        return next((60 * m for m in STEPS_MINUTES if 60 * m % step == 0 or step < 240), 0)

    def needed(series: Series) -> set[int]:
        """More than one, if the meter was swapped."""
        lengths, counts = np.unique(series.seconds, return_counts=True)
        times = (lengths * counts)[lengths <= 3600]
        lasting = lengths[lengths <= 3600][times >= _LEAST_SHARE * times.sum()]
        return {fitting(length) for length in (series.step, *lasting.tolist())} - {0}

    usable = [series for series in all_series if fitting(series.step) and len(series.kw)]
    if not usable:
        series = all_series[0]
        raise series.file.error(
            f"the readings of {quoted(series.name)} are {series.step / 60:,g} minutes apart. A "
            "demand model needs them every hour or more often, in steps that divide an hour. If "
            'a column has the time of day, name it as in "columns": {"time": "Hour"}.',
            "step",
        )
    if others := [series.name for series in all_series if not fitting(series.step)]:
        warnings.append(f"Left out {listed(others, 3)}, without a step that divides an hour.")
    needs = [needed(series) for series in usable]
    steps = [max(own) for own in needs]
    if min(map(min, needs)) < max(steps):
        warnings.append(
            f"All readings were averaged to {max(steps) // 60} minutes, the step of "
            f"{quoted(usable[steps.index(max(steps))].name)}. For a finer model, leave out the "
            "homes or the days with that step."
        )
    return max(steps), usable


def _too_coarse(all_series: list[Series], step: int) -> list[str]:
    lost = [(s.name, int(s.seconds[s.seconds >= 1.5 * step].sum())) for s in all_series]
    if not (names := [name for name, seconds in lost if seconds]):
        return []
    share = sum(seconds for _, seconds in lost) / sum(int(s.seconds.sum()) for s in all_series)
    most = duration(max(seconds for _, seconds in lost) / 3600)
    return [
        f"Left out stretches with steps of over {step // 60} minutes: {share:.2%} of all the time, "
        f"and up to {most} a home, in {listed(names, 3)}."
    ]


def _averaged(series: Series, step: int, middle: float) -> Home:
    checkpoint()
    near = np.abs(series.starts - middle) < _MOST_YEARS_AWAY * 366 * DAY
    short = series.seconds < 1.5 * step
    if not near.all():
        series.file.warn(f"Left out readings dated over {_MOST_YEARS_AWAY} years from the rest.")
    kept = near & short
    # A reading belongs to the step that holds its middle; on a boundary, to the earlier.
    steps, which = np.unique(
        (series.starts + (series.seconds - 1) // 2)[kept] // step, return_inverse=True
    )
    return Home(series.name, steps, np.bincount(which, series.kw[kept]) / np.bincount(which))


def _joined(parts: list[Home]) -> list[Home]:
    """Series of one name are one home, unless they have other readings for the same times."""
    by_name: dict[str, list[Home]] = defaultdict(list)
    for part in parts:
        checkpoint()
        namesakes = by_name[part.name]
        home = next((home for home in namesakes[-_NAMESAKES:] if _agree(home, part)), None)
        if home is None:
            namesakes.append(part)
        else:
            home.steps, first = np.unique(np.append(home.steps, part.steps), return_index=True)
            home.kw = np.append(home.kw, part.kw)[first]
    return [home for namesakes in by_name.values() for home in namesakes]


def _agree(one: Home, other: Home) -> bool:
    _, here, there = np.intersect1d(one.steps, other.steps, assume_unique=True, return_indices=True)
    differ = ~np.isclose(one.kw[here], other.kw[there], rtol=0.02, atol=0.002)
    return bool(differ.sum() <= max(0.02 * len(here), 4))


def _usable(homes: list[Home], slots: int, warnings: list[str]) -> list[Home]:
    kept, left_out = [], defaultdict(list)
    for home in homes:
        if len(home.steps) < LEAST_DAYS * slots or len(np.unique(home.steps % slots)) < slots:
            cause = f"under {LEAST_DAYS} days of readings, or none at some time of day"
            left_out[cause].append(home.name)
        elif home.kw.mean() < 1e-6:
            left_out["no use of electricity"].append(home.name)
        else:
            kept.append(home)
    causes = [f"Left out {listed(names, 3)}, with {cause}." for cause, names in left_out.items()]
    if not kept:
        message = f"No home can be used. {' '.join(causes)} Send whole weeks of readings."
        raise InputError.at(("files",), message, "no_readings")
    warnings += causes
    return kept
