"""Wired trees with their power flow, and the limits that each one misses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.electrical.powerflow import PowerFlow, solve
from app.electrical.wired import WiredTrees

VOLTAGE_BAND_PU = (0.9, 1.1)


@dataclass(frozen=True, eq=False)
class Electrical:
    wired: WiredTrees

    @cached_property
    def power_flow(self) -> PowerFlow:
        return solve(self.wired)

    def warnings(self, row: int) -> list[str]:
        """What is wrong with the grid at this row of the batch, in its wiring or in operation."""
        return [*self.wired.notes.get(row, ()), *self._operating_warnings(row)]

    def rows_with_warnings(self) -> list[int]:
        flow, (low, high) = self.power_flow, VOLTAGE_BAND_PU
        loading = np.maximum(flow.cable_loading_percent, flow.transformer_loading_percent)
        outside = (flow.min_voltage_pu < low) | (flow.max_voltage_pu > high)
        missing = np.flatnonzero(~flow.solved | outside | (loading > 100))
        return sorted({*self.wired.notes, *missing.tolist()})

    def _operating_warnings(self, row: int) -> list[str]:
        flow, (low, high) = self.power_flow, VOLTAGE_BAND_PU
        if not flow.solved[row]:
            return ["The power flow does not converge: the grid is loaded far beyond its limits."]
        warnings = []
        if (voltage := flow.min_voltage_pu[row]) < low:
            warnings.append(f"The lowest voltage is {voltage:.4f} pu, under {low} pu.")
        if (voltage := flow.max_voltage_pu[row]) > high:
            warnings.append(f"The highest voltage is {voltage:.4f} pu, over {high} pu.")
        if (loading := flow.cable_loading_percent[row]) > 100:
            warnings.append(f"A cable carries {loading:.1f}% of its rated current.")
        if (loading := flow.transformer_loading_percent[row]) > 100:
            warnings.append(f"The transformer carries {loading:.1f}% of its rated current.")
        return warnings
