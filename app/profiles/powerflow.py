"""One grid's three-phase power flow at many steps.

It is the sweep of `app.electrical.powerflow`, on arrays that have a step where that has a grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy.sparse import csc_array, csr_array

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.electrical.consumers import PHASE_SHARES
from app.electrical.powerflow import COLLAPSE_PU, MOST_SWEEPS, ROTATION, TOLERANCE_PU
from app.electrical.sums import Phasors
from app.electrical.wired import WiredTrees

_CELLS = 12_000
"""Vertices times steps that are solved at once: few enough for the processor's cache."""


@dataclass(frozen=True, eq=False)
class Steps:
    """One entry a step, over the low-voltage buses and their phases. NaN where none converges."""

    transformer_kw: Floats
    """Into the busbar, so negative while the grid exports."""
    losses_kw: Floats
    """In the cables and the transformer's windings."""
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    cable_loading_percent: Floats
    transformer_loading_percent: Floats

    @classmethod
    def concatenate(cls, pieces: Sequence["Steps"]) -> "Steps":
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(p, name) for p in pieces]) for name in names))


class StepSolver:
    """For the grid at one row of a batch. Arrays are of shape (vertices, phases, steps)."""

    def __init__(self, wired: WiredTrees, row: int) -> None:
        forest, branches = wired.forest, wired.branches
        own = slice(forest.offsets[row], forest.offsets[row + 1])
        self._leaves = np.flatnonzero(forest.is_leaf[own])
        self._shares = PHASE_SHARES[wired.consumers.phases[own][self._leaves]][:, :, None]
        self._z1 = branches.z1_ohm[own, None, None]
        self._mutual = branches.mutual_ohm[own, None, None]
        self._percent_an_ampere = 100 / branches.rating_a[own, None, None]
        self._base_v = float(wired.phase_voltage_v[row])
        source_pu = wired.supplies[wired.supply[row]].source_pu
        self._source: Phasors = source_pu * self._base_v * ROTATION[:, None]
        self._above = _path_sums(forest.parents[own])
        self._below = [factor.T for factor in self._above]

    def solve(self, power_va: Phasors) -> Steps:
        """From what each consumer draws over all its phases: a row a consumer, a column a step."""
        width = max(_CELLS // len(self._z1), 4)
        pieces = np.array_split(power_va, -(-power_va.shape[1] // width), axis=1)
        return Steps.concatenate([self._figures(piece) for piece in pieces])

    def sweep(self, power_va: Phasors) -> tuple[Phasors, Phasors, Bools]:
        """Bus voltages, the currents that feed them, and which steps have converged.

        A step stops changing once it has, so the other steps cannot affect its result.
        """
        steps, leaves = power_va.shape[1], self._leaves
        power = power_va[:, None, :] * self._shares
        drawn = np.zeros((len(self._z1), 3, steps), np.complex128)
        guess = np.broadcast_to(self._source, power.shape)
        solved, running = np.zeros(steps, np.bool_), np.ones(steps, np.bool_)
        for _ in range(MOST_SWEEPS):
            checkpoint()
            drawn[leaves] = np.conj(power / guess)
            current = _apply(self._below, drawn)
            drop = self._z1 * current
            drop += self._mutual * (current[:, :1] + current[:, 1:2] + current[:, 2:])
            drop[0] -= self._source
            negated = _apply(self._above, drop)
            updated = -negated[leaves]
            running &= _by_step(np.abs(updated)).min(axis=1) > COLLAPSE_PU * self._base_v
            settled = _by_step(np.abs(updated - guess)).max(axis=1) < TOLERANCE_PU * self._base_v
            solved |= running & settled
            running &= ~settled
            if not running.any():
                break
            updated[:, :, ~running] = guess[:, :, ~running]
            guess = updated
        return -negated, current, solved

    def _figures(self, power_va: Phasors) -> Steps:
        voltage, current, solved = self.sweep(power_va)
        magnitude = _by_step(np.abs(voltage))
        loading = _by_step(np.abs(current) * self._percent_an_ampere)
        supplied_w = (self._source * current[0].conj()).real.sum(axis=0)
        figures = (
            ((voltage[0] * current[0].conj()).real.sum(axis=0) / 1000).round(3),
            ((supplied_w - power_va.real.sum(axis=0)) / 1000).round(4).clip(0),
            (magnitude.min(axis=1) / self._base_v).round(4),
            (magnitude.max(axis=1) / self._base_v).round(4),
            loading[:, 3:].max(axis=1, initial=0).round(1),
            loading[:, :3].max(axis=1).round(1),
        )
        return Steps(*np.where(solved, figures, np.nan))


def _by_step(values: Floats) -> Floats:
    """With a row a step, along which NumPy finds an extreme several times faster."""
    return np.ascontiguousarray(values.reshape(-1, values.shape[-1]).T)


def _path_sums(parents: Ints) -> list[csr_array]:
    """Factors whose product sums values along the path from the root to each vertex.

    If P takes each vertex's parent, that sum is 1 + P + P² + ... = (1 + P)(1 + P²)(1 + P⁴)...,
    so a height of h needs log h of them. Their transposes sum over subtrees.
    """
    factors, ancestor, vertices = [], parents, np.arange(len(parents))
    while (has := ancestor >= 0).any():
        columns = np.column_stack((ancestor, vertices)).ravel()
        columns, starts = columns[columns >= 0], np.concatenate(([0], np.cumsum(1 + has)))
        factors.append(csr_array((np.ones(len(columns)), columns, starts), (len(parents),) * 2))
        ancestor = np.where(has, ancestor[ancestor], -1)
    return factors


def _apply(factors: Sequence[csr_array | csc_array], values: Phasors) -> Phasors:
    flat = values.reshape(len(values), -1).view(np.float64)
    for factor in factors:
        flat = factor @ flat
    return flat.view(np.complex128).reshape(values.shape)
