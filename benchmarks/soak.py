"""64 clients send mixed requests for five minutes. Every body is compared with an idle server's."""

import asyncio
import json
import random
import sys
import time
from collections import Counter

import numpy as np

from benchmarks.measure import ROOT, Report
from benchmarks.server import Server, connect, serve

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

    return {
        "url": [(f"/models/{model}/grids/1/{n}", None) for model in models for n in range(100)],
        "inline": [("/simulate", {"model": model, "seed": 1, "count": 5}) for model in inline],
        "stream": simulate(count=10_000, format="ndjson") + simulate(count=1000, format="csv"),
        "sized": simulate(count=20, consumers=80) + simulate(consumers=300, electrical=True),
        "zip": simulate(count=20, format="pandapower") + simulate(count=20, format="opendss"),
        "moments": [("/moments", {"model": m, "distribution_up_to": 200}) for m in models],
        "fit": [("/fit", {"networks": networks[n:], "spec": spec}) for n in range(4)],
        "check": [("/check", {"networks": networks, "runs": 1000, "seed": s}) for s in range(4)],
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
