"""A search's conditions, and how near the grids that it examined came to each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.schemas.simulate import SimulateRequest
from app.writers.summary import COLUMNS, Step

_FAR = 1e9
"""From a bound beyond this, the distances of all values would round to one number."""


@dataclass(frozen=True)
class Condition:
    column: str
    low: float = -math.inf
    high: float = math.inf

    @property
    def step(self) -> Step:
        return COLUMNS[self.column].step

    def met_by(self, values: Floats) -> Bools:
        """A grid with no value meets no condition."""
        return (values >= self.low) & (values <= self.high)

    def __str__(self) -> str:
        if self.low == -math.inf:
            span = "any value" if self.high == math.inf else f"at most {self.high:.15g}"
        elif self.high == math.inf:
            span = f"at least {self.low:.15g}"
        else:
            span = f"{self.low:.15g} to {self.high:.15g}"
        return f"{self.column!r} of {span}"


def conditions_of(request: SimulateRequest) -> list[Condition]:
    """One for each column that the search needs, the cheapest first."""
    spans = request.spans()
    conditions = [Condition(name, *spans.get(name, ())) for name in request.searched_columns()]
    return sorted(conditions, key=lambda c: (c.step, list(COLUMNS).index(c.column)))


class Tally:
    """For each condition, how many grids met it, and which of the others came nearest."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        self._tried = dict.fromkeys(conditions, 0)
        self._met = dict.fromkeys(conditions, 0)
        self._nearest: dict[Condition, tuple[float, int, float]] = {}
        """The distance, the grid's index and its value."""

    def add(self, indices: Ints, values: Mapping[str, Floats]) -> None:
        for condition in self._conditions:
            column = values[condition.column]
            known, met = ~np.isnan(column), condition.met_by(column)
            self._tried[condition] += int(known.sum())
            self._met[condition] += int(met.sum())
            if len(rows := np.flatnonzero(known & ~met)):
                low, high = np.clip([condition.low, condition.high], -_FAR, _FAR)
                missed = column[rows]
                distances = np.where(missed < condition.low, low - missed, missed - high)
                row = rows[distances.argmin()]
                entry = float(distances.min()), int(indices[row]), float(column[row])
                self._nearest[condition] = min(entry, self._nearest.get(condition, entry))

    def sentences(self) -> Iterator[str]:
        for condition in self._conditions:
            met, tried = self._met[condition], self._tried[condition]
            if condition in self._nearest:
                _, index, value = self._nearest[condition]
                others = " among the others" if met else ""
                yield (
                    f"{met:,} of {tried:,} had {condition}: the nearest value{others} was "
                    f"{value:.15g}, in grid {index}."
                )
            elif not tried:
                if not any(self._met[c] == 0 for c in self._nearest):
                    yield f"None had a value for {condition.column!r}."
                return
