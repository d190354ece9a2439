"""PV and charging beside measurements and pvlib.

Charging is judged on the users that it was fitted to, and on users and sites that a fit never saw.
"""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from app.core.arrays import Bools, Floats
from app.profiles.charging import Charges, ChargingModel, charging_kw, draw_charges, norwegian_model
from app.profiles.pv import Site, cloud, pv_per_kw, roofs
from app.profiles.timeline import DAY_MINUTES, Timeline
from benchmarks.measure import DATA, Report, has_data
from scripts.charging import Measured, days_seen, fit, read_charges

YEAR = Timeline(date(2025, 1, 1), 365, 60)
NORWAY = DATA / "profiles" / "ev_norway" / "sessions.csv.gz"
CALIFORNIA = DATA / "profiles" / "pv_california" / "pv_60min.csv.gz"
WEATHER_YEARS = {"Greensboro": "723170TYA.CSV", "Sand Point": "703165TY.csv"}
"""Typical meteorological years that come with pvlib."""
EV_KW = 7.4
SPREAD = [10, 50, 90]
Figures = dict[str, Floats]


def charging_figures(charges: Charges) -> Figures:
    user, days = charges.charger, np.array([len(seen) for seen in days_seen(charges)])
    count = np.bincount(user)
    energy, count = np.bincount(user, charges.kwh)[count > 0], count[count > 0]
    arrival, departure = (t % DAY_MINUTES / 60 for t in (charges.arrival, charges.departure))
    day = Timeline(date.min, 3, 60)
    folded = DAY_MINUTES + charges.arrival % DAY_MINUTES
    on_one_day = Charges(np.zeros_like(user), folded, folded, charges.kwh)
    mean_day = charging_kw(on_one_day, 1, EV_KW, day).reshape(3, 24).sum(axis=0) / days.sum()
    figures = {
        "kWh a charge": np.percentile(charges.kwh, SPREAD),
        "Hours plugged in": np.percentile((charges.departure - charges.arrival) / 60, SPREAD),
        "A user's charges a week": np.percentile(7 * count / days, SPREAD),
        "A user's mean kWh a charge": np.percentile(energy / count, SPREAD),
        "A user's kWh a day": np.percentile(energy / days, SPREAD),
        "Arrivals from 15:00 to 22:00, %": 100 * np.mean((arrival >= 15) & (arrival < 22)),
        "Departures from 06:00 to 09:00, %": 100 * np.mean((departure >= 6) & (departure < 9)),
        "Peak of the mean day, kW a car": mean_day.max(),
    }
    return {name: np.atleast_1d(value) for name, value in figures.items()}


def drawn_figures(model: ChargingModel, users: int = 3000) -> Figures:
    return charging_figures(draw_charges(model, 1, 0, np.arange(users), EV_KW, YEAR))


def held_out_error(measured: Measured, half: Bools) -> tuple[float, float]:
    """The mean relative error on each half: of a fit to the other half, and of that half itself."""
    halves = [measured.of_users(users).charges for users in (half, ~half)]
    model, data = [], []
    for seen, unseen in (halves, halves[::-1]):
        truth = charging_figures(unseen)
        model.append(relative_errors(drawn_figures(ChargingModel.from_json(fit(seen))), truth))
        data.append(relative_errors(charging_figures(seen), truth))
    return float(np.mean(model)), float(np.mean(data))


def relative_errors(ours: Figures, truth: Figures) -> Floats:
    return np.concatenate([np.abs(ours[name] / truth[name] - 1) for name in truth])


def pvlib_year(file: str, tilt: Floats, azimuth: Floats) -> tuple[Site, Floats, Floats]:
    """A station's site, its hourly clear-sky index, and each roof's kWh a kW in its weather.

    Only the clear sky is shared with our model: this takes the measured beam, Perez's sky,
    Sandia's cell temperature and PVWatts' default losses.
    """
    path = Path(pvlib.__file__).parent / "data" / file
    weather, station = pvlib.iotools.read_tmy3(path, coerce_year=2025)
    weather.index -= pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.get_solarposition(
        weather.index, station["latitude"], station["longitude"]
    )
    clear = pvlib.clearsky.haurwitz(sun.apparent_zenith).ghi
    beyond_air = pvlib.irradiance.get_extra_radiation(weather.index)
    yields = []
    for plane in zip(tilt, azimuth, strict=True):
        angles = (*plane, sun.apparent_zenith, sun.azimuth)
        light = pvlib.irradiance.get_total_irradiance(
            *angles, weather.dni, weather.ghi, weather.dhi, beyond_air, albedo=0.2, model="perez"
        ).fillna(0)
        glass = pvlib.iam.physical(pvlib.irradiance.aoi(*angles))
        cell = pvlib.temperature.sapm_cell(
            light.poa_global, weather.temp_air, weather.wind_speed, -2.98, -0.0471, 1
        )
        direct = pvlib.pvsystem.pvwatts_dc(
            light.poa_direct * glass + light.poa_diffuse, cell, 1, -0.0037
        )
        yields.append(direct.sum() * (1 - pvlib.pvsystem.pvwatts_losses() / 100))
    site = Site(station["latitude"], weather.ghi.sum() / clear.sum())
    return site, np.where(clear > 150, weather.ghi / clear.clip(150), np.nan), np.array(yields)


