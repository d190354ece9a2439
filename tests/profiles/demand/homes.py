"""Homes from the preset, and homes from a process that shares nothing with the model."""

from datetime import date

import numpy as np

from app.profiles.demand import Meters
from app.profiles.demand.noise import even_ranks
from app.services.demand_models import DEMAND_PRESETS

LONDON = DEMAND_PRESETS["london"]
START = date(2025, 1, 6)


def draw(count, days=1, step=30, *, start=START, model=LONDON.model, seed=1, grids=None):
    grids = np.zeros(count, np.int64) if grids is None else grids
    span = {"start": start, "days": days, "step_minutes": step}
    return model.sample(seed, grids, np.arange(count), ranks=even_ranks(seed, count), **span)


def appliances(count=80, days=28, seed=0):
    """Hourly: a base load, appliances that run for one to three hours, and some timed boilers."""
    chance, hour = np.random.default_rng(seed), np.arange(24 * days) % 24
    weekend = np.arange(24 * days) // 24 % 7 >= 5
    evening = chance.normal(19, 1.5, (count, 1))
    rate = 0.03 + 0.4 * np.exp(-((hour - evening) ** 2) / 6) + 0.2 * weekend * (abs(hour - 11) < 3)
    kw = np.full(rate.shape, 0.15) + chance.uniform(0, 0.05, rate.shape)
    for hours in 1, 2, 3:
        starts = (chance.random(rate.shape) < rate / 2) * chance.gamma(4, 0.25, rate.shape)
        kw += sum(np.roll(starts, shift, axis=1) for shift in range(hours))
    kw[::5] += 2 * (hour < 3)
    return Meters(START, 60, kw * chance.lognormal(0, 0.4, (count, 1)))
