"""How close do generated grids come to real networks? Prints the tables of docs/splitting.md."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.stats import ks_2samp

from app.core.cleaning import clean_networks
from app.core.counts import Counts
from app.core.forest import Forest
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.spec import PAPER_SPEC
from app.core.model import Fit, Model, Size
from app.core.splitting.fitting import fit_splitting
from app.core.statistics import tree_statistics
from app.readers import ReadLimits, ReadOptions, read_files
from benchmarks.measure import country_uploads, has_data

COUNTRIES = ("brazil", "england", "spain", "france")
HELD_OUT = ("brazil", "france")
KINDS: dict[str, Callable[[Forest], Fit]] = {
    "Paper's spec": lambda networks: fit_igwt(Counts.of(networks), PAPER_SPEC),
    "Splitting": fit_splitting,
}
RUNS = 10_000
SPLITS = 5
BATCH_VERTICES = 200_000
MAX_VERTICES = 10_000_000

Row = tuple[str, Iterable[str]]


@dataclass(frozen=True)
class Comparison:
    """For each of the seven statistics: the two-sample KS test, and grids over networks."""

    distances: dict[str, float]
    p_values: dict[str, float]
    mean_ratios: dict[str, float]
    variance_ratios: dict[str, float]

    @classmethod
    def of(cls, networks: Forest, grids: Forest) -> "Comparison":
        real, made = tree_statistics(networks), tree_statistics(grids)
        tests = {name: ks_2samp(real[name], made[name], method="asymp") for name in real}
        return cls(
            {name: float(test.statistic) for name, test in tests.items()},
            {name: float(test.pvalue) for name, test in tests.items()},
            {name: float(made[name].mean() / real[name].mean()) for name in real},
            {name: float(made[name].var(ddof=1) / real[name].var(ddof=1)) for name in real},
        )

    @property
    def mean_distance(self) -> float:
        return float(np.mean(list(self.distances.values())))

    @property
    def rejected(self) -> int:
        return sum(p_value < 0.01 for p_value in self.p_values.values())


def load(country: str) -> Forest:
    uploads = country_uploads(country)
    return clean_networks(read_files(uploads, ReadOptions(), ReadLimits()).networks).forest


def simulate(model: Model, runs: int, size: Size | None = None) -> Forest:
    sampler = model.sampler(size, MAX_VERTICES)
    batches = np.array_split(
        np.arange(runs), 1 + int(runs * sampler.mean_vertices / BATCH_VERTICES)
    )
    return Forest.concatenate([sampler.sample(0, indices) for indices in batches])


def halves(networks: Forest, rng: np.random.Generator) -> tuple[Forest, Forest]:
    first, second = np.array_split(rng.permutation(len(networks)), 2)
    return networks.take(first), networks.take(second)


def print_table(title: str, columns: Iterable[str], rows: Iterable[Row]) -> None:
    head = ["", *columns]
    print(f"\n{title}\n\n| {' | '.join(head)} |\n{'|---' * len(head)}|")
    for label, cells in rows:
        print(f"| {' | '.join([label, *cells])} |")


def report_realism(data: dict[str, Forest], fits: dict[str, list[Fit]]) -> None:
    results = {
        kind: [
            Comparison.of(networks, simulate(fit.model, RUNS))
            for networks, fit in zip(data.values(), fits[kind], strict=True)
        ]
        for kind in KINDS
    }
    rows: list[Row] = [
        (kind, [f"{r.mean_distance:.3f} ({r.rejected})" for r in row])
        for kind, row in results.items()
    ]
    rows += [(f"{kind}: AIC", [f"{fit.aic:,.0f}" for fit in row]) for kind, row in fits.items()]
    print_table("Mean KS distance (statistics rejected at 1%)", data, rows)

    best = results["Splitting"]
    rows = [
        (name, [f"{r.distances[name]:.3f} ({r.p_values[name]:.2f})" for r in best])
        for name in best[0].distances
    ]
    print_table("Splitting: KS distance (p-value)", data, rows)

    rows = [
        (
            f"{kind}: {name}",
            [f"{r.mean_ratios[name]:.2f}, {r.variance_ratios[name]:.2f}" for r in row],
        )
        for kind, row in results.items()
        for name in ("consumers", "height", "largest_degree")
    ]
    print_table("Mean and variance of the grids, over those of the networks", data, rows)


def report_held_out(data: dict[str, Forest]) -> None:
    cells: dict[str, list[str]] = {label: [] for label in ("The first half itself", *KINDS)}
    for country in HELD_OUT:
        distances = []
        for split in range(SPLITS):
            first, second = halves(data[country], np.random.default_rng(split))
            rivals = [first, *(simulate(fit(first).model, RUNS) for fit in KINDS.values())]
            distances.append([Comparison.of(second, rival).mean_distance for rival in rivals])
        for row, values in zip(cells.values(), np.transpose(distances), strict=True):
            row.append(f"{values.mean():.3f} ({values.min():.3f} to {values.max():.3f})")
    title = f"Fitted to one half: mean KS distance to the other, over {SPLITS} random splits"
    print_table(title, HELD_OUT, cells.items())


def report_extrapolation(data: dict[str, Forest], fits: list[Fit]) -> None:
    rows: list[Row] = []
    for label, factor in (("The largest size seen", 1), ("10 times that", 10)):
        cells = []
        for networks, fit in zip(data.values(), fits, strict=True):
            size = factor * int(networks.consumers.max())
            made = tree_statistics(simulate(fit.model, 200, Size("consumers", size, size)))
            names = "consumers", "height", "root_degree", "largest_degree"
            cells.append(", ".join(f"{np.median(made[name]):.0f}" for name in names))
        rows.append((label, cells))
    print_table("Splitting: median consumers, height, root degree and largest degree", data, rows)


def main() -> None:
    if not has_data(*COUNTRIES):
        return
    data = {country: load(country) for country in COUNTRIES}
    fits = {kind: [fit(networks) for networks in data.values()] for kind, fit in KINDS.items()}
    report_realism(data, fits)
    report_held_out(data)
    report_extrapolation(data, fits["Splitting"])


if __name__ == "__main__":
    main()
