"""From meter readings to what the homes share, and to the traits of each."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.profiles.demand.meters import Meters
from app.profiles.demand.shared import KNOTS, Noise, Shared, nearest_knot, on_days
from app.profiles.demand.traits import FLOOR, LEAST_SPREAD, SCORES, Traits
from app.profiles.timeline import weekday

_SEASON_STIFFNESS, _HOURS_STIFFNESS = 0.5, 10.0
"""In days of data: the weight of the penalty on the difference between neighbouring knots."""
_PRIOR_DAYS = 3.0
"""A slope or a weekday's effect is shrunk as if this many more days had shown none."""


@dataclass(frozen=True, eq=False)
class Home:
    traits: Floats
    slow: Floats
    """The autocorrelation of its noise around one day and around two."""
    noise: Floats
    """For each hour of the data: what the traits leave unexplained, in units of the spread."""


def mean_of(values: Floats, axis: int | tuple[int, ...], prior: float = 0) -> Floats:
    """Of the values that are not NaN and `prior` zeros, or 0 if there are none."""
    mean: Floats = np.nansum(values, axis) / np.maximum((~np.isnan(values)).sum(axis) + prior, 1)
    return mean


def normal_scores(meters: Meters, home: int) -> tuple[Floats, Floats]:
    """A home's readings as normal scores, one row a day, and its power at each of SCORES."""
    checkpoint()
    kw = meters.kw[home].astype(np.float64)
    known = ~np.isnan(kw)
    values, which, counts = np.unique(kw[known], return_inverse=True, return_counts=True)
    scores = np.full(len(kw), np.nan)
    scores[known] = ndtri((np.cumsum(counts) - counts / 2) / known.sum())[which]
    ladder = ndtri((np.arange(known.sum()) + 0.625) / (known.sum() + 0.25))
    rungs = np.repeat(values, counts)
    slope = values[-1] - np.interp(ladder[-1] - 1, ladder, rungs)
    beyond = slope * np.clip(SCORES - ladder[-1], 0, 1)
    return scores.reshape(meters.days, -1), np.interp(SCORES, ladder, rungs) + beyond


def measure_shared(meters: Meters) -> tuple[Shared, Floats]:
    """Also gives season plus weather, as they were on each day of the data."""
    total, count = np.zeros((2, meters.days, 24))
    used, usual = np.zeros((2, meters.days))
    for home in range(len(meters.kw)):
        kw = meters.kw[home].astype(np.float64).reshape(meters.days, -1)
        used += np.nansum(kw, axis=1)
        usual += np.where(np.isnan(kw), 0, mean_of(kw, 0)).sum(axis=1)
        scores, _ = normal_scores(meters, home)
        unusual = (scores - mean_of(scores, 0)).reshape(meters.days, 24, -1)
        total += np.nansum(unusual, axis=2)
        count += (~np.isnan(unusual)).sum(axis=2)
    seen = count.sum(axis=1) > 0
    ordinals = meters.ordinals[seen]
    energy = np.log(np.clip(used / np.maximum(usual, 1e-12), 0.2, 5))
    common = np.column_stack((energy, total / np.maximum(count, 1)))[seen]
    weights = count[seen].sum(axis=1) / count[seen].sum(axis=1).mean()

    rough = common - on_days(_smooth(common, ordinals, weights, _SEASON_STIFFNESS), ordinals)
    on_weekday = (weekday(ordinals) == np.arange(7)[:, None]) * weights
    week = on_weekday @ rough / (on_weekday.sum(axis=1, keepdims=True) + _PRIOR_DAYS / 3)
    common -= week[weekday(ordinals)]

    index, common = common[:, 0] - np.average(common[:, 0], weights=weights), common[:, 1:]
    index /= max(np.sqrt(np.average(index**2, weights=weights)), 1e-9)
    season = _smooth(index[:, None], ordinals, weights, _SEASON_STIFFNESS)
    weather = index - on_days(season, ordinals)[:, 0]
    common -= np.outer(index, (index * weights) @ common / weights.sum())
    on_every_day = np.full(meters.days, np.nan)
    on_every_day[seen] = weather
    memory = mean_of(on_every_day[1:] * on_every_day[:-1], 0) / max(np.mean(weather**2), 1e-9)
    on_every_day[seen] = index
    weather_variance = min(np.average(weather**2, weights=weights), 1)
    season_variance = np.average((index - weather) ** 2, weights=weights)
    shared = Shared(
        season=season[:, 0] * np.sqrt((1 - weather_variance) / max(season_variance, 1e-6)),
        seen=np.isin(np.arange(KNOTS), nearest_knot(ordinals)),
        season_hours=_smooth(common, ordinals, weights, _HOURS_STIFFNESS),
        week_hours=week[:, 1:],
        weather_sd=float(np.sqrt(weather_variance)),
        weather_memory=float(np.clip(memory, 0, 0.9)),
        extremes=(float(index.min()), float(index.max())),
    )
    return shared, np.nan_to_num(on_every_day)


