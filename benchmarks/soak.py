"""64 clients send mixed requests for five minutes. Every body is compared with an idle server's."""

import asyncio
import json
import random
import sys
import time
from collections import Counter

import numpy as np

from benchmarks.measure import ROOT, Report
from benchmarks.server import Server, connect, meter_readings, serve, wired_examples

CLIENTS = 64
Request = tuple[str, object]


def mixed_requests() -> dict[str, list[Request]]:
    """A client picks a kind, and then one request of that kind."""
    networks = json.loads((ROOT / "examples" / "networks.json").read_text())["networks"]
    models = ["danish-lv", "brazil-lv", "france-lv"]
    inline = [
        {"offspring": ["poisson"], "mean": {"form": "table", "params": [3 + n / 1000, 0.8]}}
        for n in range(1500)  # more than the cache holds
    ]
    spec = {"offspring": ["geometric_zero"], "mean": "root_exponential", "variance": "constant"}

    def simulate(**fields: object) -> list[Request]:
        return [("/simulate", {"model": m, "seed": s, **fields}) for m in models for s in range(4)]

    def learned(**fields: object) -> list[Request]:
        presets = ["brazil-lv-2", "france-lv-2", "spain-lv-2"]
        return [("/simulate", {"model": m, "seed": 1, **fields}) for m in presets]

    weak, sunny = {"min_voltage_pu": {"max": 0.95}}, {"pv_share": 0.3, "ev_share": 0.2}
    totals = [[1, 2 + n % 3, 4 + n % 5, 2 * (n % 4) + 2] for n in range(30)]
    return {
        "url": [(f"/models/{model}/grids/1/{n}", None) for model in models for n in range(100)],
        "inline": [("/simulate", {"model": model, "seed": 1, "count": 5}) for model in inline],
        "stream": simulate(count=10_000, format="ndjson") + simulate(count=1000, format="csv"),
        "sized": simulate(count=20, consumers=80) + simulate(consumers=300, electrical=True),
        "zip": simulate(count=20, format="pandapower") + simulate(count=20, format="opendss"),
        "moments": [("/moments", {"model": m, "distribution_up_to": 200}) for m in models],
        "fit": [("/fit", {"networks": networks[n:], "spec": spec}) for n in range(4)],
        "check": [("/check", {"networks": networks, "runs": 1000, "seed": s}) for s in range(4)],
        "learned": learned(count=10, details=True) + learned(count=5, format="matpower"),
        "summary": learned(count=200, format="summary", hosting_capacity=True),
        "finding": learned(count=3, where=weak) + learned(count=2, weakest_of=200),
        "over time": learned(consumers=40, profiles={"days": 3}, electrical=sunny),
        "demand": [
            *(("/profiles", {"homes": 50, "seed": 1, "format": f}) for f in ("json", "csv")),
            ("/profiles/fit", meter_readings(10, 24 * 14)),
        ],
        "uploads": [
            ("/networks/read", wired_examples(format="opendss", seed=1)),
            ("/fit/files", wired_examples(spec=spec)),
            ("/check/files", wired_examples(spec=spec, holdout=True, runs=200, seed=1)),
        ],
        "from less": [
            ("/fit", {"totals": totals, "spec": spec}),
            ("/fit", {"sizes": [*range(5, 200, 3)], "base": "brazil-lv-2"}),
        ],
        "wrong": [("/fit", {"networks": [{"parents": [0]}]}), ("/models/none", None)],
    }


async def soak(report: Report, server: Server, seconds: float) -> None:
    kinds = mixed_requests()
    expected = {}
    async with connect(server.port) as connection:
        for kind, requests in kinds.items():
            for request in requests:
                expected[id(request)] = answer = await connection.call(*request)
                assert (answer[0] == 200) != (kind == "wrong"), answer
    tally: Counter[str] = Counter()
    stop = time.monotonic() + seconds

    async def client(choose: random.Random) -> None:
        async with connect(server.port) as connection:
            while time.monotonic() < stop:
                request = choose.choice(choose.choice(list(kinds.values())))
                answer = await connection.call(*request)
                right = answer == expected[id(request)]
                if not right and answer[0] != 503:
                    print(f"{request[0]} gave {answer[0]}: {answer[1][:200]!r}")
                tally["right" if right else {500: "500", 503: "busy"}.get(answer[0], "wrong")] += 1

    clients = asyncio.gather(*(client(random.Random(n)) for n in range(CLIENTS)))
    memory = []
    while not clients.done():
        memory.append(server.megabytes())
        await asyncio.sleep(1)
    await clients
    fifths = [float(np.median(part)) for part in np.array_split(memory, 5)]
    report.row("Right answers, and 503s", f"{tally['right']:,} and {tally['busy']:,}")
    faults = tally["500"], tally["wrong"]
    report.row("500s, and wrong bodies", "{} and {}".format(*faults), "none", not any(faults))
    figure = ", ".join(f"{fifth:.0f}" for fifth in fifths) + " MB"
    report.row("Median memory in each fifth", figure, "flat", fifths[-1] < 1.1 * fifths[1])


def main() -> None:
    with Report() as report, serve() as server:
        asyncio.run(soak(report, server, float(sys.argv[1]) if sys.argv[1:] else 300))


if __name__ == "__main__":
    main()
