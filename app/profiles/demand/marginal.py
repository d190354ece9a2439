"""From a home's latent series to its power, so that it has its own quantiles and mean."""

import numpy as np
from scipy.special import ndtr, ndtri

from app.core.arrays import Floats
from app.profiles.demand.traits import FLOOR, SCORES

_LOW, _HIGH, _CELLS, _COARSE_CELLS = -4.0, 6.0, 80, 10
_TAIL = 1e-9


def power_tables(means: Floats, sds: Floats, quantiles: Floats, mean_kw: Floats) -> Floats:
    """For each home, its power at evenly spaced values of its latent series.

    That series is an even mixture of normals, with one row of `means` and `sds` a home.
    """
    coarse = np.linspace(_LOW, _HIGH, _COARSE_CELLS + 1)
    below = np.column_stack([ndtr((value - means) / sds).mean(axis=1) for value in coarse])
    cells = np.linspace(0, _COARSE_CELLS, _CELLS + 1)
    scores = _between(ndtri(np.clip(below, _TAIL, 1 - _TAIL)), np.tile(cells, (len(means), 1)))
    rising = np.maximum.accumulate(quantiles, axis=1)
    logs = _between(rising, np.interp(scores, SCORES, np.arange(len(SCORES))))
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


def _between(tables: Floats, places: Floats) -> Floats:
    """Each row of `tables` at the fractional columns in its row of `places`, which it spends."""
    slopes = np.diff(tables, append=tables[:, -1:])
    cells = places.astype(np.intp)
    places -= cells
    cells += tables.shape[1] * np.arange(len(tables))[:, None]
    places *= slopes.take(cells)
    places += tables.take(cells)
    return places
