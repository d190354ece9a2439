"""Meter readings on one regular clock: what a demand model is fitted to and compared with."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Bools, Ints
from app.profiles.timeline import DAY_MINUTES

STEPS_MINUTES = (15, 30, 60)


@dataclass(frozen=True, eq=False)
class Meters:
    """Whole days of local time without daylight-saving jumps, from midnight on `start`."""

    start: date
    step_minutes: int
    kw: NDArray[np.floating]
    """One row a home, of mean power over each step. NaN is a missing reading."""

    @property
    def slots(self) -> int:
        """The number of steps in a day."""
        return DAY_MINUTES // self.step_minutes

    @property
    def days(self) -> int:
        return int(self.kw.shape[1]) // self.slots

    @property
    def ordinals(self) -> Ints:
        return self.start.toordinal() + np.arange(self.days)

    @property
    def measured_days(self) -> Bools:
        """Whether each day has any reading."""
        lowest = np.fmin.reduce(self.kw, axis=0).reshape(self.days, -1)
        return np.asarray(~np.isnan(lowest).all(axis=1))

    @property
    def missing_share(self) -> float:
        return float(np.mean([np.isnan(kw).mean() for kw in self.kw]))
