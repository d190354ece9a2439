"""Adds real networks' names to their summary."""

import csv
import io
from collections.abc import Sequence

from app.writers.batch import printable


def with_names(columns: Sequence[str], rows: bytes, names: Sequence[str]) -> bytes:
    """The whole CSV, with a last column `network`."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*columns, "network"])
    for row, name in zip(csv.reader(rows.decode().splitlines()), names, strict=True):
        cell = printable(name)
        # A spreadsheet would run a cell that begins like a formula.
        writer.writerow([*row, f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) else cell])
    return text.getvalue().encode()
