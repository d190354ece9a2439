"""Where the sun stands, and how much of its light reaches a tilted plane."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats

SOLAR_CONSTANT_W_M2 = 1366.1
ALBEDO = 0.2
_NOON_OF_2000 = 730120.5
"""1 January 2000 at 12:00, as a day number."""
_LOW_SUN = 0.065
"""The least cosine of the zenith angle that is divided by: about 86°."""
_GLASS = 0.05
"""b0 of ASHRAE's model of what glass reflects at a slant."""


@dataclass(frozen=True, eq=False)
class Sun:
    """The unit vector towards the sun, with one entry a moment."""

    east: Floats
    north: Floats
    up: Floats
    """The cosine of the zenith angle."""
    beyond_air_w_m2: Floats


def sun_at(days: Floats, latitude: float) -> Sun:
    """At these day numbers with their fractions, in local mean time.

    These are the Astronomical Almanac's short formulas, without refraction. On the meridian of
    Greenwich they are within 0.05° of NREL's algorithm in this century.
    """
    elapsed = days - _NOON_OF_2000
    mean_longitude = np.radians(280.460 + 0.9856474 * elapsed)
    anomaly = np.radians(357.528 + 0.9856003 * elapsed)
    longitude = mean_longitude + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 4e-7 * elapsed)
    ascension = np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude))
    declination = np.arcsin(np.sin(obliquity) * np.sin(longitude))
    hour_angle = 2 * np.pi * (elapsed % 1) + mean_longitude - ascension

    axial, meridional = np.sin(declination), np.cos(declination) * np.cos(hour_angle)
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    distance_au = 1.00014 - 0.01671 * np.cos(anomaly)
    return Sun(
        east=-np.cos(declination) * np.sin(hour_angle),
        north=cosine * axial - sine * meridional,
        up=sine * axial + cosine * meridional,
        beyond_air_w_m2=SOLAR_CONSTANT_W_M2 / distance_au**2,
    )


def clear_sky_w_m2(sun: Sun) -> Floats:
    """On level ground under a cloudless sky (Haurwitz, 1945)."""
    irradiance: Floats = 1098 * np.maximum(sun.up, 0) * np.exp(-0.059 / np.maximum(sun.up, 1e-3))
    return irradiance


def diffuse_share(sun: Sun, ground_w_m2: Floats) -> Floats:
    """Of the light on level ground (Erbs, Klein and Duffie, 1982)."""
    clearness = ground_w_m2 / (sun.beyond_air_w_m2 * np.maximum(sun.up, _LOW_SUN))
    middle = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    share = np.where(clearness > 0.8, 0.165, middle)
    share = np.where(clearness <= 0.22, 1 - 0.09 * clearness, share)
    return np.where(sun.up < _LOW_SUN, 1.0, share)


def incidence(sun: Sun, tilt: Floats, azimuth: Floats) -> Floats:
    """The cosine of the sun's angle to each plane's normal: a row a plane, a column a moment.

    Angles are in degrees. An azimuth runs clockwise from north.
    """
    slope, facing = np.radians(tilt)[:, None], np.radians(azimuth)[:, None]
    level = np.sin(facing) * sun.east + np.cos(facing) * sun.north
    cosine: Floats = np.sin(slope) * level + np.cos(slope) * sun.up
    return cosine


def through_glass_w_m2(sun: Sun, ground_w_m2: Floats, tilt: Floats, azimuth: Floats) -> Floats:
    """What reaches each plane's cells from sun, sky (Hay and Davies, 1980) and ground."""
    diffuse = ground_w_m2 * diffuse_share(sun, ground_w_m2)
    height = np.maximum(sun.up, _LOW_SUN)
    beam = (ground_w_m2 - diffuse) / height
    around_sun = beam / sun.beyond_air_w_m2
    facing = np.maximum(incidence(sun, tilt, azimuth), 0)
    sky_view = (1 + np.cos(np.radians(tilt)))[:, None] / 2
    irradiance: Floats = (
        beam * np.maximum((1 + _GLASS) * facing - _GLASS, 0)
        + diffuse * around_sun / height * facing
        + diffuse * (1 - around_sun) * sky_view
        + ALBEDO * ground_w_m2 * (1 - sky_view)
    )
    return irradiance
