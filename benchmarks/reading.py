"""Time and peak memory of reading the English networks, once and ten times over."""

import csv
import io
import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from app.core.cleaning import clean_networks
from app.core.counts import Counts
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.spec import PAPER_SPEC
from app.readers import ReadLimits, ReadOptions, Upload, read_files
from benchmarks.measure import Report, Work, country_uploads, has_data, rates


def tables(copies: int) -> list[Upload]:
    """The three tables, with each network repeated under new names."""
    uploads = []
    for table in country_uploads("england"):
        header, *rows = table.data.splitlines()
        lines = [b"%d_%s" % (copy, row) for copy in range(copies) for row in rows]
        uploads.append(Upload(table.name, b"\n".join([header, *lines])))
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
    cases = {
        "csv.reader alone": (tables, split_into_cells),
        "CSV: read": (tables, read),
        "CSV: read, clean, fit": (tables, read_and_fit),
        "OpenDSS: read": (scripts, read),
    }
    with Report() as report:
        for copies in 1, 10:
            works = {
                name: partial(once, work, make(copies)) for name, (make, work) in cases.items()
            }
            found = rates(works, rounds=9 if copies == 1 else 2)
            for name, rate in found.items():
                ratio = found["csv.reader alone"] / rate
                figure = f"{1 / rate:.2f} s, {ratio:.1f}×, {peak_megabytes(works[name]):.0f} MB"
                target = "≤ 20×" if name.startswith("CSV") else ""
                report.row(f"england ×{copies}, {name}", figure, target, not target or ratio <= 20)


if __name__ == "__main__":
    main()
