"""The figures by which generated homes are compared with measured ones."""

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.budget import checkpoint
from app.core.randomness import Stream
from app.profiles.demand.meters import Meters

GROUPS = (1, 5, 20, 50)
_DRAWS = 200


def statistics(meters: Meters, largest_group: int | None = None) -> dict[str, float]:
    """By name. A missing reading counts as the home's mean at that time of day in a group's sum
    and in correlations. Groups of more homes than there are, or than `largest_group`, are left out.
    """
    kw = np.empty(meters.kw.shape, np.float32)
    days, lags, standard_sum, varying = [], [], np.zeros(kw.shape[1]), 0
    for home, readings in enumerate(meters.kw):
        checkpoint()
        by_day = readings.astype(np.float64).reshape(meters.days, -1)
        known = ~np.isnan(by_day)
        days.append(np.nansum(by_day, axis=0) / np.maximum(known.sum(axis=0), 1))
        kw[home] = filled = np.where(known, by_day, days[-1]).ravel()
        if filled.std() > 1e-9:
            standard_sum += (filled - filled.mean()) / filled.std()
            varying += 1
            lags.append([_autocorrelation(by_day.ravel(), lag) for lag in (1, meters.slots)])
    mean_days = np.array(days)
    energy = np.percentile(24 * mean_days.mean(axis=1), (10, 50, 90))
    figures = dict(zip(("kwh_a_day_p10", "kwh_a_day_p50", "kwh_a_day_p90"), energy, strict=True))
    for size in GROUPS:
        if size <= min(len(kw), largest_group or len(kw)):
            figures[f"peak_kw_in_group_of_{size}"] = _group_peak(kw, size)
    figures["mean_day_high_kw"] = mean_days.mean(axis=0).max()
    figures["mean_day_low_kw"] = mean_days.mean(axis=0).min()
    if lags:
        figures["autocorrelation_step"], figures["autocorrelation_day"] = np.median(lags, axis=0)
    if varying > 1:
        pairs = varying * (varying - 1)
        figures["correlation_between_homes"] = (np.mean(standard_sum**2) - varying) / pairs
    return {name: float(value) for name, value in figures.items()}


def _autocorrelation(series: Floats, lag: int) -> float:
    centred = series - np.nanmean(series)
    products = centred[lag:] * centred[:-lag]
    pairs = max(int((~np.isnan(products)).sum()), 1)
    return float(np.nansum(products) / pairs / np.nanmean(centred**2))


def _group_peak(kw: NDArray[np.float32], size: int) -> float:
    """The largest summed power over the size, as a mean over random groups."""
    if size == 1:
        return float(kw.max(axis=1).mean())
    stream, peaks = Stream(0, np.arange(_DRAWS), "profiles.demand.groups"), []
    for draw in range(_DRAWS):
        checkpoint()
        order = stream.uniforms(np.array([draw]), np.arange(len(kw))).argsort()
        peaks.append(kw[order[:size]].sum(axis=0).max())
    return float(np.mean(peaks)) / size
