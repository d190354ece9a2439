"""The real grids, which live outside the repository. Tests that read them skip without them."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("GRIDGROVE_TEST_DATA", ROOT.parent / "shared" / "data"))
COUNTRIES = ["brazil", "england", "spain", "france"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no real grid data in {DATA}")


def country_files(country):
    return [DATA / country / f"{table}.csv" for table in ("edges", "roots", "loads")]
