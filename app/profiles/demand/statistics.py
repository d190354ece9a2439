"""The figures by which generated homes are compared with measured ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Bools, Floats
from app.core.budget import checkpoint
from app.core.randomness import Stream
from app.profiles.demand.meters import Meters

GROUPS = (1, 5, 20, 50)
_DRAWS = 200


def tolerance(statistic: str) -> float:
    """How far a good model's figure may lie from the data's, as a share of the data's."""
    return 0.3 if "correlation" in statistic else 0.15


@dataclass(frozen=True, eq=False)
class Survey:
    """Days without any reading are left out. Any other gap holds the home's mean for that time."""

    kw: NDArray[np.float32]
    mean_days: Floats
    """One row a home."""
    autocorrelations: Floats
    """At one step and at one day: the median over the homes whose power varies."""
    correlation: float | None
    """The mean over all pairs of those homes."""


def survey(meters: Meters) -> Survey:
    measured = meters.measured_days
    kw = np.empty((len(meters.kw), measured.sum() * meters.slots), np.float32)
    mean_days, lags, standard_sum = [], [], np.zeros(kw.shape[1])
    for home, readings in enumerate(meters.kw):
        checkpoint()
        by_day = readings.astype(np.float64).reshape(meters.days, -1)
        known = ~np.isnan(by_day)
        mean_days.append(by_day.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1))
        kw[home] = filled = np.where(known, by_day, mean_days[-1])[measured].ravel()
        mean, sd = filled.mean(), filled.std()
        if sd > 1e-6 * mean:
            standard_sum += (filled - mean) / sd
            centred = np.where(known, by_day - mean, 0).ravel()
            lags.append(_autocorrelations(centred, known.ravel(), (1, meters.slots)))
    pairs = len(lags) * (len(lags) - 1)
    return Survey(
        kw,
        np.array(mean_days),
        np.median(lags, axis=0) if lags else np.zeros(2),
        float(np.mean(standard_sum**2) - len(lags)) / pairs if pairs else None,
    )


def statistics(meters: Meters, largest_group: int = GROUPS[-1]) -> dict[str, float]:
    """By name. Groups of more homes than there are have no figure."""
    homes = survey(meters)
    energy = np.percentile(24 * homes.mean_days.mean(axis=1), (10, 50, 90))
    figures = dict(zip(("kwh_a_day_p10", "kwh_a_day_p50", "kwh_a_day_p90"), energy, strict=True))
    for size in GROUPS:
        if size <= min(len(homes.kw), largest_group):
            figures[f"peak_kw_in_group_of_{size}"] = _group_peak(homes.kw, size)
    figures["mean_day_high_kw"] = homes.mean_days.mean(axis=0).max()
    figures["mean_day_low_kw"] = homes.mean_days.mean(axis=0).min()
    figures["autocorrelation_step"], figures["autocorrelation_day"] = homes.autocorrelations
    if homes.correlation is not None:
        figures["correlation_between_homes"] = homes.correlation
    return {name: float(value) for name, value in figures.items()}


def _autocorrelations(centred: Floats, known: Bools, lags: tuple[int, ...]) -> list[float]:
    variance = (centred * centred).sum() / known.sum()
    return [
        (centred[lag:] * centred[:-lag]).sum()
        / max((known[lag:] & known[:-lag]).sum(), 1)
        / variance
        for lag in lags
    ]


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
