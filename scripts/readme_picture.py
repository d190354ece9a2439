"""Draws docs/images/real-and-generated.png: Brazil's networks beside grids of brazil-lv-2."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from app.electrical import Options, WiredTrees
from app.electrical.powerflow import solve
from app.electrical.statistics import FEWEST_CONSUMERS, electrical_statistics
from app.schemas.electrical import ElectricalOptions
from app.services.models import ModelCache
from app.services.wiring import Wirer
from benchmarks.measure import ROOT, has_data
from benchmarks.realism import simulate
from benchmarks.wiring_realism import SETTINGS, load

PRESET, RUNS = "brazil-lv-2", 3000
SIZES = 20, 55, 110
VOLTAGE = ScalarMappable(Normalize(0.9, 1.0), "viridis")
REAL, GENERATED, DESIGNED = "#0072b2", "#d55e00", "#888888"


def typical(wired: WiredTrees, consumers: int) -> WiredTrees:
    """Of the trees nearest to this size, the one whose lowest voltage is the median."""
    near = np.argsort(np.abs(wired.forest.consumers - consumers), kind="stable")
    near = near[: len(near) // 12]
    ranked = near[np.argsort(solve(wired.take(near)).min_voltage_pu, kind="stable")]
    return wired.take(ranked[[len(ranked) // 2]])


def draw_tree(axes: Axes, wired: WiredTrees) -> None:
    forest = wired.forest
    x, y, up = (
        wired.layout.across / forest.consumers[0],
        forest.sum_above(wired.lengths_m),
        forest.up,
    )
    corners = np.array([[x[up], y[up]], [x, y[up]], [x, y]]).transpose(2, 0, 1)
    widths = 0.5 + 2 * np.sqrt(wired.layout.consumers_below / max(SIZES))
    axes.add_collection(LineCollection(list(corners), colors="#9aa7b1", linewidths=widths))
    colours = VOLTAGE.to_rgba(solve(wired).voltage_pu.min(axis=1)[forest.is_leaf])
    axes.scatter(x[forest.is_leaf], y[forest.is_leaf], 13, colours, zorder=3, linewidths=0)
    axes.plot(x[0], 0, "ks", markersize=6, zorder=4)
    title = f"{forest.consumers[0]} consumers, {wired.supplies[wired.supply[0]].rating_kva:g} kVA"
    axes.set_title(title, size=9)
    axes.set(xticks=[], xlim=(-0.03, 1.03))
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def main() -> None:
    if not has_data("brazil") or not (networks := load("brazil").real):
        return
    models = ModelCache(SETTINGS)
    ready = models.resolve(PRESET)
    assert ready.document.wiring is not None
    trees, indices = simulate(ready.model, RUNS), np.arange(RUNS)
    learned, designed = (
        Wirer(ready, ElectricalOptions(equipment=equipment), models)(trees, 0, indices)
        for equipment in ("learned", "designed")
    )
    peak_kw = ready.document.wiring.to_core().defaults["peak_kw"]
    real = networks.wired(Options(peak_kw=peak_kw, chosen=frozenset({"peak_kw"})))

    figure = Figure(figsize=(11, 4.8), layout="constrained")
    left, right = figure.subfigures(1, 2, width_ratios=[2.2, 1], squeeze=False)[0]
    rows = left.subplots(2, len(SIZES), sharey=True)
    for row, wired, label in zip(rows, (real, learned), ("Real", "Generated"), strict=True):
        for axes, consumers in zip(row, SIZES, strict=True):
            draw_tree(axes, typical(wired, consumers))
        row[0].set_ylabel(f"{label}\nmetres from the transformer")
    rows[0][0].invert_yaxis()
    left.colorbar(VOLTAGE, ax=rows, label="Voltage at peak load (pu)", shrink=0.7, aspect=30)
    curves = right.subplots()
    for wired, label, colour in (
        (designed, "Built to a planning rule", DESIGNED),
        (real, "Real networks", REAL),
        (learned, PRESET, GENERATED),
    ):
        drops = electrical_statistics(wired)["worst_drop_percent"]
        curves.ecdf(drops[wired.forest.consumers >= FEWEST_CONSUMERS], label=label, color=colour)
    curves.set(xlim=(0, 7), xlabel="Worst drop at 1 kW a consumer (%)", ylabel="Share at or below")
    curves.spines[["top", "right"]].set_visible(False)
    curves.legend(loc="lower right", frameon=False)
    figure.savefig(ROOT / "docs/images/real-and-generated.png", dpi=110)


if __name__ == "__main__":
    main()
