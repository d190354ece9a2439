"""Corrects what was measured in normal scores, so that it holds in kW."""

from dataclasses import replace

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.randomness import Stream
from app.profiles.demand.marginal import expected_days
from app.profiles.demand.meters import Meters
from app.profiles.demand.model import DemandModel
from app.profiles.demand.noise import even_ranks
from app.profiles.demand.shared import Shared
from app.profiles.demand.statistics import Survey, survey
from app.profiles.demand.traits import FLOOR, Traits
from app.profiles.timeline import weekday

_HOME_ROUNDS, _ROUNDS = 5, 3
_SHAPE_HOMES, _SIMULATED_HOMES = 4000, 300
_SEED = 2**53
"""No request has this seed, so none replays the homes that the fit has seen."""


def simulated_like(model: DemandModel, like: Meters, seed: int, grids: Ints) -> Meters:
    """A new home in each of `grids`, on the days on which `like` has readings."""
    ranks = even_ranks(seed, len(grids))
    kw = np.empty((len(grids), like.kw.shape[1]), np.float32)
    for rows in np.array_split(np.arange(len(grids)), 1 + kw.size // 2**20):
        kw[rows] = model.sample(
            seed,
            grids[rows],
            rows,
            start=like.start,
            days=like.days,
            step_minutes=like.step_minutes,
            ranks=ranks[rows],
        )
    kw[:, np.repeat(~like.measured_days, like.slots)] = np.nan
    return replace(like, kw=kw)


def shaped_in_kw(vectors: Floats, shared: Shared, mean_days: Floats) -> Floats:
    """These homes' traits, with each shape moved until it gives the home's measured mean day.

    Traits are measured in normal scores, in which a spike counts for less than it does in kW.
    """
    shaped = np.empty_like(vectors)
    for rows in np.array_split(np.arange(len(vectors)), 1 + len(vectors) // _SHAPE_HOMES):
        traits = Traits.split(vectors[rows]).bounded()
        for _ in range(_HOME_ROUNDS):
            checkpoint()
            traits.shape[:] += _shape_step(mean_days[rows], expected_days(traits, shared))
        shaped[rows] = traits.joined()
    return shaped


def calibrated(model: DemandModel, meters: Meters) -> DemandModel:
    """Moves the mean home until the law agrees with the data in kW, by simulated moments.

    The moments are the mean day, the two autocorrelations, and the strength of the week.
    """
    population = replace(model.population, mean=model.population.mean.copy())
    model, mean = replace(model, population=population), Traits.split(population.mean)
    wanted = survey(meters)
    week = _week_strength(wanted, meters, model.shared)
    ranks = even_ranks(_SEED, _SHAPE_HOMES)
    keys = Stream(_SEED, np.arange(_SHAPE_HOMES), "profiles.demand.fit").keys
    for _ in range(_ROUNDS):
        found = survey(simulated_like(model, meters, _SEED, np.arange(_SIMULATED_HOMES)))
        mean.persistence[[0, 3]] += wanted.autocorrelations - found.autocorrelations
        mean.week[:] += np.clip(week - _week_strength(found, meters, model.shared), -0.5, 0.5)
        days = expected_days(population.draw(keys, ranks), model.shared)
        mean.shape[:] += _shape_step(wanted.mean_days.sum(axis=0), population.mean_kw(ranks) @ days)
    return model


def _week_strength(homes: Survey, like: Meters, shared: Shared) -> float:
    """The slope of the log of the homes' hourly total on the pattern of the week."""
    week = shared.week_hours[weekday(like.ordinals[like.measured_days])]
    week -= week.mean(axis=0)
    total = homes.kw.sum(axis=0, dtype=np.float64).reshape(*week.shape, -1).mean(axis=2)
    return float(week.ravel() @ np.log(_relative(total.ravel())) / ((week * week).sum() + 1))


def _shape_step(wanted: Floats, found: Floats) -> Floats:
    """In scores, of which one is worth about a factor of e in power."""
    step: Floats = np.clip(np.log(_relative(wanted) / _relative(found)), -0.3, 0.3)
    return step


def _relative(kw: Floats) -> Floats:
    """Over the mean of the last axis, and above 0, so that it has a logarithm."""
    relative: Floats = kw / np.maximum(kw.mean(axis=-1, keepdims=True), 1e-12) + FLOOR
    return relative
