"""What a user can choose about the electrical layer. Released defaults never change."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from app.electrical.equipment import Supply, Transformer


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is described in `app.schemas.electrical.ElectricalOptions`."""

    voltage_v: float = 400.0
    medium_voltage_kv: float = 20.0
    frequency_hz: Literal[50, 60] = 50

    peak_kw: float = 10.0
    coincidence: float = 0.1
    power_factor: float = 0.95
    three_phase_share: float = 0.3
    phasing: Literal["rotating", "random"] = "rotating"

    max_drop_percent: float = 6.0
    max_loading_percent: float = 80.0
    max_parallel: int = 50

    # The operating point. Nothing below affects lengths, cables, the transformer or phases.
    source_pu: float = 1.0
    load_scale: float = 1.0
    pv_share: float = 0.0
    pv_kw: float = 5.0
    ev_share: float = 0.0
    ev_kw: float = 7.4

    chosen: frozenset[str] = frozenset()
    """The fields that the user set, which override what a model or a file says."""

    def with_defaults(self, defaults: Mapping[str, Any]) -> "Options":
        return replace(self, **{k: v for k, v in defaults.items() if k not in self.chosen})

    @property
    def phase_voltage_v(self) -> float:
        return self.voltage_v / math.sqrt(3)

    @property
    def reactive_ratio(self) -> float:
        """A load's Q over its P."""
        return math.sqrt(1 - self.power_factor**2) / self.power_factor

    def supply(self, transformer: Transformer, parallel: int = 1) -> Supply:
        return Supply(
            transformer,
            parallel,
            voltage_v=self.voltage_v,
            medium_voltage_kv=self.medium_voltage_kv,
            frequency_hz=self.frequency_hz,
            source_pu=self.source_pu,
        )
