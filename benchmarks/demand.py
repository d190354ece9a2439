"""Household demand: speed against demandlib, and the server's memory while it streams a year."""

import time
import warnings
from datetime import date

import httpx
import numpy as np
from demandlib import bdew

from app.profiles.demand.noise import even_ranks
from app.services.demand_models import DEMAND_PRESETS
from benchmarks.measure import Report, rates
from benchmarks.server import serve

HOMES = 200


def gridgrove() -> float:
    grids, ranks = np.zeros(HOMES, np.int64), even_ranks(1, HOMES)
    model = DEMAND_PRESETS["london"].model
    start = date(2025, 1, 1)
    return len(
        model.sample(
            1, grids, np.arange(HOMES), start=start, days=365, step_minutes=15, ranks=ranks
        )
    )


def demandlib() -> float:
    """Its standard household, scaled to a year's energy."""
    with warnings.catch_warnings(action="ignore"):
        bdew.ElecSlp(2025).get_scaled_power_profiles({"h0": 3500})
    return 1


def main() -> None:
    with Report() as report:
        ours, theirs = rates({"gridgrove": gridgrove, "demandlib": demandlib}).values()
        report.row("A household-year at 15 minutes, demandlib", f"{1000 / theirs:.0f} ms")
        figure = f"{1000 / ours:.2f} ms, {ours / theirs:.0f} times as fast"
        report.row(
            "A household-year at 15 minutes, gridgrove", figure, "30 times", ours >= 30 * theirs
        )
        body = {"homes": 1000, "days": 365, "step_minutes": 15, "seed": 1, "format": "csv"}
        with serve() as server:
            url, began = f"http://127.0.0.1:{server.port}/profiles", time.perf_counter()
            with httpx.stream("POST", url, json=body, timeout=120, trust_env=False) as response:
                lines = sum(piece.count(b"\n") for piece in response.iter_bytes())
            seconds, peak = time.perf_counter() - began, server.peak_megabytes()
        figure = f"{lines - 1:,} rows in {seconds:.1f} s"
        report.row("1,000 homes for a year, streamed", figure, "35,040 rows", lines == 35_041)
        report.row("The server's peak memory", f"{peak:.0f} MB", "400 MB", peak < 400)


if __name__ == "__main__":
    main()
