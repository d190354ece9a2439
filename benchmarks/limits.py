"""Is any small request expensive? Each goes to a fresh server with default settings."""

import asyncio
from typing import Any

from benchmarks.measure import Report
from benchmarks.server import Server, connect, serve

MOST_SECONDS = 15
MOST_MEGABYTES = 1000
Json = dict[str, Any]


def igwt(family: str, means: list[float], variances: list[float] | None = None) -> Json:
    model = {"offspring": [family], "mean": {"form": "table", "params": means}}
    return model | ({"variance": {"form": "table", "params": variances}} if variances else {})


def counts(*rows: tuple[int, int, int]) -> Json:
    return {"counts": [{"generation": n, "offspring": k, "count": c} for n, k, c in rows]}


CRITICAL = igwt("geometric", [0.9999])
LONG = igwt("negative_binomial", [1.0] * 999 + [0.5], [2.0] * 1000)
PATH = igwt("binomial", [0.9999], [0])
HUGE = igwt("negative_binomial", [1e12, 0.5], [1e12])
WILD = igwt("negative_binomial", [3, 0.9], [1e12])
TRIALS = igwt("binomial", [3, 0.9], [5, 5])
EVERYTHING = {"generations": 1000, "covariance": True, "distribution_up_to": 5000}
NESTED: Any = []
for _ in range(900):
    NESTED = [NESTED]

PROBES: dict[str, tuple[str, Json]] = {
    "Moments: all of danish-lv": ("/moments", EVERYTHING),
    "Moments: all of spain-lv": ("/moments", {"model": "spain-lv", **EVERYTHING}),
    "Moments: mean 0.9999": ("/moments", {"model": CRITICAL}),
    "Moments: mean 0.9999, all": ("/moments", {"model": CRITICAL, **EVERYTHING}),
    "Moments: table of 1,000, all": ("/moments", {"model": LONG, **EVERYTHING}),
    "Moments: mean 1e12, all": ("/moments", {"model": HUGE, **EVERYTHING}),
    "Moments: a million trials, all": ("/moments", {"model": TRIALS, **EVERYTHING}),
    "Simulate: mean 0.9999": ("/simulate", {"model": CRITICAL, "count": 900}),
    "Simulate: paths": ("/simulate", {"model": PATH, "count": 900}),
    "Simulate: a path, as pandapower": ("/simulate", {"model": PATH, "format": "pandapower"}),
    "Simulate: mean 1e12": ("/simulate", {"model": HUGE}),
    "Simulate: variance 1e12": ("/simulate", {"model": WILD, "count": 300_000}),
    "Simulate: the largest json": ("/simulate", {"count": 260_000}),
    "Simulate: the largest electrical json": ("/simulate", {"count": 13_000, "electrical": True}),
    "Simulate: 5,000 consumers": ("/simulate", {"consumers": 5000}),
    "Simulate: 5,000 consumers, mean 0.9999": ("/simulate", {"model": CRITICAL, "consumers": 5000}),
    "Simulate: 5,000 consumers, a million trials": (
        "/simulate",
        {"model": TRIALS, "consumers": 5000},
    ),
    "Simulate: 1,900 grids of 5,000 vertices": ("/simulate", {"vertices": 5000, "count": 1900}),
    "Simulate: 1e9 consumers": ("/simulate", {"model": "spain-lv", "consumers": 10**9}),
    "Simulate: 200,000 consumers, as pandapower": (
        "/simulate",
        {"model": "spain-lv", "consumers": 200_000, "format": "pandapower"},
    ),
    "Simulate: 2^53 grids": ("/simulate", {"count": 2**53 - 1, "format": "ndjson"}),
    "Fit: 1e9 offspring": ("/fit", counts((0, 10**9, 1), (1, 0, 10**9))),
    "Fit: 1e12 networks": ("/fit", counts((0, 2, 10**12 // 2), (1, 0, 10**12))),
    "Fit: a path of 2,000": (
        "/fit",
        {"networks": [{"parents": [*range(-1, 2000)]}], "clean": False},
    ),
    "Fit: nesting 900 deep": ("/fit", {"networks": NESTED}),
    "Check: a million runs": ("/check", {"networks": [{"parents": [-1]}], "runs": 10**6}),
    "Check: a report on mean 0.9999": (
        "/check",
        {"model": CRITICAL, "networks": [{"parents": [-1, 0, 0]}], "format": "html"},
    ),
}


async def probe(server: Server, path: str, body: Json) -> int:
    seed = {"seed": 1} if path in ("/simulate", "/check") else {}
    async with connect(server.port) as connection:
        status, _ = await asyncio.wait_for(connection.call(path, body | seed), 10 * MOST_SECONDS)
    return status


def main() -> None:
    with Report() as report:
        for label, request in PROBES.items():
            with serve() as server:
                before = sum(server.process.cpu_times()[:2])
                status = asyncio.run(probe(server, *request))
                seconds = sum(server.process.cpu_times()[:2]) - before
                peak = server.peak_megabytes()
            met = status < 500 and seconds < MOST_SECONDS and peak < MOST_MEGABYTES
            target = f"< {MOST_SECONDS} s, {MOST_MEGABYTES} MB"
            report.row(label, f"{status}, {seconds:5.1f} s, {peak:4.0f} MB", target, met)


if __name__ == "__main__":
    main()
