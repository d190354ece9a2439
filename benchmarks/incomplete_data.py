"""What a fit loses with only the totals of generations, or with a survey that stops early."""

import time

import numpy as np

from app.core.arrays import Floats
from app.core.cleaning import clean_networks
from app.core.counts import Counts
from app.core.forest import Forest
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.forms import Curve
from app.core.igwt.model import Igwt
from app.core.igwt.process import Process
from app.core.igwt.selection import select_igwt
from app.core.igwt.spec import PAPER_SPEC
from app.core.igwt.totals import Totals
from app.core.model import Fit
from app.core.network import network_from_parents
from app.services.presets import PRESETS
from benchmarks.measure import Report

DANISH = PRESETS["danish-lv"].build()
assert isinstance(DANISH, Igwt)
assert DANISH.process.variance
TRUTH = np.array(DANISH.process.mean.params + DANISH.process.variance.params)
NAMES = "mean.r", "mean.a", "mean.b", "mean.c", "variance.a", "variance.b"
WIDE = Igwt(
    Process(PAPER_SPEC.offspring, Curve("exponential", (14.0, 0.6)), Curve("constant", (30.0,)))
)
"""Its generations have thousands of vertices."""
MARKED_SHARE = 0.1


def grids(count: int, seed: int) -> Forest:
    return DANISH.sampler(None, 10**6).sample(seed, np.arange(count))


def totals_of(forest: Forest) -> Totals:
    trees = np.split(forest.generation, forest.offsets[1:-1])
    return Totals.of([np.bincount(generations).tolist() for generations in trees])


def intervals(fits: list[Fit]) -> tuple[Floats, Floats]:
    """Both ends, for each fit and parameter. Where there is none, they are NaN."""
    ends = np.array([[p.ci95 or (np.nan, np.nan) for p in fit.parameters] for fit in fits])
    return ends[..., 0], ends[..., 1]


def covered(fits: list[Fit]) -> Floats:
    """The percentage for each parameter. One that gets no interval counts as missed."""
    low, high = intervals(fits)
    return np.asarray(100 * ((low <= TRUTH) & (high >= TRUTH)).mean(axis=0))


def spread(shares: Floats) -> str:
    return f"{shares.mean():.1f}% ({shares.min():.1f} to {shares.max():.1f})"


def totals(report: Report, networks: int, repeats: int) -> None:
    whole, summed = [], []
    for seed in range(repeats):
        forest = grids(networks, seed)
        whole.append(fit_igwt(Counts.of(forest), PAPER_SPEC))
        summed.append(fit_igwt(totals_of(forest), PAPER_SPEC))
    share = covered(summed)
    label = f"Coverage in {repeats} fits to totals of {networks:,} grids"
    report.row(label, spread(share), "about 95%", abs(share.mean() - 95) < 3)
    report.row("  with the whole trees", spread(covered(whole)))
    # Each ratio is the median over the fits.
    ratios = np.subtract(*intervals(summed)) / np.subtract(*intervals(whole))
    for name, ratio in zip(NAMES, np.nanmedian(ratios, axis=0), strict=True):
        report.row(f"  width over that with whole trees: {name}", f"{ratio:.2f}×")


def surveys(report: Report, networks: int, repeats: int) -> None:
    """Each vertex but the root is marked by chance, and cleaning drops what lies below it."""
    fits: dict[str, list[Fit]] = {"heeded": [], "ignored": []}
    for seed in range(repeats):
        random, given = np.random.default_rng(seed), []
        for parents in grids(networks, seed):
            network = network_from_parents("", (), parents.tolist())
            network.unsurveyed = [bus for bus in network.targets if random.random() < MARKED_SHARE]
            given.append(network)
        cleaned = clean_networks(given)
        fits["heeded"].append(fit_igwt(Counts.of(cleaned.forest, cleaned.unsurveyed), PAPER_SPEC))
        fits["ignored"].append(fit_igwt(Counts.of(cleaned.forest), PAPER_SPEC))
    for name, found in fits.items():
        sizes = np.array([fit.model.sampler(None, 10**6).mean_vertices for fit in found])
        bias = 100 * (sizes / DANISH.sampler(None, 10**6).mean_vertices - 1)
        error, share = bias.std(ddof=1) / repeats**0.5, covered(found)
        label = f"{repeats} surveys of {networks:,} grids, marks {name}: size"
        figure = f"{bias.mean():+.1f}% ± {error:.1f}"
        if name == "heeded":
            report.row(label, figure, "no bias", abs(bias.mean()) < 3 * error)
            report.row("  coverage", spread(share), "about 95%", abs(share.mean() - 95) < 3)
        else:
            report.row(label, figure)
            report.row("  coverage", spread(share))


def cost(report: Report) -> None:
    wide = WIDE.sampler(None, 10**6).sample(1, np.arange(50))
    for forest in grids(100, 1), grids(2000, 1), wide:
        cells, start = totals_of(forest), time.process_time()
        fit_igwt(cells, PAPER_SPEC)
        between = time.process_time()
        tried = len(select_igwt(cells, None, None, None))
        report.row(
            f"{len(forest):,} grids, totals to {cells.offspring.max():,}, {cells.terms:,} terms",
            f"{between - start:.1f} s; {tried} specs {time.process_time() - between:.1f} s",
        )


def main() -> None:
    with Report() as report:
        totals(report, 100, 200)
        totals(report, 1000, 60)
        surveys(report, 500, 60)
        cost(report)


if __name__ == "__main__":
    main()
