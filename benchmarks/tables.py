"""Reading england's five tables, once and ten times over, and its edges as one workbook."""

import csv
import io
import os
import tracemalloc
from functools import partial

import openpyxl

from app.readers import ReadLimits, ReadOptions, Upload, read_files
from benchmarks.measure import DATA, Report, has_data, rates


def five_tables(copies: int) -> list[Upload]:
    """With each network repeated under new names."""
    uploads = [Upload("cables.csv", (DATA / "england" / "cables.csv").read_bytes())]
    for name in ("edges.csv", "roots.csv", "loads.csv", "transformers.csv"):
        header, *rows = (DATA / "england" / name).read_bytes().splitlines()
        lines = [b"%d_%s" % (copy, row) for copy in range(copies) for row in rows]
        uploads.append(Upload(name, b"\n".join([header, *lines])))
    return uploads


def workbook() -> Upload:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("edges")
    with (DATA / "england" / "edges.csv").open(encoding="utf-8") as table:
        rows = csv.reader(table)
        sheet.append(next(rows))
        for network, start, end, metres, cable in rows:
            sheet.append([network, start, end, float(metres), cable])
    book.save(data := io.BytesIO())
    return Upload("england.xlsx", data.getvalue())


def read(uploads: list[Upload]) -> int:
    read_files(uploads, ReadOptions(root="busbar"), ReadLimits())
    return 1


def cells_by_openpyxl(upload: Upload) -> int:
    book = openpyxl.load_workbook(io.BytesIO(upload.data), read_only=True)
    for _ in book["edges"].iter_rows(values_only=True):
        pass
    return 1


def cpu_seconds() -> float:
    """With those of the process that parses workbooks."""
    return sum(os.times()[:4])


def peak_megabytes(uploads: list[Upload]) -> float:
    tracemalloc.start()
    read(uploads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    if not has_data("england"):
        return
    with Report() as report:
        once, tenfold = five_tables(1), five_tables(10)
        speed = rates({"once": partial(read, once), "tenfold": partial(read, tenfold)}, rounds=2)
        figures = {
            "s": (1 / speed["once"], 1 / speed["tenfold"]),
            "MB": (peak_megabytes(once), peak_megabytes(tenfold)),
        }
        for unit, (small, large) in figures.items():
            figure = f"{small:.1f} {unit}, {large:.1f} {unit}: {large / small:.1f}×"
            report.row("england's five tables, ×1 and ×10", figure, "≤ 13×", large <= 13 * small)
        book = workbook()
        works = {"ours": partial(read, [book]), "openpyxl": partial(cells_by_openpyxl, book)}
        ours, theirs = (1 / rate for rate in rates(works, rounds=1, clock=cpu_seconds).values())
        figure = f"{ours:.1f} s; openpyxl {theirs:.1f} s"
        report.row("england's edges as xlsx", figure, "≤ openpyxl's cells alone", ours <= theirs)


if __name__ == "__main__":
    main()
