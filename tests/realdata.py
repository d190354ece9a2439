"""The real grids, which live outside the repository. Tests that read them skip without them."""

import pytest

from benchmarks.measure import DATA, tables
from benchmarks.measure import ROOT as ROOT

COUNTRIES = ["brazil", "england", "spain", "france"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no real grid data in {DATA}")


def country_files(country, *, wiring=False):
    return [DATA / country / f"{table}.csv" for table in tables(wiring=wiring)]
