"""PV hosting capacity: the most that every consumer of a grid can feed in at once, with no load.

The capacity is reached when a voltage passes its limit, a cable carries its rated current, or a
phase of the transformer carries its rated power. PV runs at a power factor of 1.

No bisection is needed. At given voltages, the currents and the voltage rises are proportional to
the PV's power, so the power that reaches the first limit has a closed form. Each sweep of the
power flow takes that power, and the sweeps converge on the capacity itself.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.electrical.consumers import PHASE_SHARES
from app.electrical.powerflow import MOST_SWEEPS, ROTATION
from app.electrical.sums import Phasors
from app.electrical.wired import WiredTrees

LIMITS = ("voltage", "cable", "transformer")
_TOLERANCE_PU = 1e-5


@dataclass(frozen=True)
class HostingStudy:
    max_voltage_pu: float = 1.03
    balanced: bool = True
    """Whether all PV is three-phase, or each unit is on its consumer's own phases."""


@dataclass(frozen=True, eq=False)
class HostingCapacity:
    """One entry a grid."""

    kw: Floats
    """For each consumer. NaN where the sweeps do not converge."""
    limit: Ints
    """An index into LIMITS: the one that more PV would break."""


def hosting_capacity(wired: WiredTrees, study: HostingStudy) -> HostingCapacity:
    """A grid stops changing once it has converged, so its batch cannot affect its result."""
    forest, sums, branches = wired.forest, wired.sums, wired.branches
    tree, roots = forest.tree, forest.roots
    base_v = wired.phase_voltage_v[tree, None]
    source_pu = wired.each_supply(lambda supply: supply.source_pu)[tree, None]
    if study.balanced:  # the three phases are alike, so one is solved
        shares, source = np.full((1, 1), 1 / 3), source_pu * base_v * ROTATION[:1]
    else:
        shares, source = PHASE_SHARES[wired.consumers.phases], source_pu * base_v * ROTATION
    watts = 1000 * shares * forest.is_leaf[:, None]
    headroom = np.maximum(study.max_voltage_pu**2 - source_pu**2, 0) * base_v**2

    def largest(values: Floats) -> Floats:
        return np.maximum.reduceat(values.ravel(), values.shape[1] * roots)

    voltage = source.copy()
    kw, limit = np.full(len(forest), np.nan), np.zeros(len(forest), np.int64)
    for _ in range(MOST_SWEEPS):
        checkpoint()
        current = sums.below(np.conj(watts / voltage))  # like `rise`, for 1 kW a consumer
        across = branches.z1_ohm[:, None] * current
        if not study.balanced:
            across += (branches.mutual_ohm * current.sum(axis=1))[:, None]
        rise = sums.above(across)

        loading = np.abs(current) / branches.rating_a[:, None]
        transformer = (loading[roots] * np.abs(voltage[roots]) / base_v[roots]).max(axis=1)
        loading[roots] = 0.0
        used = np.array([largest(_share_of(headroom, source, rise)), largest(loading), transformer])
        most = 1 / used.max(axis=0)

        updated = source + most[tree, None] * rise
        settled = np.isnan(kw) & (largest(np.abs(updated - voltage) / base_v) < _TOLERANCE_PU)
        kw[settled], limit[settled] = most[settled], used.argmax(axis=0)[settled]
        if not np.isnan(kw).any():
            break
        voltage = updated
    return HostingCapacity(kw, limit)


def _share_of(headroom: Floats, source: Phasors, rise: Phasors) -> Floats:
    """1 / s for the positive s at which |source + s × rise|² = |source|² + headroom."""
    along = source.real * rise.real + source.imag * rise.imag
    needed = along + np.sqrt(along**2 + (rise.real**2 + rise.imag**2) * headroom)
    share: Floats = np.divide(
        needed, headroom, out=np.full_like(needed, np.inf), where=headroom > 0
    )
    return share
