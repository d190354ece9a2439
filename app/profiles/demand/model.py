"""The demand model, and the series that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from app.core.arrays import Floats, Ints, Words
from app.core.budget import checkpoint
from app.core.randomness import Stream
from app.profiles.demand import noise
from app.profiles.demand.marginal import power_tables, to_power
from app.profiles.demand.population import Population
from app.profiles.demand.shared import Noise, Shared, nearest_knot, on_days
from app.profiles.timeline import DAY_MINUTES, weekday

_CHUNK_VALUES = 2**16
"""Homes are worked on in groups of about this many values, which stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class DemandModel:
    step_minutes: int
    """Of the data."""
    population: Population
    shared: Shared
    noise: Noise

    def sample(
        self,
        seed: int,
        grids: Ints,
        consumers: Ints,
        *,
        start: date,
        days: int,
        step_minutes: int,
        ranks: Floats,
    ) -> Floats:
        """Mean kW over each step, one row a home. See `Homes` for the arguments."""
        kw = np.empty((len(grids), days * DAY_MINUTES // step_minutes))
        for rows in _chunks(len(grids), _CHUNK_VALUES // 128):
            homes = Homes(self, seed, grids[rows], consumers[rows], ranks[rows])
            homes.series(start, days, step_minutes, out=kw[rows])
        return kw

    def mean_kw(self, ranks: Floats) -> Floats:
        """The expected power of homes of these ranks, over the seasons that the data had."""
        return self.population.mean_kw(ranks)

    def doubts(self, start: date, days: int, step_minutes: int) -> list[str]:
        """Warnings for a request that asks for more than the data could teach."""
        doubts = []
        if step_minutes < self.step_minutes:
            doubts.append(
                f"The demand model was fitted to steps of {self.step_minutes} minutes. How power "
                f"varies within them is assumed, so peaks over {step_minutes} minutes are less "
                f'certain. A "step_minutes" of {self.step_minutes} needs no assumption.'
            )
        ordinals = start.toordinal() + np.arange(days)
        if len(unseen := ordinals[~self.shared.seen[nearest_knot(ordinals)]]):
            doubts.append(
                f"The demand model's data lack the season of {len(unseen):,} of these days, from "
                f"{date.fromordinal(unseen[0])} on. They are drawn like an average day of the "
                "data. Choose other days, or fit a model to a whole year."
            )
        return doubts


class Homes:
    """Homes with their traits drawn, from which any days can be taken.

    A home is known by the seed, its grid's index and its own number in that grid. The homes of one
    grid share their weather. A rank, between 0 and 1, is a home's place in the law of mean power.
    """

    def __init__(
        self,
        model: DemandModel,
        seed: int,
        grids: Ints,
        consumers: Ints,
        ranks: Floats,
    ) -> None:
        def keys(purpose: str) -> Words:
            return noise.home_keys(seed, grids, consumers, f"profiles.demand.{purpose}")

        self._model = model
        self._keys = {name: keys(name) for name in ("fast", "days", "habits", "30", "15")}
        self._weather = Stream(seed, grids, "profiles.demand.weather").keys
        self._joint = Stream(seed, grids, "profiles.demand.joint").keys
        self._traits = traits = model.population.draw(keys("traits"), ranks)
        self._tables = power_tables(traits, model.shared, model.mean_kw(ranks))

    def series(
        self, start: date, days: int, step_minutes: int, out: Floats | None = None
    ) -> Floats:
        """Mean kW over each step from midnight on `start`, one row a home."""
        steps = days * DAY_MINUTES // step_minutes
        kw = np.empty((len(self._tables), steps)) if out is None else out
        shared, ordinals = self._model.shared, start.toordinal() + np.arange(days)
        calendar = (
            on_days(shared.season[:, None], ordinals),
            on_days(shared.season_hours, ordinals),
            shared.week_hours[weekday(ordinals)],
        )
        for rows in _chunks(len(kw), _CHUNK_VALUES // steps):
            latent = self._latent(rows, start.toordinal(), *calendar)
            power = to_power(self._tables[rows], latent)
            kw[rows] = self._at_step(rows, power, start.toordinal(), step_minutes)
        return kw

    def _latent(
        self, rows: slice, first_day: int, season: Floats, season_hours: Floats, week: Floats
    ) -> Floats:
        model, traits, keys, days = self._model, self._traits, self._keys, len(season)
        slots, spread = traits.shape.shape[1], traits.spread[rows, None]
        lag_one, decay, slow, habit = traits.persistence[rows].T
        drive, joint = self._of_grids(rows, first_day, season)
        spread = spread * np.sqrt(1 - model.noise.joint_share)

        hours = noise.daily(keys["days"][rows], first_day, days, model.noise.home_memory)
        hours *= np.sqrt(slow)[:, None, None]
        hours += noise.habits(keys["habits"][rows], first_day, days) * np.sqrt(habit)[:, None, None]
        hours *= spread
        hours += joint * traits.spread[rows, None] + drive * traits.response[rows, None]
        hours += season_hours + week * traits.week[rows, None]

        fast = noise.persistent(keys["fast"][rows], first_day * slots, days * slots, lag_one, decay)
        latent = fast.reshape(-1, days, slots)
        latent *= np.repeat(spread * np.sqrt(1 - slow - habit)[:, None, None], slots // 24, axis=2)
        latent += np.repeat(hours, slots // 24, axis=2)
        latent += traits.shape[rows, None]
        return latent.reshape(len(latent), -1)

    def _of_grids(self, rows: slice, first_day: int, season: Floats) -> tuple[Floats, Floats]:
        """For each home and hour, its grid's season plus weather, and its grid's joint noise."""
        shared, law, days = self._model.shared, self._model.noise, len(season)
        _, first, grid = np.unique(self._weather[rows], return_index=True, return_inverse=True)
        weather = noise.weather(self._weather[rows][first], first_day, days, shared.weather_memory)
        drive = np.clip(season + shared.weather_sd * weather, *shared.extremes)
        memory = np.full(len(first), law.joint_memory)
        joint = noise.persistent(
            self._joint[rows][first], 24 * first_day, 24 * days, memory, memory
        )
        return drive[grid], (np.sqrt(law.joint_share) * joint).reshape(-1, days, 24)[grid]

    def _at_step(self, rows: slice, kw: Floats, first_day: int, wanted: int) -> Floats:
        """Steps are joined by their mean, and halved at random so that the mean stays."""
        step = self._model.step_minutes
        while step < wanted:
            kw, step = (kw[:, ::2] + kw[:, 1::2]) / 2, 2 * step
        while step > wanted:
            keys = self._keys[str(step // 2)][rows]
            draws = noise.uniforms(keys, first_day * DAY_MINUTES // step, kw.shape[1])
            shift = (
                (2 * draws - 1)
                * self._model.noise.unevenness
                * np.maximum(kw - self._tables[rows, :1], 0)
            )
            kw, step = np.stack((kw + shift, kw - shift), axis=2).reshape(len(kw), -1), step // 2
        return kw


def _chunks(count: int, size: int) -> Iterator[slice]:
    for first in range(0, count, max(size, 1)):
        checkpoint()
        yield slice(first, first + max(size, 1))
