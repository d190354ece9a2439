"""How much PV can a grid take, and do generated grids give the same answer as real networks?

Every consumer gets the same PV, on its own phases, at a moment with no load. Given real networks,
the study fits a model to them, and runs on the networks and on the model's grids alike.

Needs a running gridgrove, gridgrove-client, power-grid-model and matplotlib; Dask is optional.
"""

import argparse
import csv
import os
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter
from power_grid_model import PowerGridModel, initialize_array
from power_grid_model.errors import IterationDiverge, SparseMatrixError
from power_grid_model.utils import json_deserialize

from gridgrove_client import Client, GridgroveError

MODEL = "brazil-lv-2"
ELECTRICAL = {"pv_share": 1, "pv_kw": 1, "load_scale": 0, "source_pu": 1}
"""1 kW of PV on every roof, which the study scales, and no load."""
MAX_VOLTAGE_PU = 1.03
PV_RANGE_KW = 0.01, 1000.0
PERCENTILES = 10, 50, 90
FEWEST_CONSUMERS = 2
"""For the plot and the table. A grid of one consumer is a transformer, with no cable."""
SHARD = 10
COLOURS = {"generated": "#d55e00", "real": "#0072b2"}

Row = dict[str, Any]


def hosting_capacity(file: bytes) -> Row:
    """The most kW that every consumer can feed in at once, and the limit that more would break."""
    data = json_deserialize(file)
    solver, units = PowerGridModel(data), data["asym_gen"]
    pv = initialize_array("update", "asym_gen", len(units))
    pv["id"] = units["id"]

    def broken_limit(kw: float) -> str | None:
        pv["p_specified"] = kw * units["p_specified"]
        solver.update(update_data={"asym_gen": pv})
        try:
            result = solver.calculate_power_flow(symmetric=False)
        except (IterationDiverge, SparseMatrixError):
            return "voltage"
        if result["node"]["u_pu"].max() > MAX_VOLTAGE_PU:
            return "voltage"
        branches = [kind for kind in ("line", "transformer") if kind in result]
        return next((kind for kind in branches if result[kind]["loading"].max() > 1), None)

    (low, high), limit = PV_RANGE_KW, "none"
    while high > 1.002 * low:
        middle = (low * high) ** 0.5
        if broken := broken_limit(middle):
            high, limit = middle, broken
        else:
            low = middle
    return {"consumers": len(units), "kw": round(low, 3), "limit": limit}


def study(source: str, save_zip: Callable[[Path], object]) -> list[Row]:
    """Of each file in a zip for power-grid-model, whether it holds grids or real networks."""
    with TemporaryDirectory() as folder:
        save_zip(path := Path(folder, "files.zip"))
        with ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name != "manifest.json"]
            return [
                {"source": source, "file": name, **hosting_capacity(archive.read(name))}
                for name in names
            ]


def study_grids(client: Client, model: Any, options: dict[str, Any], indices: range) -> list[Row]:
    """One shard. A grid depends only on its seed and index, so shards can run anywhere."""
    request = {"format": "power_grid_model", "electrical": ELECTRICAL, **options}
    request |= {"start": indices.start, "count": len(indices)}
    return study("generated", lambda path: client.download(path, model, **request))


def study_networks(client: Client, files: list[Path]) -> list[Row]:
    convert = partial(client.convert, files, format="power_grid_model", electrical=ELECTRICAL)
    return study("real", convert)


def run(task: Callable[[range], list[Row]], count: int, scheduler: str | None) -> list[Row]:
    shards = [range(start, min(start + SHARD, count)) for start in range(0, count, SHARD)]
    if scheduler is None:
        return [row for shard in shards for row in task(shard)]
    from distributed import Client as Cluster

    with Cluster(scheduler) as cluster:
        return [row for rows in cluster.gather(cluster.map(task, shards)) for row in rows]


def by_source(rows: list[Row]) -> dict[str, list[Row]]:
    rows = [row for row in rows if row["consumers"] >= FEWEST_CONSUMERS] or rows
    groups = {source: [row for row in rows if row["source"] == source] for source in COLOURS}
    return {source: group for source, group in groups.items() if group}


def report(rows: list[Row]) -> None:
    print(f"kW a consumer{''.join(f'{p:>7}%' for p in PERCENTILES)}  limited by")
    for source, group in by_source(rows).items():
        points = np.percentile([row["kw"] for row in group], PERCENTILES)
        limits = Counter(row["limit"] for row in group).most_common()
        shares = ", ".join(f"{name} {count / len(group):.0%}" for name, count in limits)
        print(f"{source:<13}{''.join(f'{kw:8.2f}' for kw in points)}  {shares}")


def plot(rows: list[Row], path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    spread, sizes = figure.subplots(1, 2, sharey=True, width_ratios=[2, 3])
    for source, group in by_source(rows).items():
        kw, colour = [row["kw"] for row in group], COLOURS[source]
        label = f"{len(group):,} {source} {'networks' if source == 'real' else 'grids'}"
        spread.ecdf(kw, orientation="horizontal", color=colour, label=label, linewidth=2)
        spread.plot(np.divide(PERCENTILES, 100), np.percentile(kw, PERCENTILES), "o", color=colour)
        sizes.scatter([row["consumers"] for row in group], kw, s=12, alpha=0.5, color=colour, lw=0)
    spread.set(xlabel="Share at or below", ylabel="Hosting capacity (kW a consumer)", yscale="log")
    spread.legend(loc="upper left", frameon=False)
    sizes.set(xlabel="Consumers", xscale="log")
    for axis in spread.yaxis, sizes.xaxis:
        axis.set_major_formatter(FormatStrFormatter("%g"))
    for axes in spread, sizes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(f"PV on every roof, until {MAX_VOLTAGE_PU} pu or an overload")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description="PV hosting capacity over many grids.")
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="of gridgrove")
    parser.add_argument("--networks", type=Path, nargs="+", metavar="FILE", help="real networks")
    parser.add_argument("--model", help=f"by default one fitted to the networks, or else {MODEL}")
    parser.add_argument("--count", type=int, default=1000, help="how many grids")
    parser.add_argument("--consumers", type=int, help="in each grid; by default as they come")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on")
    parser.add_argument(
        "--output", type=Path, default="hosting-capacity.png", help="the plot; a CSV goes beside it"
    )
    args = parser.parse_args()
    if args.count < 1:
        parser.error("--count must be at least 1")
    if args.output.suffix not in (".png", ".pdf", ".svg"):
        parser.error("--output must end in .png, .pdf or .svg")
    args.output.parent.mkdir(parents=True, exist_ok=True)
    with Client(args.url, os.environ.get("GRIDGROVE_API_KEY")) as client:
        try:
            rows = study_networks(client, args.networks) if args.networks else []
            model = args.model or (client.fit(args.networks)["model"] if args.networks else MODEL)
            options = {"seed": args.seed, "consumers": args.consumers}
            rows += run(partial(study_grids, client, model, options), args.count, args.scheduler)
        except (GridgroveError, OSError) as error:
            raise SystemExit(f"Error: {error}") from None
    with args.output.with_suffix(".csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    report(rows)
    plot(rows, args.output)


if __name__ == "__main__":
    main()
