"""The `peak_kw` that a model takes by default."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from app.core.arrays import Ints
from app.core.rounding import significant
from app.electrical.consumers import coincidence_factor
from app.electrical.options import Options
from app.electrical.powerflow import solve
from app.electrical.real.networks import RealNetworks
from app.electrical.wired import WiredTrees

LoadMeaning = Literal["peak", "coincident", "mean"]

PEAK_KW_RANGE = 0.5, 500.0
MEDIAN_LOADING_PERCENT, LOWEST_PU, SHARE_ABOVE = 60.0, 0.9, 0.9
LOAD_FACTOR = 0.4
"""Assumed: the mean load of very many consumers over their peak."""
_MOST_VERTICES = 30_000
_MOST_TRIALS = 16
_CLOSE_ENOUGH = 0.02


def stated_peak_kw(networks: RealNetworks, meaning: LoadMeaning) -> float:
    """From the loads' powers, of which some must be known."""
    options, known = Options(), networks.load_kw >= 0
    total = math.fsum(networks.load_kw[known])
    counts = np.bincount(networks.forest.tree[known])
    counts = counts[counts > 0]
    worth = {
        "peak": counts,
        "coincident": counts * coincidence_factor(counts, options),
        "mean": counts * options.coincidence * LOAD_FACTOR,
    }
    return total / math.fsum(worth[meaning])


def carried_peak_kw(networks: RealNetworks, options: Options) -> float | None:
    """The largest that keeps the median transformer and nine networks in ten within their limits.

    Only what the files state can set a limit. Without transformers it is at most the usual
    default, and it is None where there are no cables either.
    """
    rated = ~np.isnan(networks.kva)
    if not (rated.any() or networks.has_resistances.any()):
        return None
    chosen = frozenset({"peak_kw", "source_pu"})
    wired = networks.wired(replace(options, chosen=chosen))
    rows = _sample(networks, wired)
    wired, rated, measured = wired.take(rows), rated[rows], networks.has_resistances[rows]
    power_va = wired.consumers.net_va() / options.peak_kw

    def strain(peak_kw: float) -> float:
        """1 at the limit, and about in proportion to the load."""
        flow = solve(wired, power_va * peak_kw)
        loading = np.where(flow.solved, flow.transformer_loading_percent, np.inf)[rated]
        drop = 1 - np.where(flow.solved, flow.min_voltage_pu, 0.0)[measured]
        return max(
            np.quantile(loading, 0.5, method="higher") / MEDIAN_LOADING_PERCENT
            if rated.any()
            else 0.0,
            np.quantile(drop, SHARE_ABOVE, method="inverted_cdf") / (1 - LOWEST_PU)
            if measured.any()
            else 0.0,
            1e-6,
        )

    least, most = PEAK_KW_RANGE[0], PEAK_KW_RANGE[1] if rated.any() else options.peak_kw
    carried, refused, trial = 0.0, math.inf, 1.0
    for _ in range(_MOST_TRIALS):
        found = strain(trial)
        carried, refused = (trial, refused) if found <= 1 else (carried, trial)
        if carried == most or refused == least or 1 - _CLOSE_ENOUGH <= found <= 1:
            break
        trial = trial * (1 - _CLOSE_ENOUGH / 2) / min(found, 10.0)
        if not carried < trial < refused:
            trial = (carried + refused) / 2
        trial = min(max(significant(trial, 3), least), most)
    return carried


def _sample(networks: RealNetworks, wired: WiredTrees) -> Ints:
    """Evenly by size and drop, so that the networks' order has no say."""
    count = len(wired.forest)
    wanted = min(max(count * _MOST_VERTICES // len(wired.forest.parents), 100), count)
    order = np.lexsort((*networks.statistics.values(), networks.forest.consumers))
    rows: Ints = order[(2 * np.arange(wanted) + 1) * count // (2 * wanted)]
    return rows
