"""Tells when a model's snapshot and a demand model's homes load a grid very differently."""

from datetime import date
from functools import lru_cache

import numpy as np

from app.core.rounding import significant
from app.electrical.consumers import coincidence_factor
from app.electrical.options import Options
from app.profiles.demand import DemandModel

_GROUP = 50
_WEEKS = [date(2025, month, 13) for month in (1, 4, 7, 10)]
_NOTABLE_RATIO = 2


def peak_gap_warnings(snapshot: Options, demand: DemandModel) -> list[str]:
    """Compares peaks in a group, as a grid feels them. `load_scale` multiplies both alike."""
    snapshot_kw = snapshot.peak_kw * float(coincidence_factor(np.array([_GROUP]), snapshot)[0])
    demand_kw = _group_peak_kw(demand)
    if max(snapshot_kw, demand_kw) <= _NOTABLE_RATIO * min(snapshot_kw, demand_kw):
        return []
    return [
        f"The profiles load the grid far {'less' if demand_kw < snapshot_kw else 'more'} than the "
        f"snapshot does: {_GROUP} of the demand model's homes peak at about "
        f"{significant(demand_kw, 2):g} kW each, and {_GROUP} of the model's consumers at "
        f'{significant(snapshot_kw, 2):g} kW. Set "demand" to a model fitted to local meters, or '
        'scale the profiles with "load_scale", which scales the snapshot too.'
    ]


@lru_cache(maxsize=4)
def _group_peak_kw(demand: DemandModel) -> float:
    """For each home, over a week of each season. The draw is fixed, so no request changes it."""
    homes = np.arange(_GROUP)
    grids, ranks = np.zeros_like(homes), (homes + 0.5) / _GROUP
    weeks = (
        demand.sample(0, grids, homes, start=start, days=7, step_minutes=30, ranks=ranks)
        for start in _WEEKS
    )
    return max(float(kw.mean(axis=0).max()) for kw in weeks)
