"""What the homes of a grid have in common: the season, the week and the weather."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints

KNOTS = 36
"""Of the year, evenly spaced from 1 January on."""
_YEAR_DAYS = 365.2425


@dataclass(frozen=True, eq=False)
class Shared:
    """Season plus weather has mean 0 and variance 1 over the days of the data."""

    season: Floats
    """At each knot. It is 0 where the data have no days."""
    seen: Bools
    """Whether the data have days near each knot."""
    season_hours: Floats
    """For each knot and hour: what the time of year adds to every home's score, as dusk does."""
    week_hours: Floats
    """For each day from Monday and each hour: what it adds to the score of an average home."""
    weather_sd: float
    weather_memory: float
    """The correlation of one day's weather with the next day's."""
    extremes: tuple[float, float]
    """The lowest and highest season plus weather of the data, beyond which none is drawn."""


@dataclass(frozen=True)
class Noise:
    """What is the same in the noise of all homes."""

    home_memory: float
    """The correlation of a home's own slow noise from one day to the next."""
    joint_share: float
    """The share of its variance that a grid's homes draw together, hour by hour."""
    joint_memory: float
    """The correlation of that part from one hour to the next."""
    unevenness: float
    """How unevenly a step's energy may fall into its halves, where finer steps are asked for."""


def place_in_year(ordinals: Ints) -> Floats:
    """In knots, from 0 up to KNOTS."""
    return (ordinals - 1) % _YEAR_DAYS * (KNOTS / _YEAR_DAYS)


def nearest_knot(ordinals: Ints) -> Ints:
    return np.rint(place_in_year(ordinals)).astype(np.int64) % KNOTS


def on_days(table: Floats, ordinals: Ints) -> Floats:
    """One row a day, on a line between the rows of a table that has one for each knot."""
    place = place_in_year(ordinals)
    before = place.astype(np.int64)
    part = (place - before)[:, None]
    return table[before % KNOTS] * (1 - part) + table[(before + 1) % KNOTS] * part
