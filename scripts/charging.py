"""Fits the charging model to measured charges, and says whether it equals the shipped one.

The shipped parameters never change, so this writes to build/charging.json.
"""

import argparse
import csv
import gzip
import json
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri
from scipy.stats import rankdata

from app.core.arrays import Bools, Floats, Ints
from app.profiles import charging
from app.profiles.charging import DAY_STARTS_MINUTE, LEVELS, MOST_NIGHTS, Charges, is_weekend
from app.profiles.timeline import DAY_MINUTES, weekday

SHIPPED = Path(charging.__file__).parent / "data" / "charging.json"
SOURCE = (
    "Fitted to the residential charges of Sørensen, Sartori, Lindberg and Andresen, Data in Brief "
    "57, 110883 (doi 10.5281/zenodo.13896176), which are reported to be under CC BY 4.0."
)
LEAST_DAYS = 56
"""A user who is seen for less says too little about their habits."""


@dataclass(frozen=True, eq=False)
class Measured:
    charges: Charges
    """`charger` numbers the users from 0."""
    sites: list[str]
    """For each user."""

    def of_users(self, wanted: Bools) -> "Measured":
        every = self.charges
        kept, number = wanted[every.charger], np.cumsum(wanted) - 1
        columns = number[every.charger[kept]], every.arrival[kept], every.departure[kept]
        sites = [self.sites[user] for user in np.flatnonzero(wanted)]
        return Measured(Charges(*columns, every.kwh[kept]), sites)


def read_charges(path: Path) -> Measured:
    """Those that have an end, of the users who are seen for long enough."""

    def minute(text: str) -> int:
        moment = datetime.fromisoformat(text)
        return moment.toordinal() * DAY_MINUTES + 60 * moment.hour + moment.minute

    with gzip.open(path, "rt", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["plug_out"]]
    rows.sort(key=lambda row: (row["user"], row["plug_in"]))
    _, first, user = np.unique([r["user"] for r in rows], return_index=True, return_inverse=True)
    arrival, departure = (
        np.array([minute(r[key]) for r in rows]) for key in ("plug_in", "plug_out")
    )
    charges = Charges(user, arrival, departure, np.array([float(row["kwh"]) for row in rows]))
    measured = Measured(charges, [rows[row]["location"] for row in first])
    return measured.of_users(np.array([len(days) >= LEAST_DAYS for days in days_seen(charges)]))


def days_seen(charges: Charges) -> list[Ints]:
    """For each user, the days from their first charge to their last."""
    day, _ = _day_and_hours(charges.arrival)
    own = np.split(day, np.flatnonzero(np.diff(charges.charger)) + 1)
    return [np.arange(days[0], days[-1] + 1) for days in own]


def fit(charges: Charges) -> dict[str, Any]:
    """Quantiles of each quantity, and the covariances of its normal scores: a Gaussian copula."""
    overnight = _day_and_hours(charges.departure)[0] > _day_and_hours(charges.arrival)[0]
    daytime, day_habits = _fit_kind(charges, ~overnight, overnight=False)
    nightly, night_habits = _fit_kind(charges, overnight, overnight=True)
    habits = np.vstack((day_habits, night_habits))
    return {
        "source": SOURCE,
        "users": habits.shape[1],
        "charges": len(overnight),
        "daytime": daytime,
        "overnight": nightly,
        "habits_mean": _rounded(habits.mean(axis=1)),
        "habits_scatter": _rounded(np.linalg.cholesky(np.cov(habits))),
        "stay_on": _rounded(_stay_on(charges)),
    }


def _fit_kind(charges: Charges, kept: Bools, *, overnight: bool) -> tuple[dict[str, Any], Floats]:
    """The fields of a `ChargeKind`, and four rows of habits with a column a user."""
    seen, user = days_seen(charges), charges.charger[kept]
    day, arrival = _day_and_hours(charges.arrival[kept])
    last_day, leaving = _day_and_hours(charges.departure[kept])
    end = leaving if overnight else leaving - arrival
    count, spans = np.bincount(user, minlength=len(seen)), [len(days) for days in seen]
    rate = count / spans

    arrival_table, arrival_scores = _by_day_type(arrival, is_weekend(day))
    end_table, end_scores = _by_day_type(end, is_weekend(last_day))
    scores = np.array([arrival_scores, end_scores, _scores(charges.kwh[kept])])
    own = np.array([np.bincount(user, row, len(seen)) for row in scores]) / np.maximum(count, 1)
    kind = {
        "rate": _quantiles(rate),
        "arrival_hours": arrival_table,
        "end_hours": end_table,
        "kwh": _quantiles(charges.kwh[kept]),
        "scatter": np.linalg.cholesky(np.cov(scores - own[:, user])),
    }
    for name, group in (("by_weekday", weekday), ("by_month", charging.month)):
        expected = np.bincount(group(np.concatenate(seen)), np.repeat(rate, spans))
        kind[name] = np.bincount(group(day), minlength=len(expected)) / expected
    return {name: _rounded(table) for name, table in kind.items()}, np.vstack((_scores(rate), own))


def _stay_on(charges: Charges) -> Floats:
    """Of the days with no charge that a car began plugged in, the share that it stayed through."""
    day, last_day = _day_and_hours(charges.arrival)[0], _day_and_hours(charges.departure)[0]
    busy = charges.charger << 32 | day
    chances, stays = np.zeros(2), np.zeros(2)
    for later in range(1, MOST_NIGHTS):
        free = (last_day >= day + later) & ~np.isin(busy + later, busy)
        weekend = is_weekend(day[free] + later).astype(np.int64)
        chances += np.bincount(weekend, minlength=2)
        stays += np.bincount(weekend, (last_day > day + later)[free], 2)
    return stays / chances


def _day_and_hours(minutes: Ints) -> tuple[Ints, Floats]:
    day, minute = np.divmod(minutes - DAY_STARTS_MINUTE, DAY_MINUTES)
    return day, minute / 60


def _by_day_type(values: Floats, weekend: Bools) -> tuple[Floats, Floats]:
    """Quantiles for weekdays and for weekends, and each value's normal score among its own."""
    scores = np.empty(len(values))
    scores[weekend], scores[~weekend] = _scores(values[weekend]), _scores(values[~weekend])
    return np.array([_quantiles(values[~weekend]), _quantiles(values[weekend])]), scores


def _quantiles(values: Floats) -> Floats:
    """The ends are drawn in, so that no table holds one person's record."""
    return np.quantile(values, np.clip(LEVELS, 0.002, 0.998))


def _scores(values: Floats) -> Floats:
    return ndtri((rankdata(values) - 0.5) / len(values))


def _rounded(values: ArrayLike) -> Any:
    return (np.asarray(values).round(3) + 0.0).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "charges", type=Path, help="gzipped CSV: location,user,plug_in,plug_out,kwh"
    )
    document = fit(read_charges(parser.parse_args().charges).charges)
    output = Path("build/charging.json")
    output.parent.mkdir(exist_ok=True)
    text = json.dumps(document, indent=1, ensure_ascii=False)
    output.write_text(re.sub(r"(?<=[\d\[,])\s+(?=[-\d\]])", " ", text) + "\n", "utf-8")
    same = document == json.loads(SHIPPED.read_text("utf-8"))
    print(f"{output} {'equals' if same else 'differs from'} the shipped parameters")


if __name__ == "__main__":
    main()
