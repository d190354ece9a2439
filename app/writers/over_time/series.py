"""What all formats say of a grid's profiles."""

from typing import Any

import numpy as np

from app.core.arrays import Floats
from app.profiles.grids import GridProfiles
from app.profiles.timeline import Timeline, to_times
from app.writers.grid import Units


def signed_kw(profiles: GridProfiles, units: Units) -> Floats:
    """A row a unit, negative for chargers that are written as generators."""
    kw = profiles.kw[units.prefix]
    return 0.0 - kw if (units.p_w < 0).any() else kw


def reactive_ratio(profiles: GridProfiles, units: Units) -> float:
    return profiles.reactive_ratio if units.prefix == "load" else 0.0


def clock(timeline: Timeline) -> dict[str, Any]:
    start = timeline.time_of(0)
    return {"start": start, "step_minutes": timeline.step_minutes, "steps": timeline.steps}


def charges(profiles: GridProfiles, chargers: Units) -> dict[str, list[dict[str, Any]]]:
    """By charger's name."""
    names = chargers.names()
    listed: dict[str, list[dict[str, Any]]] = {name: [] for name in names}
    if (drawn := profiles.charges) is not None:
        times = (
            np.datetime_as_string(to_times(t)).tolist() for t in (drawn.arrival, drawn.departure)
        )
        for charger, arrival, departure, kwh in zip(
            drawn.charger.tolist(), *times, drawn.kwh.tolist(), strict=True
        ):
            listed[names[charger]].append({"arrival": arrival, "departure": departure, "kwh": kwh})
    return listed


def description(profiles: GridProfiles, chargers: Units) -> dict[str, Any]:
    """What a solver's file has beside the series themselves."""
    return {
        **clock(profiles.scenario.timeline),
        "charges": charges(profiles, chargers),
        "power_flow": vars(profiles.extremes),
        "warnings": profiles.warnings(),
    }
