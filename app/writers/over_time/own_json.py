"""The `profiles` value of a grid in JSON, as `ProfilesOfGrid` describes it."""

from typing import Any

from app.profiles.grids import GridProfiles
from app.writers.grid import WiredGrid
from app.writers.over_time.series import charges, clock


def profiles_json(grid: WiredGrid, profiles: GridProfiles) -> dict[str, Any]:
    """It holds NumPy arrays, which orjson writes with null for NaN."""
    return {
        **clock(profiles.scenario.timeline),
        **{
            f"{units.prefix}_kw": dict(zip(units.names(), profiles.kw[units.prefix], strict=True))
            for units in (grid.loads, grid.pv, grid.ev)
        },
        "charges": charges(profiles, grid.ev),
        "power_flow": {**vars(profiles.extremes), "series": vars(profiles.steps)},
        "warnings": profiles.warnings(),
    }
