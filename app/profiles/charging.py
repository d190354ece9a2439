"""Cars at home chargers: when they arrive, what they need, and how long they stay.

A charging day runs from 04:00 to 04:00. On each, a user may make a daytime charge and an
overnight one. `scripts/charging.py` fits the parameters, and `data/charging.json` names their
source. Neither the draws nor that file may change once released: every profile depends on them.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from app.core.arrays import Bools, Floats, Ints
from app.core.randomness import Stream
from app.profiles.timeline import DAY_MINUTES, Timeline, to_times, weekday

DAY_STARTS_MINUTE = 240
MOST_NIGHTS = 4
LEVELS: Floats = np.concatenate(([0, 0.01], np.linspace(0.025, 0.975, 39), [0.99, 1]))
"""The probabilities at which every table of quantiles is given."""
_AWAY_MINUTES = 15
"""The least time from a departure to the next arrival."""
_MARGIN_DAYS = MOST_NIGHTS + 2
"""A charge reaches, and depends on, no day further away than this."""
_ONLY_GRID = np.zeros(1, np.int64)


@dataclass(frozen=True, eq=False)
class ChargeKind:
    """Daytime or overnight. A table of two rows has one for weekdays and one for weekends."""

    rate: Floats
    """Quantiles over users of charges a day."""
    by_weekday: Floats
    """Factors on the rate, from Monday on."""
    by_month: Floats
    arrival_hours: Floats
    """Two rows of quantiles of the time since 04:00."""
    end_hours: Floats
    """Two rows of quantiles: of a daytime stay, or of the time from 04:00 to leaving."""
    kwh: Floats
    """Quantiles."""
    scatter: Floats
    """The Cholesky factor of the normal scores of arrival, end and kWh about a user's own means."""


@dataclass(frozen=True, eq=False)
class ChargingModel:
    daytime: ChargeKind
    overnight: ChargeKind
    habits_mean: Floats
    """A user's habits are the normal scores of rate, arrival, end and kWh, for each kind."""
    habits_scatter: Floats
    """Their Cholesky factor."""
    stay_on: Floats
    """The chance of staying plugged in through a weekday, or weekend day, that has no charge."""

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> "ChargingModel":
        daytime, overnight = (
            ChargeKind(*(np.array(document[kind][field.name]) for field in fields(ChargeKind)))
            for kind in ("daytime", "overnight")
        )
        return cls(daytime, overnight, *(np.array(document[f.name]) for f in fields(cls)[2:]))


@cache
def norwegian_model() -> ChargingModel:
    text = files(__package__).joinpath("data/charging.json").read_text("utf-8")
    return ChargingModel.from_json(json.loads(text))


@dataclass(frozen=True, eq=False)
class Charges:
    """One entry a charge, by charger and then by time. Times are minutes from day number 0."""

    charger: Ints
    """An index into the vertices that were asked for."""
    arrival: Ints
    departure: Ints
    kwh: Floats
    """What the car needs, or what the charger can give during its stay if that is less."""


def draw_charges(
    model: ChargingModel, seed: int, index: int, vertices: Ints, ev_kw: float, timeline: Timeline
) -> Charges:
    """The whole of every charge at these vertices of a grid that overlaps the timeline."""
    days = timeline.day_numbers(_MARGIN_DAYS, _MARGIN_DAYS)

    def uniforms(purpose: str, counters: Ints, count: int) -> Floats:
        """Of shape (count, vertices, counters)."""
        stream = Stream(seed, np.array([index]), f"profiles.charging.{purpose}")
        places = (vertices[:, None] << 32) + 8 * counters + np.arange(count)[:, None, None]
        return stream.uniforms(_ONLY_GRID, places)

    habits = _correlate(model.habits_scatter, uniforms("habits", np.zeros(1, np.int64), 8))
    habits += model.habits_mean[:, None, None]
    by_day, day_scores = _attempts(model.daytime, habits[:4], uniforms("daytime", days, 4), days)
    by_night, scores = _attempts(model.overnight, habits[4:], uniforms("overnight", days, 4), days)

    weekend = is_weekend(days)
    morning = days * DAY_MINUTES + DAY_STARTS_MINUTE
    early = morning + _minutes(model.daytime.arrival_hours, day_scores[0], weekend)
    late = morning + _minutes(model.overnight.arrival_hours, scores[0], weekend)
    swap = by_day & by_night & (early > late)
    early, late = np.where(swap, late, early), np.where(swap, early, late)

    stays = uniforms("stay", days, 1)[0] < model.stay_on[weekend.astype(np.int64)]
    nights = _nights(stays & ~by_day & ~by_night)
    leaves = _minutes(model.overnight.end_hours, scores[1], is_weekend(days + nights))
    ends = (
        early + _minutes(model.daytime.end_hours, day_scores[1], weekend),
        morning + nights * DAY_MINUTES + leaves,
    )
    needs = _quantile(model.daytime.kwh, day_scores[2]), _quantile(model.overnight.kwh, scores[2])
    made = np.stack((by_day, by_night), axis=2)
    arrival, departure, kwh = (
        np.stack(pair, axis=2)[made] for pair in ((early, late), ends, needs)
    )
    return _settled(Charges(made.nonzero()[0], arrival, departure, kwh), ev_kw, timeline)