def our_yields(site: Site, vertices: int, years: int) -> Floats:
    """kWh a kW and year, for each of the first roofs of grid 0."""
    timeline = Timeline(YEAR.start, 365 * years, 60)
    yields: Floats = pv_per_kw(1, 0, np.arange(vertices), site, timeline).sum(axis=1) / years
    return yields


def cloud_figures(index: Floats) -> Floats:
    """The deviation of days, and correlations at an hour, four hours and a day. NaN is night."""
    hours, days = pd.Series(index), pd.Series(np.nanmean(index.reshape(-1, 24), axis=1))
    return np.array([days.std(), hours.autocorr(1), hours.autocorr(4), days.autocorr(1)])


def our_cloud(site: Site, measured: Floats, years: int = 10) -> Floats:
    """In the same hours of daylight as the measured index."""
    quarters = 96 * YEAR.start.toordinal() + np.arange(96 * 365 * years)
    hourly = cloud(1, 0, quarters, site.mean_index).reshape(-1, 4).mean(axis=1)
    return np.where(np.isnan(np.tile(measured, years)), np.nan, hourly)


def roof_figures(per_kw: Floats) -> Figures:
    """Of hourly output over rating, a row a roof, for a year from 1 August."""
    daily = per_kw.reshape(len(per_kw), -1, 24).sum(axis=2)
    mean, daylight = daily.mean(axis=0), per_kw[:, per_kw.mean(axis=0) > 0.05]
    figures = {
        "kWh a kW and year": np.percentile(daily.sum(axis=1), SPREAD),
        "Highest hour over rating": np.percentile(per_kw.max(axis=1), SPREAD),
        "December and January over June and July": mean[122:184].mean() / mean[304:].mean(),
        "Correlation of two roofs by day": np.median(
            np.atleast_2d(np.corrcoef(daylight))[np.triu_indices(len(per_kw), 1)]
        ),
    }
    return {name: np.atleast_1d(value) for name, value in figures.items()}


def california(roofs_drawn: int) -> tuple[Figures, Figures]:
    """Ours, and those of the measured roofs."""
    table = pd.read_csv(CALIFORNIA, index_col=0).fillna(0)
    ratings = np.array([[float(name.split("_")[1].removesuffix("kw"))] for name in table])
    measured = np.roll(table.to_numpy().T / ratings, -1, axis=1)  # it starts at 23:00
    year = Timeline(date(2016, 8, 1), 365, 60)
    drawn = pv_per_kw(1, 0, np.arange(roofs_drawn), Site(34.1), year)
    return roof_figures(drawn), roof_figures(measured)


def shown(values: Floats) -> str:
    return ", ".join(f"{value:.0f}" if value >= 100 else f"{value:.3g}" for value in values)


def compare(report: Report, ours: Figures, theirs: Figures) -> None:
    for name, values in ours.items():
        report.row(f"  {name}", f"{shown(values)}; measured {shown(theirs[name])}")


def main() -> None:
    print("Three figures are the 10th, 50th and 90th percentiles.")
    with Report() as report:
        for name, file in WEATHER_YEARS.items():
            site, index, theirs = pvlib_year(file, *roofs(1, 0, np.arange(20), 45))
            ours = our_yields(site, 20, 10).mean()
            figure = f"{ours:.0f}; pvlib {theirs.mean():.0f}"
            met = abs(ours / theirs.mean() - 1) < 0.1
            report.row(f"{name}, kWh a kW and year", figure, "within 10%", met)
            label = "Cloud: sd of days; r at 1 h, 4 h and a day"
            drawn = cloud_figures(our_cloud(site, index))
            compare(report, {label: drawn}, {label: cloud_figures(index)})
        report.row(
            "The default site, kWh a kW and year", shown(our_yields(Site(), 50, 10).mean()[None])
        )
        if not has_data("profiles"):
            return
        print("Fontana, California, from its latitude alone")
        compare(report, *california(100))

        measured = read_charges(NORWAY)
        figures, truth = drawn_figures(norwegian_model()), charging_figures(measured.charges)
        print(f"Charging, beside the {len(measured.sites)} users that it was fitted to")
        compare(report, figures, truth)
        report.row("Mean error, fitted", f"{relative_errors(figures, truth).mean():.1%}")
        site_number = np.unique(measured.sites, return_inverse=True)[1]
        for name, number in (("users", np.arange(len(site_number))), ("sites", site_number)):
            model, data = held_out_error(measured, number % 2 == 0)
            report.row(f"Mean error, held-out {name}", f"{model:.1%}; half to half {data:.1%}")


if __name__ == "__main__":
    main()
