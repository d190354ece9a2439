"""PV over time: roofs that differ, under cloud that a grid shares. Every figure here is assumed.

Nothing here may change once released: every profile depends on it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d
from scipy.special import ndtr, ndtri

from app.core.arrays import Floats, Ints
from app.core.randomness import Stream
from app.profiles.sun import Sun, clear_sky_w_m2, sun_at, through_glass_w_m2
from app.profiles.timeline import Timeline

QUARTERS_A_DAY = 96
"""Output is worked out at the middle of each quarter of an hour, and averaged over a step."""
SYSTEM_EFFICIENCY = 0.86
"""What soiling, mismatch, wiring and the inverter leave."""
POWER_PER_KELVIN = -0.004
HEATING_K_PER_W_M2 = 0.03

_OVERCAST = 0.15
"""The least share of a clear sky's light that cloud lets through."""
_CONTRAST = 1.3
"""Over 1, the sky is more often clear or overcast than in between."""
_CLOUD_LAYERS = (("fronts", 0.7, 22.0), ("showers", 0.3, 1.2))
"""Each one's name, its share of the variance, and the hours in which it fades to 1/e."""
_CLIMATES = ((0, 20, 35, 45, 55, 70), (0.70, 0.75, 0.76, 0.64, 0.53, 0.48))
"""Latitudes, and a typical clear-sky index at each."""
_ONLY_GRID = np.zeros(1, np.int64)


@dataclass(frozen=True)
class Site:
    latitude: float = 51.5
    clear_sky_index: float | None = None
    """The mean share of a cloudless sky's light that reaches the ground. None: by latitude."""

    @property
    def mean_index(self) -> float:
        return self.clear_sky_index or float(np.interp(abs(self.latitude), *_CLIMATES))


def pv_per_kw(seed: int, index: int, vertices: Ints, site: Site, timeline: Timeline) -> Floats:
    """Output over rating: a row for the roof at each of a grid's vertices, a column a step."""
    first = timeline.start.toordinal() * QUARTERS_A_DAY
    quarters = np.arange(first, first + timeline.days * QUARTERS_A_DAY)
    days = (quarters + 0.5) / QUARTERS_A_DAY
    sun = sun_at(days, site.latitude)
    ground_w_m2 = clear_sky_w_m2(sun) * cloud(seed, index, quarters, site.mean_index)
    tilt, azimuth = roofs(seed, index, vertices, site.latitude)
    output = panel_output(sun, ground_w_m2, air_celsius(days, site.latitude), tilt, azimuth)
    mean: Floats = output.reshape(len(vertices), timeline.steps, timeline.step_minutes // 15).mean(
        2
    )
    return mean


def roofs(seed: int, index: int, vertices: Ints, latitude: float) -> tuple[Floats, Floats]:
    """Tilts of 15° to 45°, and azimuths within 100° of the equator's side, most of them near it."""
    stream = Stream(seed, np.array([index]), "profiles.pv.roof")
    pitch, left, right = (stream.uniforms(_ONLY_GRID, 4 * vertices + k) for k in range(3))
    equator = 180 if latitude >= 0 else 0
    return 15 + 30 * pitch, (equator + 100 * (right - left)) % 360


def cloud(seed: int, index: int, quarters: Ints, mean_index: float) -> Floats:
    """A grid's clear-sky index in these consecutive quarters of an hour.

    It is a bent Gaussian process. That is a moving average and not a recursion, so that a moment
    needs only the few days before it.
    """
    gaussian = np.zeros(len(quarters))
    for name, variance, hours in _CLOUD_LAYERS:
        memory = round(16 * hours)
        weights = np.exp(np.arange(-memory, 1) / (4 * hours))
        weights *= np.sqrt(variance / np.square(weights).sum())
        stream = Stream(seed, np.array([index]), f"profiles.pv.{name}")
        noise = ndtri(
            stream.uniforms(_ONLY_GRID, np.arange(quarters[0] - memory, quarters[-1] + 1))
        )
        gaussian += correlate1d(noise, weights, origin=memory // 2)[memory:]
    # The mean of Φ(m + s Z) is Φ(m / sqrt(1 + s²)).
    middle = np.hypot(1, _CONTRAST) * ndtri((mean_index - _OVERCAST) / (1 - _OVERCAST))
    share: Floats = _OVERCAST + (1 - _OVERCAST) * ndtr(middle + _CONTRAST * gaussian)
    return share


def air_celsius(days: Floats, latitude: float) -> Floats:
    """By day: 28 °C all year at the equator, and from 5 to 20 °C in London."""
    sine = np.sin(np.radians(latitude))
    late_july = np.cos(2 * np.pi * (days - 205) / 365.2425)
    celsius: Floats = 28 - 25 * sine**2 + 10 * sine * late_july
    return celsius


def panel_output(
    sun: Sun, ground_w_m2: Floats, air_c: Floats, tilt: Floats, azimuth: Floats
) -> Floats:
    """Output over rating, which is both the panels' at 1,000 W/m² and 25 °C, and the inverter's."""
    irradiance = through_glass_w_m2(sun, ground_w_m2, tilt, azimuth)
    cell_c = air_c + HEATING_K_PER_W_M2 * irradiance
    direct = irradiance / 1000 * (1 + POWER_PER_KELVIN * (cell_c - 25))
    return np.minimum(SYSTEM_EFFICIENCY * direct, 1.0)
