"""The steps of some whole days. Times are local, and have no daylight saving."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Ints

DAY_MINUTES = 1440


@dataclass(frozen=True)
class Timeline:
    """A value is the mean over the step that starts at its time."""

    start: date
    days: int
    step_minutes: int

    @property
    def steps_a_day(self) -> int:
        return DAY_MINUTES // self.step_minutes

    @property
    def steps(self) -> int:
        return self.days * self.steps_a_day

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    def day_numbers(self, before: int = 0, after: int = 0) -> Ints:
        """As `date.toordinal` counts. Draws hang on these, so a day is the same in any span."""
        first = self.start.toordinal()
        return np.arange(first - before, first + self.days + after)

    def time_of(self, step: int) -> str:
        """When a step starts, in ISO 8601."""
        midnight = datetime.combine(self.start, time())
        return (midnight + timedelta(minutes=step * self.step_minutes)).isoformat()

    def blocks(self, days: int) -> Iterator[tuple[slice, "Timeline"]]:
        """Pieces of at most this many days, each with its place among the steps."""
        for first in range(0, self.days, days):
            start, length = self.start + timedelta(first), min(days, self.days - first)
            place = slice(first * self.steps_a_day, (first + length) * self.steps_a_day)
            yield place, Timeline(start, length, self.step_minutes)


def weekday(day_numbers: Ints) -> Ints:
    """Monday is 0."""
    return (day_numbers - 1) % 7


def to_times(minutes: Ints) -> NDArray[np.datetime64]:
    """From minutes since the start of day number 0."""
    return (60 * (minutes - date(1970, 1, 1).toordinal() * DAY_MINUTES)).astype("datetime64[s]")
