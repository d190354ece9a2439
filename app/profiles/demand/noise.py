"""Gaussian noise that persists in time, and of which any stretch can be drawn alone.

A value depends on a fixed number of earlier draws, and is summed in a fixed order. So it is the
same, to the last bit, whatever else is drawn with it.
"""

import numpy as np
from scipy.special import ndtri

from app.core.arrays import Floats, Ints, Words
from app.core.randomness import STEP, Stream, mix, to_uniform

MEMORY = 32
"""How many earlier draws a value depends on. A power of two."""
HABIT_DAYS = 14
EVEN_RUN = 500


def home_keys(seed: int, grids: Ints, consumers: Ints, name: str) -> Words:
    return mix(Stream(seed, grids, name).keys + consumers.astype(np.uint64) * STEP)


def uniforms(keys: Words, first: int, count: int) -> Floats:
    """One row a key, with the uniforms at `count` positions from `first` on."""
    return to_uniform(mix(keys[:, None] + np.arange(first, first + count, dtype=np.uint64) * STEP))


def even_ranks(seed: int, count: int) -> Floats:
    """Ranks of which each run of EVEN_RUN covers (0, 1) evenly, in random order."""
    runs = np.arange(-(-count // EVEN_RUN))
    draws = uniforms(Stream(seed, runs, "profiles.demand.ranks").keys, 0, 2 * EVEN_RUN)
    places = draws[:, :EVEN_RUN].argsort(axis=1, kind="stable")
    return ((places + draws[:, EVEN_RUN:]) / EVEN_RUN).ravel()[:count]


def normals(keys: Words, first: int, count: int) -> Floats:
    draws = uniforms(keys, first, count)
    return ndtri(draws, out=draws)


def persistent(keys: Words, first: int, count: int, lag_one: Floats, decay: Floats) -> Floats:
    """Noise of unit variance whose autocorrelation at lag k is `lag_one * decay**(k - 1)`.

    It is ARMA(1, 1), cut off at MEMORY: e[t] + gain * sum(decay**j * e[t - 1 - j]).
    `lag_one` is kept within a half of `decay / 2`, as no gain gives more.
    """
    draws = normals(keys, first - MEMORY, count + MEMORY)
    past, energy = _fading_sums(draws[:, :-1], decay[:, None]), _total(decay * decay)
    lag_one = np.clip(lag_one, (decay - 1) / 2, (1 + decay) / 2)
    gain = 2 * lag_one / (1 + np.sqrt(np.maximum(1 + 4 * energy * (decay - lag_one) * lag_one, 0)))
    past *= gain[:, None]
    past += draws[:, MEMORY:]
    past /= np.sqrt(1 + gain * gain * energy)[:, None]
    return past


def daily(keys: Words, first_day: int, days: int, memory: float) -> Floats:
    """A value for each hour, on a line between the midnights' values, which are AR(1)."""
    draws, decay = normals(keys, first_day - MEMORY + 1, days + MEMORY), np.array(memory)
    return _by_hour(_fading_sums(draws, decay) / np.sqrt(_total(decay * decay)), memory)


def weather(keys: Words, first_day: int, days: int, memory: float) -> Floats:
    """Like `daily`, but with weights that sum to 0, as what lasts for months is the season's."""
    draws, decay = normals(keys, first_day - MEMORY + 1, days + MEMORY), np.array(memory)
    mean = _total(decay) / MEMORY
    midnights = _fading_sums(draws, decay) - mean * _fading_sums(draws, np.array(1.0))
    return _by_hour(midnights / np.sqrt(_total(decay * decay) - MEMORY * mean * mean), memory)


def habits(keys: Words, first_day: int, days: int) -> Floats:
    """A value for each hour, which drifts from day to day towards a new one every HABIT_DAYS."""
    period, day = np.divmod(first_day + np.arange(days), HABIT_DAYS)
    at = period - period[0]
    knots = normals(keys, 24 * int(period[0]), 24 * (int(at[-1]) + 2)).reshape(len(keys), -1, 24)
    early, late = _blend(day[:, None] / HABIT_DAYS, 0)
    return knots[:, at] * early + knots[:, at + 1] * late


def _fading_sums(draws: Floats, decay: Floats) -> Floats:
    """sum(decay**j * draws[t - j]) over j < MEMORY, for each t that has so many, by doubling."""
    width = 1
    while width < MEMORY:
        draws = draws[:, width:] + decay * draws[:, :-width]
        decay, width = decay * decay, 2 * width
    return draws


def _total(decay: Floats) -> Floats:
    """sum(decay**j) over j < MEMORY."""
    return (1 - decay**MEMORY) / (1 - decay)


def _by_hour(midnights: Floats, correlation: float) -> Floats:
    early, late = _blend((np.arange(24) + 0.5) / 24, correlation)
    return midnights[:, :-1, None] * early + midnights[:, 1:, None] * late


def _blend(part: Floats, correlation: float) -> tuple[Floats, Floats]:
    """The weights of two unit normals, `part` of the way between them, that keep the variance."""
    norm = np.sqrt(1 - 2 * part * (1 - part) * (1 - correlation))
    return (1 - part) / norm, part / norm
