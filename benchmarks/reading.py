"""Time and peak memory of reading the English networks, once and ten times over."""

import csv
import io
import json
import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from app.core.cleaning import clean_networks
from app.core.counts import Counts
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.spec import PAPER_SPEC
from app.core.network import Network
from app.readers import ReadLimits, ReadOptions, Upload, read_files
from benchmarks.measure import Report, Work, country_uploads, has_data, rates

_MOST_GROWTH = 15
"""For ten times the input. Larger tables fall out of the processor's caches."""


def tables(copies: int) -> list[Upload]:
    """The three tables, with each network repeated under new names."""
    uploads = []
    for table in country_uploads("england"):
        header, *rows = table.data.splitlines()
        lines = [b"%d_%s" % (copy, row) for copy in range(copies) for row in rows]
        uploads.append(Upload(table.name, b"\n".join([header, *lines])))
    return uploads


def england() -> list[Network]:
    uploads = country_uploads("england", wiring=True)
    return read_files(uploads, ReadOptions(), ReadLimits()).networks


def script(network: Network) -> str:
    cables = {cable: f"k{n}" for n, cable in enumerate(set(network.cables or ())) if cable}
    edges = zip(
        network.sources, network.targets, network.lengths_m or (), network.cables or (), strict=True
    )
    return "\n".join(
        [
            f"new circuit.c bus1={network.root} basekv=0.416",
            *(f"new linecode.{k} r1={c.r1} x1={c.x1} units=km" for c, k in cables.items()),
            *(
                f"new line.l{n} bus1={a} bus2={b} linecode={c and cables[c]} length={m} units=m"
                for n, (a, b, m, c) in enumerate(edges)
            ),
            *(
                f"new load.c{n} phases=1 bus1={bus}.1 kv=0.23 kw=1"
                for n, bus in enumerate(network.loads or ())
            ),
        ]
    )


def pandapower_json(network: Network) -> str:
    def frame(columns: str, rows: list[list[object]]) -> dict[str, object]:
        table = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
        return {"_object": json.dumps(table)}

    buses = dict.fromkeys([network.root, *network.sources, *network.targets])
    index = {bus: at for at, bus in enumerate(buses)}
    edges = zip(
        network.sources, network.targets, network.lengths_m or (), network.cables or (), strict=True
    )
    net = {
        "bus": frame("name vn_kv", [[bus, 0.416] for bus in buses]),
        "line": frame(
            "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km",
            [[index[a], index[b], m / 1000, c and c.r1, c and c.x1] for a, b, m, c in edges],
        ),
        "ext_grid": frame("bus", [[0]]),
        "load": frame("bus p_mw", [[index[bus], 0.001] for bus in network.loads or ()]),
    }
    return json.dumps({"_class": "pandapowerNet", "_object": net})


def circuits(write: Callable[[Network], str], suffix: str, copies: int) -> list[Upload]:
    """The same networks with their cables, one file each."""
    contents = {network.name: write(network).encode() for network in england()}
    return [
        Upload(f"{copy}/{name}{suffix}", content)
        for copy in range(copies)
        for name, content in contents.items()
    ]


def split_into_cells(uploads: list[Upload]) -> object:
    """The baseline keeps no row, so that the garbage collector does not slow it down."""
    return [sum(1 for _ in csv.reader(io.StringIO(upload.data.decode()))) for upload in uploads]


def read(uploads: list[Upload]) -> object:
    return read_files(uploads, ReadOptions(), ReadLimits())


def read_and_fit(uploads: list[Upload]) -> object:
    networks = read_files(uploads, ReadOptions(), ReadLimits()).networks
    return fit_igwt(Counts.of(clean_networks(networks).forest), PAPER_SPEC)


def once(work: Callable[[list[Upload]], object], uploads: list[Upload]) -> int:
    work(uploads)
    return 1


def peak_megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    if not has_data("england"):
        return
    cases: dict[str, tuple[Callable[[int], list[Upload]], Callable[[list[Upload]], object]]] = {
        "csv.reader alone": (tables, split_into_cells),
        "CSV: read": (tables, read),
        "CSV: read, clean, fit": (tables, read_and_fit),
        "OpenDSS: read": (partial(circuits, script, ".dss"), read),
        "pandapower: read": (partial(circuits, pandapower_json, ".json"), read),
    }
    costs: dict[str, list[tuple[float, float]]] = defaultdict(list)
    with Report() as report:
        for copies in 1, 10:
            works = {
                name: partial(once, work, make(copies)) for name, (make, work) in cases.items()
            }
            found = rates(works, rounds=5 if copies == 1 else 1)
            for name, rate in found.items():
                ratio, megabytes = found["csv.reader alone"] / rate, peak_megabytes(works[name])
                costs[name].append((1 / rate, megabytes))
                figure = f"{1 / rate:.2f} s, {ratio:.1f}×, {megabytes:.0f} MB"
                target = "≤ 20×" if name.startswith("CSV") else ""
                report.row(f"england ×{copies}, {name}", figure, target, not target or ratio <= 20)
        for name, (one, ten) in costs.items():
            time, memory = ten[0] / one[0], ten[1] / one[1]
            figure = f"{time:.1f}× the time, {memory:.1f}× the memory"
            met = max(time, memory) <= _MOST_GROWTH
            report.row(f"ten times the input, {name}", figure, f"≤ {_MOST_GROWTH}×", met)


if __name__ == "__main__":
    main()
