"""The electrical layer of a batch of grids, and the limits that each one misses."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.core.lengths import DEFAULT_LENGTHS, Lengths
from app.core.randomness import Stream
from app.electrical.consumers import Demand, draw_demand
from app.electrical.designed.sizing import Sizing, size
from app.electrical.options import Options
from app.electrical.powerflow import PowerFlow, solve
from app.electrical.sums import TreeSums

VOLTAGE_BAND_PU = (0.9, 1.1)
_SLACK = 1e-6
"""For rounding, where equipment fits exactly."""


@dataclass(frozen=True, eq=False)
class Electrical:
    options: Options
    layout: Layout
    lengths_m: Floats
    """Of each vertex's edge to its parent; 0 at a root."""
    demand: Demand
    sizing: Sizing
    power_flow: PowerFlow

    def warnings(self, row: int) -> list[str]:
        """The limits that the grid at this row of the batch misses, in design or in operation."""
        return self._design_warnings(row) + self._operating_warnings(row)

    def _design_warnings(self, row: int) -> list[str]:
        sizing, options = self.sizing, self.options
        loading, drop = options.max_loading_percent, options.max_drop_percent
        checks = [
            ("transformer loading", sizing.transformer_loading_percent[row], loading),
            ("cable loading", sizing.cable_loading_percent[row], loading),
            ("voltage drop", sizing.drop_percent[row], drop),
        ]
        return [
            f"The design {what} is {value:.1f}%, over the limit of {limit:g}%. "
            "Raise max_parallel or voltage_v, or lower peak_kw."
            for what, value, limit in checks
            if value > limit + _SLACK
        ]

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


def electrify(
    forest: Forest, seed: int, indices: Ints, options: Options, lengths: Lengths | None = None
) -> Electrical:
    """Equip the grids with these indices. Each is the same whatever else is in the batch."""

    def draw(purpose: str, vertices: Ints) -> Floats:
        stream = Stream(seed, indices, f"electrical.{purpose}")
        return stream.uniforms(forest.tree[vertices], forest.position[vertices])

    layout = Layout(forest)
    sums = TreeSums(layout)
    uniforms = draw("length", np.arange(len(forest.parents)))
    lengths_m = (lengths or DEFAULT_LENGTHS).quantile(forest, uniforms)
    demand = draw_demand(layout, draw, options)
    sizing = size(layout, sums, lengths_m, demand, options)
    power_flow = solve(forest, sums, lengths_m, sizing, demand.net_va(options), options)
    return Electrical(options, layout, lengths_m, demand, sizing, power_flow)
