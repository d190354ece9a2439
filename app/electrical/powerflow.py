"""A three-phase power flow of the whole batch, so that each grid can say how it stands.

It is a backward and forward sweep with constant-power loads. The source's impedance and the
transformer's magnetising current are neglected.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats
from app.core.budget import checkpoint
from app.core.forest import Forest
from app.electrical.sums import Phasors
from app.electrical.wired import WiredTrees

ROTATION: Phasors = np.exp(-2j * np.pi / 3 * np.arange(3))
TOLERANCE_PU = 2e-5
MOST_SWEEPS = 40
COLLAPSE_PU = 0.3
_SMALL_BATCH, _FEW = 1000, 0.4


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """Over low-voltage buses and their phases. A grid's entries mean nothing unless it solved."""

    solved: Bools
    """One entry a grid, like the next four."""
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    cable_loading_percent: Floats
    transformer_loading_percent: Floats
    voltage_pu: Floats
    """One row a vertex, with the magnitudes of phases a, b and c."""
    current_a: Phasors
    """The same for the branch that feeds each vertex, which for a root is the transformer."""


def solve(wired: WiredTrees, power_va: Phasors | None = None) -> PowerFlow:
    """With this power drawn at each vertex and phase, or else at the operating point.

    A grid stops changing once it has converged, so its batch cannot affect its result.
    """
    forest, branches = wired.forest, wired.branches
    power_va = wired.consumers.net_va() if power_va is None else power_va
    roots, base_v = forest.roots, wired.phase_voltage_v
    solved, updated, current = _sweep(wired, power_va, None, MOST_SWEEPS)

    magnitude = np.abs(updated) / base_v[forest.tree, None]
    loading = 100 * np.abs(current) / branches.rating_a[:, None]
    transformer_loading = loading[roots].max(axis=1)
    loading[roots] = 0.0
    return PowerFlow(
        solved,
        min_voltage_pu=_smallest(magnitude, forest).round(4),
        max_voltage_pu=_largest(magnitude, forest).round(4),
        cable_loading_percent=_largest(loading, forest).round(1),
        transformer_loading_percent=transformer_loading.round(1),
        voltage_pu=magnitude,
        current_a=current,
    )


def _sweep(
    wired: WiredTrees, power_va: Phasors, voltage: Phasors | None, sweeps: int
) -> tuple[Bools, Phasors, Phasors]:
    """Which grids converge, and the voltages and currents. The last few go on without the rest."""
    forest, sums, base_v = wired.forest, wired.sums, wired.phase_voltage_v
    z1, mutual = wired.branches.z1_ohm.repeat(3).reshape(-1, 3), wired.branches.mutual_ohm
    source_v = wired.each_supply(lambda supply: supply.source_pu) * base_v
    source = (source_v[:, None] * ROTATION).repeat(forest.sizes, axis=0)
    voltage = source if voltage is None else voltage
    solved, running = np.zeros(len(forest), np.bool_), np.ones(len(forest), np.bool_)
    for left in reversed(range(sweeps)):
        checkpoint()
        drawn = power_va / voltage
        current = sums.below(np.conj(drawn, out=drawn))
        drop = z1 * current
        drop += (mutual * (current[:, 0] + current[:, 1] + current[:, 2]))[:, None]
        updated = np.subtract(source, sums.above(drop), out=drop)
        running &= _smallest(np.abs(updated), forest) > COLLAPSE_PU * base_v
        settled = _largest(np.abs(updated - voltage), forest) < TOLERANCE_PU * base_v
        solved |= running & settled
        running &= ~settled
        if not (left and running.any()):
            break
        is_going = running.repeat(forest.sizes)
        if len(is_going) > _SMALL_BATCH and is_going.mean() < _FEW:
            rest, going = wired.take(np.flatnonzero(running)), np.flatnonzero(is_going)
            solved[running], updated[going], current[going] = _sweep(
                rest, power_va[going], updated[going], left
            )
            break
        stopped = np.flatnonzero(~is_going)
        updated[stopped] = voltage.take(stopped, axis=0)
        voltage = updated
    return solved, updated, current


def _largest(values: Floats, forest: Forest) -> Floats:
    """Each grid's largest value, over its vertices and the three phases."""
    return np.maximum.reduceat(values.ravel(), 3 * forest.roots)


def _smallest(values: Floats, forest: Forest) -> Floats:
    return np.minimum.reduceat(values.ravel(), 3 * forest.roots)
