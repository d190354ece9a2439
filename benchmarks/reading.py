"""Time and peak memory of reading the English networks, once and ten times over.

Run it as `python -m benchmarks.reading`. The data folder is GRIDGROVE_TEST_DATA, or ../shared/data.
"""

import csv
import io
import os
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

from app.core.cleaning import clean_networks
from app.core.counts import Counts
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.spec import PAPER_SPEC
from app.readers import ReadLimits, ReadOptions, Upload, read_files

DATA = Path(os.environ.get("GRIDGROVE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


def tables(copies: int) -> list[Upload]:
    """The three tables, with each network repeated under new names."""
    uploads = []
    for name in ("edges.csv", "roots.csv", "loads.csv"):
        header, *rows = (DATA / "england" / name).read_bytes().splitlines()
        lines = [b"%d_%s" % (copy, row) for copy in range(copies) for row in rows]
        uploads.append(Upload(name, b"\n".join([header, *lines])))
    return uploads


def scripts(copies: int) -> list[Upload]:
    """The same networks as OpenDSS, one file each."""
    lines: dict[str, list[str]] = defaultdict(list)
    edges, roots, loads = (csv.DictReader(io.StringIO(t.data.decode())) for t in tables(1))
    for row in roots:
        lines[row["network"]].append(f"new circuit.c bus1={row['root']} basekv=0.416")
    for n, row in enumerate(edges):
        lines[row["network"]].append(
            f"new line.l{n} bus1={row['from']} bus2={row['to']} length={row['length_m']} units=m"
        )
    for n, row in enumerate(loads):
        lines[row["network"]].append(f"new load.c{n} phases=1 bus1={row['bus']}.1 kv=0.23 kw=1")
    return [
        Upload(f"{copy}/{name}.dss", "\n".join(script).encode())
        for copy in range(copies)
        for name, script in lines.items()
    ]


def split_into_cells(uploads: list[Upload]) -> object:
    """The baseline keeps no row, so that the garbage collector does not slow it down."""
    return [sum(1 for _ in csv.reader(io.StringIO(upload.data.decode()))) for upload in uploads]


def read(uploads: list[Upload]) -> object:
    return read_files(uploads, ReadOptions(), ReadLimits())


def read_and_fit(uploads: list[Upload]) -> object:
    networks = read_files(uploads, ReadOptions(), ReadLimits()).networks
    return fit_igwt(Counts.of(clean_networks(networks).forest), PAPER_SPEC)


def measure(work: Callable[[], object]) -> tuple[float, float]:
    """Processor seconds, the least of three runs; and peak MB in a run that tracing slows down."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def main() -> None:
    if not (DATA / "england").is_dir():
        print(f"Skipped: there is no england folder in {DATA}. Set GRIDGROVE_TEST_DATA.")
        return
    cases = [
        ("csv.reader alone", tables, split_into_cells),
        ("CSV: read", tables, read),
        ("CSV: read, clean, fit", tables, read_and_fit),
        ("OpenDSS: read", scripts, read),
    ]
    baseline: dict[int, float] = {}
    print(f"{'Work':<22}{'Size':>6}{'Input MB':>10}{'Seconds':>9}{'x csv':>7}{'Peak MB':>9}")
    for label, make, work in cases:
        for copies in (1, 10):
            uploads = make(copies)
            size = sum(len(upload.data) for upload in uploads) / 1e6
            seconds, peak = measure(partial(work, uploads))
            ratio = seconds / baseline.setdefault(copies, seconds)
            figures = f"{size:>10.1f}{seconds:>9.2f}{ratio:>7.1f}{peak:>9.0f}"
            print(f"{label:<22}{copies:>5}x{figures}", flush=True)


if __name__ == "__main__":
    main()
