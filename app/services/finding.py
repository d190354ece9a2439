"""Searches a request's grids for those that meet its conditions, or for the weakest.

A search is bounded by a number of grids, never by the clock, and it compares the figures as a
summary writes them. So its answer is the same on any machine.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import InputError
from app.core.randomness import MAX_SEED
from app.services.conditions import Condition, Tally, conditions_of
from app.services.grids import BATCH_VERTICES, HEAVY_VERTEX, GridMaker, Runner, split
from app.writers.batch import Batch
from app.writers.summary import COLUMNS, Step

_DEFAULT_VERTICES = {
    Step.TREE: 10_000_000,
    Step.WIRING: 3_000_000,
    Step.POWER_FLOW: 2_000_000,
    Step.HOSTING_CAPACITY: 2_000_000,
    Step.PROFILES: 30_000,
}
"""A few seconds of work, by the costliest column that the search needs."""
_MOST_GRID_DAYS, _STEPS_A_DAY = 300, 48
"""Profiles are made a grid at a time, so small grids save little."""
_CHUNK_VERTICES = 120_000


@dataclass(frozen=True)
class _Examined:
    indices: Ints
    values: dict[str, Floats]
    """By column. NaN where a grid has no value, or had failed a cheaper condition."""
    meets: Bools
    unsolved: Bools


class Search:
    def __init__(self, maker: GridMaker, runner: Runner) -> None:
        self._maker, self._runner, self._request = maker, runner, maker.request
        self._count = self._request.count or 1
        self._tally = Tally(conditions_of(self._request))
        self._round_size = _default_limit(maker)
        self.limit = self._request.search_limit or self._round_size
        """The search gives up once it has examined this many grids for each that it has found,
        and this many more."""
        self.examined = 0
        self.is_over = False
        self.weakest: int | None = None
        self.unsolved = 0
        """How many grids were left out because their power flow does not converge."""
        self._first_unsolved = 0

    def rounds(self) -> Iterator[Ints]:
        """The indices that are found, in the order of the response, a few seconds' at a time."""
        if (among := self._request.weakest_of) is None:
            yield from self._first()
        else:
            yield self._weakest(among)

    @property
    def warnings(self) -> list[str]:
        if not self.unsolved:
            return []
        if self.unsolved == 1:
            return [
                f"1 of the grids examined, grid {self._first_unsolved}, was left out because its "
                "power flow does not converge, which makes it weaker than any other. The column "
                "'converged' is 0 for it."
            ]
        return [
            f"{self.unsolved:,} of the grids examined were left out because their power flow "
            f"does not converge, which makes them weaker than any other. The first is grid "
            f"{self._first_unsolved}. The column 'converged' is 0 for them."
        ]

    def _first(self) -> Iterator[Ints]:
        start, most = self._request.start, MAX_SEED + 1 - self._request.start
        found, held, round_end = 0, [], self._round_size
        for chunk in self._examine(min(self.limit * self._count, most)):
            matches = chunk.indices[chunk.meets][: self._count - found]
            due = (matches - start) // self.limit <= found + np.arange(len(matches))
            held.append(matches[np.logical_and.accumulate(due)])
            found += len(held[-1])
            self.is_over = found == self._count
            end = int(held[-1][-1]) + 1 - start if self.is_over else self.limit * (found + 1)
            self._note(chunk, min(end, most))
            if self.is_over or self.examined >= round_end:
                yield np.concatenate(held)
                held, round_end = [], self.examined + self._round_size
            if self.is_over:
                return
            if self.examined >= end:
                break
        raise self._too_few(found, "search_limit")

    def _weakest(self, among: int) -> Ints:
        name = self._request.weakness()
        sign = 1 if COLUMNS[name].weakest == "lowest" else -1
        indices, keys = np.empty(0, np.int64), np.empty(0)
        for chunk in self._examine(among):
            self._note(chunk, among)
            indices = np.concatenate((indices, chunk.indices[chunk.meets]))
            keys = np.concatenate((keys, sign * chunk.values[name][chunk.meets]))
            kept = np.argsort(keys, kind="stable")[: self._count]  # a tie goes to the lower index
            indices, keys = indices[kept], keys[kept]
        if len(indices) < self._count:
            raise self._too_few(len(indices), "weakest_of")
        self.is_over, self.weakest = True, int(indices[0])
        return indices

    def _examine(self, most: int) -> Iterator[_Examined]:
        """In chunks that start small, as most searches end soon."""

        def chunks() -> Iterator[Ints]:
            first, stop = self._request.start, self._request.start + most
            largest = min(self._maker.grids_in(_CHUNK_VERTICES), self._round_size // 10 + 1)
            size = largest // 32 + 1
            while first < stop:
                yield np.arange(first, min(first + size, stop))
                first, size = first + size, min(2 * size, largest)

        return self._runner.map(_examine, self._maker, chunks())

    def _note(self, chunk: _Examined, end: int) -> None:
        """Only the grids before the search's `end` count as examined."""
        size = min(end - self.examined, len(chunk.indices))
        self.examined += size
        self._tally.add(chunk.indices, {name: v[:size] for name, v in chunk.values.items()})
        unsolved = chunk.indices[:size][chunk.unsolved[:size]]
        if len(unsolved) and not self.unsolved:
            self._first_unsolved = int(unsolved[0])
        self.unsolved += len(unsolved)

    def _too_few(self, found: int, bound: str) -> InputError:
        request = self._request
        some = f"Only {found:,}" if found else "None"
        wanted = f", and {self._count:,} were asked for" if found else ""
        fewer = f'lower "count" to {found:,}, ' if found else ""
        now = f" from {self.limit:,}" if bound == "search_limit" else ""
        sentences = [
            f"{some} of the {self.examined:,} grids examined met the conditions{wanted}.",
            *self._tally.sentences(),
            *self.warnings,
            f'Loosen the conditions, {fewer}raise "{bound}"{now}, or try another model.',
        ]
        place = "where" if request.where else "area" if request.area else bound
        return InputError.at((place,), " ".join(sentences), "too_few_found")


def _examine(maker: GridMaker, indices: Ints) -> Iterator[_Examined]:
    """Cheap conditions come first, and a grid that fails one is worked out no further."""
    conditions, trees = conditions_of(maker.request), maker.trees(indices)
    values = {condition.column: np.full(len(indices), np.nan) for condition in conditions}
    meets, unsolved = np.ones(len(indices), np.bool_), np.zeros(len(indices), np.bool_)

    def judge(rows: Ints, batch: Batch, stage: list[Condition]) -> None:
        summary = maker.summary(batch)
        for condition in stage:
            if not meets[rows].any():
                break
            numbers = np.where(meets[rows], summary.numbers(condition.column), np.nan)
            if COLUMNS[condition.column].needs_solution:
                unsolved[rows] |= meets[rows] & ~summary.flow.solved
            values[condition.column][rows] = numbers
            meets[rows] &= condition.met_by(numbers)

    def wired_survivors() -> Iterator[tuple[Ints, Batch]]:
        for rows in split(np.flatnonzero(meets), maker.grids_in(BATCH_VERTICES / HEAVY_VERTEX)):
            checkpoint()
            yield rows, maker.wired(indices[rows], trees.forest.take(rows))

    judge(np.arange(len(indices)), trees, [c for c in conditions if c.step is Step.TREE])
    if stage := [c for c in conditions if Step.TREE < c.step < Step.PROFILES]:
        for rows, batch in wired_survivors():
            judge(rows, batch, stage)
    if maker.profiler and (stage := [c for c in conditions if c.step is Step.PROFILES]):
        for rows, batch in wired_survivors():
            judge(rows, maker.profiler.add_to(batch, keep=False), stage)
    yield _Examined(indices, values, meets, unsolved)


def _default_limit(maker: GridMaker) -> int:
    """As many grids as take a few seconds, rounded down to one digit and zeros."""
    request = maker.request
    step = max(COLUMNS[name].step for name in request.searched_columns())
    grids = maker.grids_in(_DEFAULT_VERTICES[step])
    if step is Step.PROFILES and (profiles := request.over_time()):
        grids = max(
            min(grids, _MOST_GRID_DAYS) * _STEPS_A_DAY // max(profiles.steps, _STEPS_A_DAY), 1
        )
    unit: int = 10 ** (len(str(grids)) - 1)
    return grids // unit * unit
