"""A batch update for power-grid-model, with one scenario a step."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import orjson

from app.core.arrays import Floats
from app.core.budget import checkpoint
from app.electrical.consumers import ON_PHASE
from app.profiles.grids import GridProfiles
from app.writers.grid import Units
from app.writers.over_time.series import reactive_ratio, signed_kw

_ATTRIBUTES = ["id", "p_specified", "q_specified"]


def batch_update(
    profiles: GridProfiles, components: Mapping[str, Sequence[Units]], ids: Mapping[str, int]
) -> dict[str, Any]:
    """A whole dataset, from each component's units and the id of the first unit of each prefix.

    Every scenario is the same text around other numbers, which is far faster than building it.
    """
    tables = {
        name: [
            _Rows(profiles, units, ids[units.prefix], name.startswith("asym")) for units in groups
        ]
        for name, groups in components.items()
        if groups
    }
    texts = (f'"{name}":[{",".join(r.template for r in rows)}]' for name, rows in tables.items())
    template = f"{{{','.join(texts)}}}".encode()
    scenarios = []
    for step in range(profiles.scenario.timeline.steps):
        checkpoint()
        numbers = np.concatenate([rows.at(step) for table in tables.values() for rows in table])
        text = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)
        scenarios.append(orjson.Fragment(template % tuple(text[1:-1].split(b","))))
    return {
        "version": "1.0",
        "type": "update",
        "is_batch": True,
        "attributes": dict.fromkeys(tables, _ATTRIBUTES),
        "data": scenarios,
    }


class _Rows:
    """Those of a group of units in any one scenario."""

    def __init__(self, profiles: GridProfiles, units: Units, first_id: int, by_phase: bool) -> None:
        ratio, count = reactive_ratio(profiles, units), len(units.vertices)
        used = ON_PHASE[units.phases] if by_phase else np.ones((count, 1), np.bool_)
        gaps = np.stack((used, used & (ratio > 0)), axis=1)
        self._kw = signed_kw(profiles, units)
        self._unit, is_reactive, _ = gaps.nonzero()
        self._factor = np.where(is_reactive, 1000 * ratio, 1000) / used.sum(axis=1)[self._unit]
        cell = "[{}]" if by_phase else "{}"
        self.template = ",".join(
            f"[{first_id + row},{cell.format(','.join(p))},{cell.format(','.join(q))}]"
            for row, (p, q) in enumerate(np.where(gaps, "%b", "0").tolist())
        )

    def at(self, step: int) -> Floats:
        """The numbers for the template's gaps, in W and var."""
        numbers: Floats = self._kw[self._unit, step] * self._factor
        return numbers.round(2)
