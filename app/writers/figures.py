"""What a summary's columns are made from: sums, paths and extremes over each grid of a batch."""

from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.electrical import Electrical, WiredTrees
from app.electrical.hosting import HostingCapacity, HostingStudy, hosting_capacity
from app.electrical.powerflow import PowerFlow
from app.electrical.solved import VOLTAGE_BAND_PU
from app.electrical.sums import Phasors
from app.writers.batch import Batch


class Figures:
    """Each is worked out when it is first asked for, with one entry a grid unless it says so."""

    def __init__(self, batch: Batch, study: HostingStudy | None = None) -> None:
        self.batch, self.forest, self._study = batch, batch.forest, study

    @property
    def electrical(self) -> Electrical:
        assert self.batch.electrical is not None
        return self.batch.electrical

    @property
    def wired(self) -> WiredTrees:
        return self.electrical.wired

    @property
    def flow(self) -> PowerFlow:
        return self.electrical.power_flow

    def total(self, values: Floats) -> Floats:
        """Over each grid's vertices."""
        return np.bincount(self.forest.tree, values).astype(np.float64)

    def largest(self, values: Floats) -> Floats:
        return np.maximum.reduceat(values, self.forest.roots)

    @cached_property
    def cable_m(self) -> Floats:
        return self.total(self.wired.lengths_m)

    @cached_property
    def distance_m(self) -> Floats:
        """For each vertex, along the cables from the busbar."""
        wired = self.wired
        return wired.sums.above(wired.lengths_m)

    @cached_property
    def resistance_ohm(self) -> Floats:
        """For each vertex, of the cables from the busbar, in the positive sequence."""
        wired = self.wired
        milliohms = 1000 * wired.branches.z1_ohm.real * (self.forest.parents >= 0)
        return wired.sums.above(milliohms) / 1000

    @cached_property
    def load_w(self) -> Floats:
        consumers = self.wired.consumers
        return self.total(consumers.load_w + 1000 * consumers.ev_kw * consumers.has_ev)

    @cached_property
    def pv_w(self) -> Floats:
        consumers = self.wired.consumers
        return self.total(np.where(consumers.has_pv, 1000.0 * consumers.pv_kw, 0.0))

    @cached_property
    def losses_w(self) -> Floats:
        branches, current = self.wired.branches, self.flow.current_a
        a, b, c = current.T
        own = branches.z1_ohm.real * (_squared(a) + _squared(b) + _squared(c))
        return self.total(own + branches.mutual_ohm.real * _squared(a + b + c))

    @cached_property
    def losses_percent(self) -> Floats:
        undefined = np.full(len(self.forest), np.nan)
        share: Floats = np.divide(self.losses_w, self.load_w, out=undefined, where=self.load_w > 0)
        return 100 * share

    @cached_property
    def worst(self) -> tuple[Ints, Ints]:
        """Each grid's vertex and phase whose voltage is furthest from the source's.

        Outside the band it is the furthest from 1 pu, so that it is one that misses the limit.
        """
        flow, (low, high) = self.flow, VOLTAGE_BAND_PU
        source_pu = self.wired.each_supply(lambda supply: supply.source_pu)
        centre = np.where((flow.min_voltage_pu < low) | (flow.max_voltage_pu > high), 1, source_pu)
        away = np.abs(flow.voltage_pu - centre[self.forest.tree, None]).ravel().round(9)
        firsts = 3 * self.forest.roots
        furthest = np.repeat(np.maximum.reduceat(away, firsts), 3 * self.forest.sizes)
        candidates = np.flatnonzero(~(away < furthest))
        return np.divmod(candidates[np.searchsorted(candidates, firsts)] - firsts, 3)

    @cached_property
    def hosting(self) -> HostingCapacity:
        return hosting_capacity(self.wired, self._study or HostingStudy())


def _squared(phasors: Phasors) -> Floats:
    return phasors.real**2 + phasors.imag**2