def _smooth(values: Floats, ordinals: Ints, weights: Floats, stiffness: float) -> Floats:
    """Penalised least squares for the rows at the knots. Knots that no day touches get 0."""
    basis = on_days(np.eye(KNOTS), ordinals)
    touched = basis.any(axis=0)
    steps = (np.eye(KNOTS) - np.roll(np.eye(KNOTS), 1, axis=1))[touched & np.roll(touched, -1)]
    normal = (basis.T * weights) @ basis + stiffness * steps.T @ steps + 1e-6 * np.eye(KNOTS)
    return np.linalg.solve(normal, (basis.T * weights) @ values).astype(np.float64)


def measure_home(meters: Meters, home: int, shared: Shared, index: Floats) -> Home:
    """`index` is season plus weather on each day."""
    scores, quantiles = normal_scores(meters, home)
    rest = scores.reshape(meters.days, 24, -1)
    rest = rest - on_days(shared.season_hours, meters.ordinals)[:, :, None]
    known = np.where(np.isnan(rest), np.nan, 1)

    drive = index[:, None, None] * known
    centred = drive - mean_of(drive, 0)
    response = np.nansum(centred * rest, (0, 2))
    response /= np.nansum(centred**2, (0, 2)) + _PRIOR_DAYS * rest.shape[2]
    rest = rest - drive * response[:, None]

    week = shared.week_hours[weekday(meters.ordinals)][:, :, None] * known
    follows = (np.nansum(week * (rest - mean_of(rest, 0))) + 10) / (np.nansum(week**2) + 10)
    rest -= follows * week
    shape = mean_of(rest, 0)
    rest -= shape
    spread = np.sqrt(mean_of(rest**2, (0, 2)))
    noise = rest / np.maximum(spread, LEAST_SPREAD)[:, None]
    persistence, slow = _persistence(noise.ravel(), meters)
    logs = np.log(quantiles / np.nanmean(meters.kw[home], dtype=np.float64) + FLOOR)
    traits = Traits(shape.ravel(), response, spread, logs, persistence, np.array([follows]))
    return Home(traits.joined(), slow, np.nan_to_num(noise.mean(axis=2).ravel()))


def _persistence(noise: Floats, meters: Meters) -> tuple[Floats, Floats]:
    """Reads the slow parts off the autocorrelation around one day, and the fast from the rest."""
    slots, in_hour = meters.slots, meters.slots // 24

    def at(*lags: int) -> Floats:
        return np.array([mean_of(noise[lag:] * noise[:-lag], 0) for lag in lags])

    around = np.array([-9, -6, -3, 3, 6, 9]) * in_hour
    slow = np.array([at(*(day * slots + around)).mean() for day in (1, 2)])
    days = np.clip(slow[0] / 0.8, 0, 0.45)
    habits = np.clip(at(slots)[0] - slow[0], 0, 0.5)
    lags = np.arange(1, 6)
    fast = (at(*lags) - days - habits * np.maximum(1 - lags / in_hour, 0)) / (1 - days - habits)
    decay = np.clip(fast[1:].sum() / max(fast[:-1].sum(), 0.05), 0, 0.9)
    return np.array([np.clip(fast[0], -0.3, 0.95), decay, days, habits]), slow


def measure_homes(meters: Meters, shared: Shared, index: Floats) -> tuple[Floats, Noise]:
    """The traits, one row a home, and the parts of the noise that are the same for all."""
    traits, slow = [], np.zeros(2)
    sums, counts, own = np.zeros(24 * meters.days), np.zeros(24 * meters.days), np.zeros(2)
    for row in range(len(meters.kw)):
        home = measure_home(meters, row, shared, index)
        traits.append(home.traits)
        slow += home.slow / len(meters.kw)
        sums += home.noise
        counts += home.noise != 0
        own += _products(home.noise)
    pairs = max((counts * (counts - 1)).sum(), 1)
    together, an_hour_apart = (_products(sums) - own) / pairs
    return np.array(traits), Noise(
        home_memory=float(np.clip(slow[1] / max(slow[0], 1e-3), 0.3, 0.9)),
        joint_share=float(np.clip(together, 0, 0.9)),
        joint_memory=float(np.clip(an_hour_apart / max(together, 1e-3), 0, 0.9)),
        unevenness=_unevenness(meters),
    )


def _products(series: Floats) -> Floats:
    return np.array([(series * series).sum(), (series[1:] * series[:-1]).sum()])


def _unevenness(meters: Meters) -> float:
    """How unevenly pairs of steps share their energy, carried one halving further.

    Pairs of double steps show by how much it falls with each halving. The model draws the
    difference over the sum evenly between plus and minus this number.
    """
    differences, total = np.zeros(2), 0.0
    for kw in meters.kw:
        checkpoint()
        fours = (kw.astype(np.float64) - np.nanmin(kw)).reshape(-1, 4)
        a, b, c, d = fours[~np.isnan(fours).any(axis=1)].T
        differences += (np.abs(a - b) + np.abs(c - d)).sum(), np.abs(a + b - c - d).sum()
        total += (a + b + c + d).sum()
    steps, double_steps = 2 * differences / max(total, 1e-9)
    return float(min(steps * steps / max(steps, double_steps, 1e-9), 1))
