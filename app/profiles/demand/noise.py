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


def home_keys(seed: int, grids: Ints, consumers: Ints, name: str) -> Words:
    return mix(Stream(seed, grids, name).keys + consumers.astype(np.uint64) * STEP)


def uniforms(keys: Words, first: int, count: int) -> Floats:
    """One row a key, with the uniforms at `count` positions from `first` on."""
    return to_uniform(mix(keys[:, None] + np.arange(first, first + count, dtype=np.uint64) * STEP))


def normals(keys: Words, first: int, count: int) -> Floats:
    draws = uniforms(keys, first, count)
    return ndtri(draws, out=draws)


def persistent(keys: Words, first: int, count: int, lag_one: Floats, decay: Floats) -> Floats:
    """Noise of unit variance whose autocorrelation at lag k is `lag_one * decay**(k - 1)`.

    It is ARMA(1, 1), cut off at MEMORY: e[t] + gain * sum(decay**j * e[t - 1 - j]). The sum is
    built by doubling. `lag_one` can reach (1 + decay) / 2.
    """
    draws = normals(keys, first - MEMORY, count + MEMORY)
    past, weight, energy, width = draws[:, :-1], decay[:, None], np.ones_like(decay), 1
    while width < MEMORY:
        past = past[:, width:] + weight * past[:, :-width]
        energy = energy * (1 + weight[:, 0] ** 2)
        weight, width = weight * weight, 2 * width
    lag_one = np.minimum(lag_one, (1 + decay) / 2)
    gain = 2 * lag_one / (1 + np.sqrt(np.maximum(1 + 4 * energy * (decay - lag_one) * lag_one, 0)))
    past *= gain[:, None]
    past += draws[:, MEMORY:]
    past /= np.sqrt(1 + gain * gain * energy)[:, None]
    return past


def daily(keys: Words, first_day: int, days: int, memory: float) -> Floats:
    """A value for each hour, on a line between the midnights' values, which are AR(1)."""
    both = np.full(len(keys), memory)
    midnights = persistent(keys, first_day, days + 1, both, both)[:, :, None]
    early, late = _blend((np.arange(24) + 0.5) / 24, memory)
    return midnights[:, :-1] * early + midnights[:, 1:] * late


def habits(keys: Words, first_day: int, days: int) -> Floats:
    """A value for each hour, which drifts from day to day towards a new one every HABIT_DAYS."""
    period, day = np.divmod(first_day + np.arange(days), HABIT_DAYS)
    at = period - period[0]
    knots = normals(keys, 24 * int(period[0]), 24 * (int(at[-1]) + 2)).reshape(len(keys), -1, 24)
    early, late = _blend(day[:, None] / HABIT_DAYS, 0)
    return knots[:, at] * early + knots[:, at + 1] * late


def _blend(part: Floats, correlation: float) -> tuple[Floats, Floats]:
    """The weights of two unit normals, `part` of the way between them, that keep the variance."""
    norm = np.sqrt(1 - 2 * part * (1 - part) * (1 - correlation))
    return (1 - part) / norm, part / norm
