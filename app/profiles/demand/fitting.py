"""Fits a demand model to meter readings, and compares the two."""

from datetime import timedelta

import numpy as np

from app.profiles.demand.calibration import calibrated, shaped_in_kw, simulated_like
from app.profiles.demand.grouping import fit_population
from app.profiles.demand.measuring import measure_homes, measure_shared
from app.profiles.demand.meters import Meters
from app.profiles.demand.model import DemandModel
from app.profiles.demand.shared import KNOTS, nearest_knot
from app.profiles.demand.statistics import statistics, survey

COMPARED_HOMES = 500
_FEW_HOMES, _FEW_DAYS, _MANY_MISSING, _USUAL_KW = 20, 21, 0.1, (0.02, 20)
_MOST_DAYS = 365
"""Of one simulation."""


def fit_demand(meters: Meters) -> DemandModel:
    shared, index = measure_shared(meters)
    traits, noise = measure_homes(meters, shared, index)
    mean_days = survey(meters).mean_days
    population = fit_population(mean_days.mean(axis=1), shaped_in_kw(traits, shared, mean_days))
    model = DemandModel(meters.step_minutes, population, shared, noise)
    return calibrated(model, fullest_year(meters))


def doubts_about(meters: Meters) -> list[str]:
    """Warnings about what these readings can teach."""
    doubts, days = [], int(meters.measured_days.sum())
    if len(meters.kw) < _FEW_HOMES:
        doubts.append(
            f"There are only {len(meters.kw)} home(s). New homes will resemble them closely, and "
            "the model shows roughly how much they use and when. Fit to more before you publish it."
        )
    if days < _FEW_DAYS:
        doubts.append(
            f"There are only {days} days of readings, too few to tell a home's routine from "
            "chance. Homes will repeat themselves too much from day to day."
        )
    if len(set(nearest_knot(meters.ordinals[meters.measured_days]))) < KNOTS:
        doubts.append(
            "The readings do not cover a whole year. The seasons that they lack are drawn like an "
            "average day of the data, so a year's energy is not learned."
        )
    if (missing := meters.missing_share) > _MANY_MISSING:
        doubts.append(
            f"{missing:.0%} of the readings are missing. A home that was measured in one season "
            "only is taken to use as much all year."
        )
    usual = np.median([np.nanmean(kw) for kw in meters.kw])
    if not _USUAL_KW[0] < usual < _USUAL_KW[1]:
        doubts.append(
            f"The median home uses {24 * usual:,.4g} kWh a day, which is odd for a household. "
            'Check "unit" and "cumulative".'
        )
    return doubts


def compare(model: DemandModel, meters: Meters, seed: int = 0) -> dict[str, tuple[float, float]]:
    """Each statistic of the data, and of COMPARED_HOMES new homes of one grid on the same days."""
    meters = fullest_year(meters)
    drawn = simulated_like(model, meters, seed, np.zeros(COMPARED_HOMES, np.int64))
    measured, generated = statistics(meters), statistics(drawn, len(meters.kw))
    return {name: (measured[name], generated[name]) for name in measured if name in generated}


def fullest_year(meters: Meters) -> Meters:
    """Of longer data, the year with the most readings, and the homes with a full day in it."""
    if meters.days <= _MOST_DAYS:
        return meters
    known = ~np.isnan(meters.kw).reshape(len(meters.kw), meters.days, -1)
    first = int(np.convolve(known.sum(axis=(0, 2)), np.ones(_MOST_DAYS), "valid").argmax())
    homes = known[:, first : first + _MOST_DAYS].any(axis=1).sum(axis=1)
    kw = meters.kw[homes == homes.max(), first * meters.slots : (first + _MOST_DAYS) * meters.slots]
    return Meters(meters.start + timedelta(first), meters.step_minutes, kw)