def charging_kw(charges: Charges, chargers: int, ev_kw: float, timeline: Timeline) -> Floats:
    """A row a charger and a column a step, when each car draws `ev_kw` from arrival until full."""
    step, steps = timeline.step_minutes, timeline.steps
    begin = charges.arrival - timeline.start.toordinal() * DAY_MINUTES
    minutes = 60 * charges.kwh / ev_kw
    first = np.clip(begin // step, 0, steps)
    count = np.clip((begin + np.ceil(minutes).astype(np.int64)) // step + 1, 0, steps) - first
    charge = np.repeat(np.arange(len(count)), count)
    column = np.arange(len(charge)) + (first - (np.cumsum(count) - count))[charge]
    since = column * step - begin[charge]
    busy = np.clip(since + step, 0, minutes[charge]) - np.clip(since, 0, minutes[charge])
    total = np.bincount(charges.charger[charge] * steps + column, busy, chargers * steps)
    return total.reshape(chargers, steps).astype(np.float64) * (ev_kw / step)


def is_weekend(day_numbers: Ints) -> Bools:
    return weekday(day_numbers) >= 5


def month(day_numbers: Ints) -> Ints:
    """January is 0."""
    return to_times(day_numbers * DAY_MINUTES).astype("datetime64[M]").astype(np.int64) % 12


def _attempts(
    kind: ChargeKind, habits: Floats, uniforms: Floats, days: Ints
) -> tuple[Bools, Floats]:
    """Whether each user makes such a charge on each day, and its three normal scores."""
    chance = _quantile(kind.rate, habits[0]) * kind.by_weekday[weekday(days)]
    made = uniforms[0] < chance * kind.by_month[month(days)]
    return made, habits[1:] + _correlate(kind.scatter, uniforms[1:])


def _correlate(factor: Floats, uniforms: Floats) -> Floats:
    """Term by term, because a matrix product rounds differently for different shapes."""
    total = np.zeros(uniforms.shape)
    for column, normals in zip(factor.T, ndtri(uniforms), strict=True):
        total += column[:, None, None] * normals
    return total


def _quantile(table: Floats, scores: Floats) -> Floats:
    return np.interp(ndtr(scores), LEVELS, table)


def _minutes(tables: Floats, scores: Floats, weekend: Bools) -> Ints:
    hours = np.where(weekend, _quantile(tables[1], scores), _quantile(tables[0], scores))
    minutes: Ints = np.rint(60 * hours).astype(np.int64)
    return minutes


def _nights(stays_on: Bools) -> Ints:
    """How many nights a car that arrives on each day would stay."""
    nights, staying = np.ones(stays_on.shape, np.int64), np.ones(stays_on.shape, np.bool_)
    for later in range(1, MOST_NIGHTS):
        staying[:, :-later] &= stays_on[:, later:]
        nights += staying
    return nights


def _settled(drawn: Charges, ev_kw: float, timeline: Timeline) -> Charges:
    """A car leaves before its next arrival, and gets no more than its stay allows."""
    departure = drawn.departure.copy()
    again = np.flatnonzero(drawn.charger[1:] == drawn.charger[:-1])
    departure[again] = np.minimum(departure[again], drawn.arrival[again + 1] - _AWAY_MINUTES)
    possible = np.floor(100 * ev_kw * (departure - drawn.arrival) / 60) / 100
    kwh = np.minimum(drawn.kwh.round(2), possible)
    start = timeline.start.toordinal() * DAY_MINUTES
    kept = (kwh > 0) & (departure > start) & (drawn.arrival < start + timeline.days * DAY_MINUTES)
    return Charges(drawn.charger[kept], drawn.arrival[kept], departure[kept], kwh[kept])
