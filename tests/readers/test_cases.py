"""Runs every folder under `cases`: its files are the upload, and `expected.json` the result.

That file has `why`, any `options`, and either `networks` (the sorted vertices, consumers and height
of each) with any `total_length_m`, or `refusal_names`, a word that the refusal must contain.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from app.core.errors import InputError
from app.readers import Upload
from app.schemas.networks import UploadOptions
from app.services.networks import read
from app.settings import Settings
from tests.readers.helpers import size

ROOT = Path(__file__).with_name("cases")
CASES = sorted(path.parent.relative_to(ROOT).as_posix() for path in ROOT.rglob("expected.json"))


@pytest.mark.parametrize("case", CASES)
def test_case(case):
    folder = ROOT / case
    expected = json.loads((folder / "expected.json").read_text())
    uploads = [
        Upload(path.relative_to(folder).as_posix(), path.read_bytes())
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.name != "expected.json"
    ]
    options = UploadOptions.model_validate(expected.get("options", {}))
    if "refusal_names" in expected:
        with pytest.raises(InputError, match=expected["refusal_names"]):
            read(uploads, options, Settings())
        return
    networks = read(uploads, options, Settings()).networks
    assert sorted(list(size(n.parents)) for n in networks) == expected["networks"], expected["why"]
    if "total_length_m" in expected:
        lengths = np.array([m for n in networks for m in n.lengths_m or ()], dtype=float)
        assert np.nansum(lengths) == pytest.approx(expected["total_length_m"]), expected["why"]
