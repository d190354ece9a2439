"""Time series for pandapower: a DataFrame for each column that a `ConstControl` would set.

Controllers themselves are not written, because their JSON is that of one version's objects.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import orjson

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.electrical.consumers import PHASE_SHARES
from app.profiles.grids import GridProfiles
from app.writers.grid import Units
from app.writers.over_time.series import reactive_ratio, signed_kw


def time_series(
    profiles: GridProfiles, tables: Mapping[str, Sequence[Units]]
) -> dict[str, dict[str, Any]]:
    """By table and column. A frame's rows are steps, and its columns are indices in the table."""
    return {name: _frames(profiles, name, groups) for name, groups in tables.items() if groups}


def _frames(profiles: GridProfiles, table: str, groups: Sequence[Units]) -> dict[str, Any]:
    """An element is left out of a column in which it is always 0."""
    kw = np.concatenate([signed_kw(profiles, units) for units in groups])
    ratio = np.concatenate([np.full(len(u.vertices), reactive_ratio(profiles, u)) for u in groups])
    shares = {"": np.ones(len(kw))}
    if table.startswith("asymmetric"):
        phases = np.concatenate([units.phases for units in groups])
        shares = dict(zip(("_a", "_b", "_c"), PHASE_SHARES[phases].T, strict=True))
    frames = {}
    for phase, share in shares.items():
        for column, factor in ((f"p{phase}_mw", share), (f"q{phase}_mvar", share * ratio)):
            checkpoint()
            if len(elements := np.flatnonzero(factor)):
                frames[column] = _frame(elements, kw[elements].T * (factor[elements] / 1000))
    return frames


def _frame(columns: Ints, values: Floats) -> dict[str, Any]:
    data = np.ascontiguousarray(values.round(8))
    frame = {"columns": columns, "index": np.arange(len(data)), "data": data}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": orjson.dumps(frame, option=orjson.OPT_SERIALIZE_NUMPY).decode(),
        "orient": "split",
        "dtype": "float64",
    }
