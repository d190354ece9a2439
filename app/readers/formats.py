"""Recognise each file by its content, and hand it to its reader."""

from collections.abc import Sequence

from app.core.counts import Counts
from app.core.errors import quoted
from app.readers.interface import FileReport, Reading, ReadLimits, ReadOptions, Upload
from app.readers.job import File, Job
from app.readers.tables import delimited
from app.readers.tables.assembly import assemble


def read_files(uploads: Sequence[Upload], options: ReadOptions, limits: ReadLimits) -> Reading:
    job = Job(options, limits)
    files = [File(upload.name, upload.data) for upload in uploads]
    tables = []
    for file in files:
        found = delimited.read(file, job)
        file.format = "csv" if found else None
        tables += found
    assemble(tables, job)
    counts = [row for file in files for row in file.counts]
    return Reading(
        [network for file in files for network in file.networks],
        Counts.from_rows(counts) if counts else None,
        [FileReport(f.name, f.format, len(f.networks), f.notes) for f in files],
        [f"{quoted(file.name)}: {warning}" for file in files for warning in file.warnings],
    )
