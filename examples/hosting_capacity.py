"""How much does a grid's PV hosting capacity depend on its topology?

Every grid has as many consumers and the same transformer, and every consumer gets the same PV.
Each tree gets cables sized for it, and is solved twice: with one length for all mains and one for
all service cables, so that it is the trees that differ, and with lengths drawn at random.

Needs a running gridgrove, gridgrove-client, power-grid-model and matplotlib; Dask is optional.
"""

import argparse
import csv
import os
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from power_grid_model import PowerGridModel, initialize_array
from power_grid_model.errors import IterationDiverge
from power_grid_model.utils import json_deserialize

from gridgrove_client import Client, Grid, GridgroveError

MODEL = "danish-lv"
ELECTRICAL = {"three_phase_share": 1, "pv_share": 1, "load_scale": 0}
"""A balanced grid with PV on every roof, at a moment with no load."""
EQUAL_LENGTHS = {
    "mains": {"median_m": 47, "log_sd": 0, "max_m": 47},
    "services": {"median_m": 19, "log_sd": 0, "max_m": 19},
}
"""The means of the default laws, from which the other run draws."""
MAX_VOLTAGE_PU = 1.03
MAX_PV_KW = 20.0
SHARD = 10
CASES = {"equal": ("Equal lengths", "#1b6ca8"), "drawn": ("Drawn lengths", "#d9822b")}

Row = dict[str, Any]


def hosting_capacity(grid: Grid) -> tuple[float, str]:
    """The most kW that every consumer can feed in at once, and the limit that more would break."""
    data = json_deserialize(grid.export("power_grid_model").decode())
    solver = PowerGridModel(data)
    pv = initialize_array("update", "asym_gen", len(data["asym_gen"]))
    pv["id"] = data["asym_gen"]["id"]

    def broken_limit(kw: float) -> str | None:
        pv["p_specified"] = 1000 * kw / 3
        solver.update(update_data={"asym_gen": pv})
        try:
            result = solver.calculate_power_flow()
        except IterationDiverge:
            return "voltage"
        if result["node"]["u_pu"].max() > MAX_VOLTAGE_PU:
            return "voltage"
        return next((k for k in ("line", "transformer") if result[k]["loading"].max() > 1), None)

    low, high, limit = 0.0, MAX_PV_KW, "none"
    while high - low > 0.001:
        middle = (low + high) / 2
        if broken := broken_limit(middle):
            high, limit = middle, broken
        else:
            low = middle
    return round(low, 3), limit


def mean_consumer_depth(parents: list[int]) -> float:
    depths = [0]
    for parent in parents[1:]:
        depths.append(depths[parent] + 1)
    return float(np.delete(depths, parents[1:]).mean())  # a consumer is nobody's parent


def study(client: Client, seed: int, consumers: int, indices: range) -> list[Row]:
    """One shard. A grid depends only on its seed and index, so shards can run anywhere."""
    model = next(preset["model"] for preset in client.models() if preset["name"] == MODEL)
    simulate = partial(
        client.simulate,
        seed=seed,
        start=indices.start,
        count=len(indices),
        consumers=consumers,
        electrical=ELECTRICAL,
    )
    rows = []
    pairs = zip(simulate(model | {"lengths": EQUAL_LENGTHS}), simulate(model), strict=True)
    for equal, drawn in pairs:  # lengths do not change the tree
        row: Row = {"index": equal.index, "depth": mean_consumer_depth(equal.parents)}
        row["equal_kw"], row["equal_limit"] = hosting_capacity(equal)
        row["drawn_kw"], row["drawn_limit"] = hosting_capacity(drawn)
        rows.append(row)
    return rows


def run(task: Callable[[range], list[Row]], count: int, scheduler: str | None) -> list[Row]:
    shards = [range(start, min(start + SHARD, count)) for start in range(0, count, SHARD)]
    if scheduler is None:
        return [row for shard in shards for row in task(shard)]
    from distributed import Client as Cluster

    with Cluster(scheduler) as cluster:
        return [row for rows in cluster.gather(cluster.map(task, shards)) for row in rows]


def report(rows: list[Row]) -> None:
    print("kW a consumer    min     5%  median    95%    max  limited by")
    for case in CASES:
        points = np.percentile([row[f"{case}_kw"] for row in rows], [0, 5, 50, 95, 100])
        limits = Counter(row[f"{case}_limit"] for row in rows).most_common()
        cells = "{:7.2f}{:7.2f}{:8.2f}{:7.2f}{:7.2f}".format(*points)
        print(f"{case} lengths{cells}  " + ", ".join(f"{name} {n}" for name, n in limits))


def plot(rows: list[Row], consumers: int, path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    spread, shape = figure.subplots(1, 2, sharey=True, width_ratios=[2, 3])
    for case, (label, colour) in CASES.items():
        kw = [row[f"{case}_kw"] for row in rows]
        spread.ecdf(kw, orientation="horizontal", color=colour, label=label, linewidth=2)
    kw = [row["equal_kw"] for row in rows]
    low, high = np.percentile(kw, [5, 95])
    shape.scatter([row["depth"] for row in rows], kw, s=14, alpha=0.6, color=CASES["equal"][1])
    spread.set(xlabel="Share of grids at or below", ylabel="Hosting capacity (kW a consumer)")
    spread.legend(loc="lower right", frameon=False)
    shape.set(xlabel="Mean consumer depth (cables from the transformer), equal lengths")
    shape.set_ylim(bottom=0)
    for axes in spread, shape:
        axes.axhspan(low, high, color=CASES["equal"][1], alpha=0.08, linewidth=0)
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(
        f"{len(rows)} {MODEL} trees of {consumers} consumers: with equal cable lengths, "
        f"9 in 10 host {low:.1f} to {high:.1f} kW of PV a consumer"
    )
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description="PV hosting capacity over many topologies.")
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="of gridgrove")
    parser.add_argument("--count", type=int, default=500, help="how many trees")
    parser.add_argument("--consumers", type=int, default=30, help="in each grid")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on")
    parser.add_argument(
        "--output", type=Path, default="hosting-capacity.png", help="the plot; a CSV goes beside it"
    )
    args = parser.parse_args()
    if args.count < 1 or args.consumers < 2:
        parser.error("--count must be at least 1, and --consumers at least 2")
    if args.output.suffix not in (".png", ".pdf", ".svg"):
        parser.error("--output must end in .png, .pdf or .svg")
    args.output.parent.mkdir(parents=True, exist_ok=True)
    with Client(args.url, os.environ.get("GRIDGROVE_API_KEY")) as client:
        try:
            rows = run(
                partial(study, client, args.seed, args.consumers), args.count, args.scheduler
            )
        except GridgroveError as error:
            raise SystemExit(f"Error: {error}") from None
    with args.output.with_suffix(".csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    report(rows)
    plot(rows, args.consumers, args.output)


if __name__ == "__main__":
    main()
