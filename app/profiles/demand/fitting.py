"""Fits a demand model to meter readings."""

import numpy as np

from app.profiles.demand.grouping import fit_population
from app.profiles.demand.measuring import measure_home, measure_shared
from app.profiles.demand.meters import Meters
from app.profiles.demand.model import DemandModel


def fit_demand(meters: Meters) -> DemandModel:
    shared, index = measure_shared(meters)
    homes = [measure_home(meters, home, shared, index) for home in range(len(meters.kw))]
    one_day, two_days = np.mean([slow for _, slow in homes], axis=0)
    mean_kw = np.array([np.nanmean(kw, dtype=np.float64) for kw in meters.kw])
    return DemandModel(
        step_minutes=meters.step_minutes,
        population=fit_population(mean_kw, np.array([traits for traits, _ in homes])),
        shared=shared,
        home_memory=float(np.clip(two_days / max(one_day, 1e-3), 0.3, 0.9)),
        unevenness=0.4,
    )
