"""The smallest transformer and cables that carry the design load within the limits."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.layout import Layout
from app.electrical.catalogue import ladder, transformers
from app.electrical.consumers import PHASE_SHARES, Consumers, coincidence_factor
from app.electrical.equipment import CableTable
from app.electrical.options import Options
from app.electrical.sums import TreeSums

_SMALLEST_MAIN = 1
"""The lowest rung is for service cables only."""
_SERVICE_PART = 0.5
"""The part of the permitted voltage drop that a service cable may use."""
_FIRST_EFFORT = 150.0
"""In siemens metres for each root ampere: about what a fully loaded small cable has anyway."""
_EFFORT_STEP = 1.2


@dataclass(frozen=True, eq=False)
class Sizing:
    rung: Ints
    """For each vertex, the bundle on its edge to its parent, as an index into the ladder."""
    transformer: Ints
    """For each grid, like all that follow: an index into the catalogue."""
    transformer_parallel: Ints
    drop_percent: Floats
    """The largest drop from the busbar to a consumer under the design currents."""
    cable_loading_percent: Floats
    transformer_loading_percent: Floats


def size(layout: Layout, lengths_m: Floats, consumers: Consumers, options: Options) -> Sizing:
    forest, sums = layout.forest, TreeSums.of(layout)
    rungs = ladder(options.frequency_hz, options.max_parallel)
    phase_a, loop_a = _design_currents(layout, sums, consumers, options)
    design_kva = 3 * phase_a[forest.roots] * options.phase_voltage_v / 1000
    transformer, parallel, loading = _size_transformers(design_kva, options)

    # A cable carries at least the peak of any cable that it feeds.
    phase_a = layout.max_below(phase_a)
    phase_a[forest.roots] = 0.0
    rung, drop_v = _size_cables(layout, sums, rungs, phase_a, loop_a * lengths_m, options)
    return Sizing(
        rung,
        transformer,
        parallel,
        drop_percent=np.maximum.reduceat(drop_v, forest.roots) * 100 / options.phase_voltage_v,
        cable_loading_percent=np.maximum.reduceat(
            100 * phase_a / rungs.rating_a[rung], forest.roots
        ),
        transformer_loading_percent=loading,
    )


def _design_currents(
    layout: Layout, sums: TreeSums, consumers: Consumers, options: Options
) -> tuple[Floats, Floats]:
    """The current in each edge's worst phase, and the most that a phase and the neutral add to.

    A branch peaks above its part of the whole grid's peak, as its few consumers coincide more.
    """
    forest = layout.forest
    own_a = consumers.peak_w / (options.power_factor * options.phase_voltage_v)
    amperes = sums.below(own_a[:, None] * PHASE_SHARES[consumers.phases])
    factor = coincidence_factor(layout.consumers_below, options)
    peaking = factor / factor[forest.roots][forest.tree]
    a, b, c = amperes.T
    phase = np.maximum(np.maximum(a, b), c)
    # Seen from the worst phase, the neutral carries its current less half of the other two.
    neutral = phase - (a + b + c - phase) / 2
    return (phase * peaking).round(3), ((phase + neutral) * peaking).round(3)


def _size_transformers(design_kva: Floats, options: Options) -> tuple[Ints, Ints, Floats]:
    """The fewest units in parallel, then the smallest that will do."""
    ratings = np.array([unit.rating_kva for unit in transformers()])
    needed = design_kva * 100 / options.max_loading_percent
    parallel = np.clip(np.ceil(needed / ratings[-1]), 1, options.max_parallel).astype(np.int64)
    unit = _first_enough(ratings, needed / parallel)
    return unit, parallel, 100 * design_kva / (ratings[unit] * parallel)


def _size_cables(
    layout: Layout,
    sums: TreeSums,
    rungs: CableTable,
    current_a: Floats,
    ampere_metres: Floats,
    options: Options,
) -> tuple[Ints, Floats]:
    """Each edge's rung, and the drop in volts from the busbar to each vertex.

    Cables start at the size that their current needs. Mains that lead to a consumer with too
    much drop then grow, a step at a time, with conductance in proportion to the square root of
    their current: the rule that meets a limit on drop with the least metal.
    """
    leaf, z1 = layout.forest.is_leaf, rungs.z1_ohm_per_m
    ohm_per_m = options.power_factor * (z1.real + z1.imag * options.reactive_ratio)
    conductance = 1 / ohm_per_m
    limit_v = options.max_drop_percent / 100 * options.phase_voltage_v

    for_heat = _first_enough(rungs.rating_a, current_a * 100 / options.max_loading_percent)
    for_service = _first_enough(conductance, ampere_metres / (_SERVICE_PART * limit_v))
    least = np.maximum(for_heat, np.where(leaf, for_service, _SMALLEST_MAIN))
    rung = layout.max_below(least.astype(np.float64)).astype(np.int64)

    mains = np.flatnonzero(~leaf & (current_a > 0))
    drop_v = sums.above(ampere_metres * ohm_per_m[rung])
    effort = _FIRST_EFFORT
    while (too_low := drop_v > limit_v).any():
        checkpoint()
        at_fault = sums.below(too_low.astype(np.float64))[mains] > 0
        mains = mains[at_fault & (rung[mains] < len(conductance) - 1)]
        if len(mains) == 0:
            break
        wanted = _first_enough(conductance, effort * np.sqrt(current_a[mains]))
        rung[mains] = np.maximum(rung[mains], wanted)
        drop_v = sums.above(ampere_metres * ohm_per_m[rung])
        effort *= _EFFORT_STEP
    return rung, drop_v


def _first_enough(ascending: Floats, needed: Floats) -> Ints:
    """The index of the first entry that is at least `needed`, or else of the last."""
    return np.searchsorted(ascending[:-1], needed)
