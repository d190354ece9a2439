"""From a home's latent series to its power, so that it has its own quantiles and mean."""

import numpy as np
from scipy.special import ndtr, ndtri

from app.core.arrays import Floats
from app.profiles.demand.shared import Shared
from app.profiles.demand.traits import FLOOR, SCORES, Traits

_LOW, _HIGH, _CELLS, _COARSE_CELLS = -4.0, 6.0, 80, 10
_TAIL = 1e-9


def power_tables(traits: Traits, shared: Shared, mean_kw: Floats) -> Floats:
    """For each home, its power at evenly spaced values of its latent series."""
    means, sds = _mixture(traits, shared)
    coarse = np.linspace(_LOW, _HIGH, _COARSE_CELLS + 1)
    below = np.column_stack([ndtr((value - means) / sds).mean(axis=1) for value in coarse])
    cells = np.linspace(0, _COARSE_CELLS, _CELLS + 1)
    scores = _between(ndtri(np.clip(below, _TAIL, 1 - _TAIL)), np.tile(cells, (len(means), 1)))
    logs = _between(traits.quantiles, np.interp(scores, SCORES, np.arange(len(SCORES))))
    power = np.maximum(np.exp(np.minimum(logs, 20)) - FLOOR, 1e-6)
    edges = ndtr((scores[:, 1:] + scores[:, :-1]) / 2)
    mean = (power * np.diff(edges, prepend=0, append=1)).sum(axis=1)
    tables: Floats = power * (mean_kw / mean)[:, None]
    return tables


def to_power(tables: Floats, latent: Floats) -> Floats:
    """Overwrites `latent`."""
    latent -= _LOW
    latent *= _CELLS / (_HIGH - _LOW)
    return _between(tables, np.clip(latent, 0, _CELLS, out=latent))


def expected_days(traits: Traits, shared: Shared) -> Floats:
    """Each home's expected power at each step of the day, over its mean power."""
    means, sds = _mixture(traits, shared)
    tables = power_tables(traits, shared, np.ones(len(means)))
    nodes = np.linspace(-3.5, 3.5, 15)
    weights = np.exp(-nodes * nodes / 2)
    power = np.zeros_like(means)
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        power += weight * to_power(tables, means + node * sds)
    days: Floats = power.reshape(len(power), 2, -1).mean(axis=1)
    return days


def _mixture(traits: Traits, shared: Shared) -> tuple[Floats, Floats]:
    """The law of the latent series: a normal for each step of a low and a high season's day."""
    in_hour = traits.shape.shape[1] // 24
    variance = (
        traits.spread**2
        + (traits.response * shared.weather_sd) ** 2
        + traits.week**2 * (shared.week_hours**2).mean(axis=0)
        + (shared.season_hours[shared.seen] ** 2).mean(axis=0)
    )
    swing = np.repeat(traits.response, in_hour, axis=1) * np.sqrt(1 - shared.weather_sd**2)
    means = np.hstack((traits.shape - swing, traits.shape + swing))
    return means, np.tile(np.repeat(np.sqrt(variance), in_hour, axis=1), 2)


def _between(tables: Floats, places: Floats) -> Floats:
    """Each row of `tables` at the fractional columns in its row of `places`, which it spends."""
    slopes = np.diff(tables, append=tables[:, -1:])
    cells = places.astype(np.intp)
    places -= cells
    cells += tables.shape[1] * np.arange(len(tables))[:, None]
    places *= slopes.take(cells)
    places += tables.take(cells)
    return places
