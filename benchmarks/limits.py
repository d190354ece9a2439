"""Is any small request expensive, and does a long one stop when its client leaves?

Each goes to a fresh server with default settings. Words on the command line choose among them.
"""

import asyncio
import sys
import time
from contextlib import suppress
from typing import Any

from benchmarks.measure import Report
from benchmarks.server import Form, Server, connect, meter_readings, serve, wired_examples

MOST_SECONDS = 15
MOST_MEGABYTES = 1000
MOST_SECONDS_ALONE = 2
"""Of work after the client has left."""
Json = dict[str, Any]
Request = tuple[str, Json | Form]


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

NEVER = {"min_voltage_pu": {"min": 2}}
YEARS = {"days": 1098, "step_minutes": 15}
TREES = [{"parents": [-1, *[0] * (2 + n % 7), 1, 1]} for n in range(40)]


def learned(**fields: object) -> Request:
    return "/simulate", {"model": "england-lv-2", **fields}


PROBES: dict[str, Request] = {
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
    "Wiring: 100,000 consumers": learned(consumers=100_000, format="summary"),
    "Wiring: the largest json": learned(count=900, details=True),
    "Wiring: ten times the load": learned(
        count=2000, format="summary", electrical={"load_scale": 10.0}
    ),
    "Wiring: learned, on paths": learned(
        model=PATH, count=10, format="summary", electrical={"equipment": "spain-lv-2"}
    ),
    "Finding: a condition that no grid meets": learned(where=NEVER),
    "Finding: no such hosting capacity": learned(where={"hosting_capacity_kw": {"min": 1e9}}),
    "Finding: no such year": learned(
        where={"profiles_min_voltage_pu": {"min": 2}}, profiles={"days": 365}, consumers=50
    ),
    "Finding: the weakest of 2^53": learned(weakest_of=2**53 - 1),
    "Finding: hosting, 100,000 consumers": learned(
        consumers=100_000, hosting_capacity=True, format="summary"
    ),
    "Profiles: three years of a grid": learned(consumers=40, profiles=YEARS),
    "Profiles: three years, as OpenDSS": learned(consumers=100, profiles=YEARS, format="opendss"),
    "Profiles: a day of 50,000 consumers": learned(
        consumers=50_000, profiles=True, format="ndjson"
    ),
    "Profiles: the largest json": ("/profiles", {"homes": 10_000, "days": 10}),
    "Profiles: everything as json": ("/profiles", {"homes": 10_000, **YEARS}),
    "Profiles: a fit to a year of 5 homes": ("/profiles/fit", meter_readings(5, 8760)),
    "Profiles: a fit across a century's gap": ("/profiles/fit", meter_readings(50, 500, 876_000)),
    "Profiles: a fit to 5,000 homes' one day": ("/profiles/fit", meter_readings(5000, 24)),
    "Uploads: a fit with wiring": ("/fit/files", wired_examples()),
    "Uploads: a held-out report": ("/check/files", wired_examples(holdout=True, format="html")),
    "Uploads: as pandapower": ("/networks/read", wired_examples(format="pandapower")),
    "Holdout: nearly all": ("/check", {"networks": TREES, "holdout": 0.999}),
    "Totals: 1e9 vertices": ("/fit", {"totals": [[1, 1000, 10**6, 10**9], [1, 2]]}),
    "Totals: 2,000 generations": ("/fit", {"totals": [[1, *[2] * 2000], [1, 2]]}),
    "Totals: 300 large networks": ("/fit", {"totals": [[1, 9, 90 + n, 900] for n in range(300)]}),
    "Sizes: up to 100,000": ("/fit", {"sizes": [*range(1, 10**5, 50)], "base": "spain-lv-2"}),
}

LEFT: dict[str, Request] = {
    "Left: a stream": learned(count=10**6, format="ndjson"),
    "Left: a summary": learned(count=10**5, format="summary", hosting_capacity=True),
    "Left: a search": learned(where=NEVER, search_limit=10**5),
    "Left: the weakest of many": learned(weakest_of=10**5),
    "Left: years of profiles": learned(consumers=100, count=99, profiles=YEARS, format="summary"),
    "Left: 10,000 homes": ("/profiles", {"homes": 10_000, "format": "csv", **YEARS}),
    "Left: a fit to meters": ("/profiles/fit", meter_readings(200, 8760)),
    "Left: a held-out check": ("/check/files", wired_examples(holdout=True, runs=100_000)),
}
"""Work that may rightly take long. Its client leaves once the server has spent a second on it."""


async def probe(server: Server, path: str, body: Json | Form) -> int:
    if isinstance(body, dict) and path in ("/simulate", "/check", "/profiles"):
        body = body | {"seed": 1}
    async with connect(server.port) as connection:
        status, _ = await asyncio.wait_for(connection.call(path, body), 20 * MOST_SECONDS)
    return status


async def leave(server: Server, request: Request) -> bool:
    """Whether the request was still being worked on."""
    before, call = server.seconds(), asyncio.create_task(probe(server, *request))
    while server.seconds() < before + 1 and not call.done():
        await asyncio.sleep(0.05)
    was_running = call.cancel()
    with suppress(asyncio.CancelledError):
        await call
    return was_running


def seconds_until_idle(server: Server) -> float:
    start, last = server.seconds(), -1.0
    while (now := server.seconds()) > last + 0.02 and now < start + MOST_SECONDS:
        last = now
        time.sleep(1)
    return now - start


def report_cost(report: Report, label: str, server: Server) -> None:
    before = server.seconds()
    status = asyncio.run(probe(server, *PROBES[label]))
    seconds, peak = server.seconds() - before, server.peak_megabytes()
    met = status < 500 and seconds < MOST_SECONDS and peak < MOST_MEGABYTES
    target = f"< {MOST_SECONDS} s, {MOST_MEGABYTES} MB"
    report.row(label, f"{status}, {seconds:5.1f} s, {peak:4.0f} MB", target, met)


def report_leaving(report: Report, label: str, server: Server) -> None:
    was_running, seconds = asyncio.run(leave(server, LEFT[label])), seconds_until_idle(server)
    figure = f"stops after {seconds:.1f} s" if was_running else "ended before the client left"
    met = was_running and seconds < MOST_SECONDS_ALONE
    report.row(label, figure, f"< {MOST_SECONDS_ALONE} s", met)


def main() -> None:
    with Report() as report:
        for labels, measure in (PROBES, report_cost), (LEFT, report_leaving):
            for label in labels:
                if any(word in label for word in sys.argv[1:] or [""]):
                    with serve() as server:
                        measure(report, label, server)


if __name__ == "__main__":
    main()
