"""Generated homes against measured ones: in sample, on held-out homes, and at a finer step.

Each figure is the model's statistic over the data's, less 1, in percent.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from app.profiles.demand import DemandModel, Meters
from app.profiles.demand.fitting import compare, fit_demand
from app.profiles.demand.statistics import statistics, tolerance
from app.readers import ReadLimits, Upload
from app.readers.meters import MeterOptions, read_meters
from app.schemas.demand_model import DemandDocument
from benchmarks.measure import DATA, Report, has_data

SEEDS = range(1, 11)
SETS = {
    "London": "london/load_30min.csv.gz",
    "Switzerland": "switzerland/load_15min.csv.gz",
    "California": "california/load_60min.csv.gz",
}
"""Under DATA/profiles. A set that is not there is skipped."""


def read(name: str) -> Meters:
    upload = Upload(name, (DATA / "profiles" / name).read_bytes())
    return read_meters([upload], MeterOptions(unit="kW"), ReadLimits(), 10**9).meters


def fitted(meters: Meters) -> DemandModel:
    return DemandDocument.from_core(fit_demand(meters)).build()


def errors(model: DemandModel, meters: Meters, seeds: Iterable[int]) -> dict[str, list[float]]:
    runs = [compare(model, meters, seed) for seed in seeds]
    return {name: [run[name][1] / run[name][0] - 1 for run in runs] for name in runs[0]}


def show(label: str, meters: Meters, report: Report) -> None:
    even, odd = (replace(meters, kw=meters.kw[first::2]) for first in (0, 1))
    coarse = Meters(
        meters.start, 2 * meters.step_minutes, (meters.kw[:, ::2] + meters.kw[:, 1::2]) / 2
    )
    own = errors(fitted(meters), meters, SEEDS)
    held_out = errors(fitted(even), odd, SEEDS[:3])
    finer = errors(fitted(coarse), meters, SEEDS[:3]) if coarse.step_minutes <= 60 else {}
    data, seen, unseen = statistics(meters), statistics(even), statistics(odd)
    halves = {name: [seen[name] / unseen[name] - 1] for name in unseen}
    print(f"\n{label}: {len(meters.kw)} homes, {meters.days} days, {meters.step_minutes} minutes")
    print(f"{'':<28}    data    mean   worst held out  halves   finer")
    for name, figures in own.items():
        columns = (
            figures,
            [max(figures, key=abs)],
            *(c.get(name) for c in (held_out, halves, finer)),
        )
        cells = "".join(f"{100 * np.mean(c):>+8.0f}" if c else f"{'-':>8}" for c in columns)
        print(f"{name:<28}{data[name]:>8.3g}{cells}")
    within = np.all([np.abs(figures) <= tolerance(name) for name, figures in own.items()], axis=0)
    is_met = all(abs(np.mean(figures)) <= tolerance(name) for name, figures in own.items())
    figure = f"{within.sum()} of {len(SEEDS)} seeds"
    report.row(f"{label}: all within 15%, or 30%", figure, "the mean over seeds", is_met)


def main() -> None:
    if not has_data("profiles"):
        return
    with Report() as report:
        for label, name in SETS.items():
            if (DATA / "profiles" / name).exists():
                show(label, read(name), report)


if __name__ == "__main__":
    main()
