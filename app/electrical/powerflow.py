"""A three-phase power flow of the whole batch, so that each grid can say how it stands.

It is a backward and forward sweep with constant-power loads. The source's impedance and the
transformer's magnetising current are neglected.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats
from app.core.budget import checkpoint
from app.core.forest import Forest
from app.electrical.catalogue import ladder, transformers
from app.electrical.designed.sizing import Sizing
from app.electrical.options import Options
from app.electrical.sums import Phasors, TreeSums

_ROTATION: Phasors = np.exp(-2j * np.pi / 3 * np.arange(3))
_TOLERANCE_PU = 2e-5
_MOST_SWEEPS = 40
_COLLAPSE_PU = 0.3


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """One entry a grid, over its low-voltage buses and their phases. Meaningless unless solved."""

    solved: Bools
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    cable_loading_percent: Floats
    transformer_loading_percent: Floats


def solve(
    forest: Forest,
    sums: TreeSums,
    lengths_m: Floats,
    sizing: Sizing,
    power_va: Phasors,
    options: Options,
) -> PowerFlow:
    """A grid stops changing once it has converged, so its batch cannot affect its result."""
    roots, base_v = forest.roots, options.phase_voltage_v
    z1, mutual, rating_a = _branches(forest, lengths_m, sizing, options)
    source = options.source_pu * base_v * _ROTATION
    voltage = np.tile(source, (len(power_va), 1))
    solved, running = np.zeros(len(forest), np.bool_), np.ones(len(forest), np.bool_)
    for _ in range(_MOST_SWEEPS):
        checkpoint()
        current = sums.below(np.conj(power_va / voltage))
        neutral = current[:, 0] + current[:, 1] + current[:, 2]
        updated = source - sums.above(z1[:, None] * current + (mutual * neutral)[:, None])
        running &= -_largest(-np.abs(updated), forest) > _COLLAPSE_PU * base_v
        settled = _largest(np.abs(updated - voltage), forest) < _TOLERANCE_PU * base_v
        solved |= running & settled
        running &= ~settled
        if not running.any():
            break
        np.copyto(voltage, updated, where=running[forest.tree, None])

    magnitude = np.abs(updated) / base_v
    loading = 100 * np.abs(current) / rating_a[:, None]
    transformer_loading = loading[roots].max(axis=1)
    loading[roots] = 0.0
    return PowerFlow(
        solved,
        min_voltage_pu=-_largest(-magnitude, forest).round(4),
        max_voltage_pu=_largest(magnitude, forest).round(4),
        cable_loading_percent=_largest(loading, forest).round(1),
        transformer_loading_percent=transformer_loading.round(1),
    )


def _branches(
    forest: Forest, lengths_m: Floats, sizing: Sizing, options: Options
) -> tuple[Phasors, Phasors, Floats]:
    """Positive-sequence and mutual impedance, and rating, of the branch that feeds each vertex.

    A root's is the transformer, which has no mutual impedance because its z0 equals its z1.
    """
    rungs = ladder(options.frequency_hz, options.max_parallel)
    z1 = rungs.z1_ohm_per_m[sizing.rung] * lengths_m
    mutual = ((rungs.z0_ohm_per_m - rungs.z1_ohm_per_m) / 3)[sizing.rung] * lengths_m
    rating_a = rungs.rating_a[sizing.rung]

    units = transformers()
    percent = np.array([complex(u.resistance_percent, u.reactance_percent) for u in units])
    unit_va = 1000 * np.array([unit.rating_kva for unit in units])
    rating_va = unit_va[sizing.transformer] * sizing.transformer_parallel
    z1[forest.roots] = percent[sizing.transformer] / 100 * options.voltage_v**2 / rating_va
    rating_a[forest.roots] = rating_va / (3 * options.phase_voltage_v)
    return z1, mutual, rating_a


def _largest(values: Floats, forest: Forest) -> Floats:
    """Each grid's largest value, over its vertices and the three phases."""
    return np.maximum.reduceat(values.ravel(), 3 * forest.roots)
