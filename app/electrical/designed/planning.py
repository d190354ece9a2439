"""Wires trees by the planning rule."""

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.core.lengths import DEFAULT_LENGTHS, Lengths
from app.electrical.catalogue import ladder, transformers
from app.electrical.consumers import (
    Consumers,
    Draws,
    assumed_phases,
    assumed_sizes,
    load_consumers,
)
from app.electrical.designed.sizing import Sizing, size
from app.electrical.options import Options
from app.electrical.wired import WiredTrees

_SLACK = 1e-6
"""For rounding, where equipment fits exactly."""


def design(
    forest: Forest, seed: int, indices: Ints, options: Options, lengths: Lengths | None = None
) -> WiredTrees:
    """Wires the grids with these indices. Each is the same whatever else is in the batch."""
    layout, draw = Layout(forest), Draws(forest, seed, indices)
    uniforms = draw("length", np.arange(len(forest.parents)))
    lengths_m = (lengths or DEFAULT_LENGTHS).quantile(forest, uniforms)
    phases = assumed_phases(layout, draw, options)
    consumers = load_consumers(draw, phases, assumed_sizes(draw), options)
    return plan(layout, lengths_m, consumers, options)


def plan(layout: Layout, lengths_m: Floats, consumers: Consumers, options: Options) -> WiredTrees:
    """Chooses cables and transformers, given the lengths and the loads."""
    sizing = size(layout, lengths_m, consumers, options)
    units = transformers()
    chosen, supply = np.unique(
        sizing.transformer_parallel * len(units) + sizing.transformer, return_inverse=True
    )
    return WiredTrees(
        layout=layout,
        lengths_m=lengths_m,
        cables=ladder(options.frequency_hz, options.max_parallel),
        cable=sizing.rung,
        supplies=tuple(
            options.supply(units[code % len(units)], code // len(units)) for code in chosen.tolist()
        ),
        supply=supply,
        consumers=consumers,
        notes=_missed_limits(sizing, options),
    )


def _missed_limits(sizing: Sizing, options: Options) -> dict[int, list[str]]:
    loading = options.max_loading_percent
    missed: dict[int, list[str]] = {}
    for what, values, limit in (
        ("transformer loading", sizing.transformer_loading_percent, loading),
        ("cable loading", sizing.cable_loading_percent, loading),
        ("voltage drop", sizing.drop_percent, options.max_drop_percent),
    ):
        for row in np.flatnonzero(values > limit + _SLACK).tolist():
            missed.setdefault(row, []).append(
                f"The design {what} is {values[row]:.1f}%, over the limit of {limit:g}%. "
                "Raise max_parallel or voltage_v, or lower peak_kw."
            )
    return missed
