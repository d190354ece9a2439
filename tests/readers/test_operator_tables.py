import numpy as np
import pytest

from app.core.cleaning import clean_networks
from tests.readers.helpers import read, size, trees
from tests.readers.layouts import TRIALS
from tests.readers.layouts.doubted import DOUBTED


@pytest.mark.parametrize("name", TRIALS)
def test_the_same_networks_in_any_layout(name):
    trial = TRIALS[name]
    reading = read(trial.files, **trial.options)
    assert sorted(map(size, trees(reading).values())) == trial.networks
    assert np.nansum(clean_networks(reading.networks).lengths_m) == pytest.approx(trial.metres)


@pytest.mark.parametrize("name", DOUBTED)
def test_a_layout_that_is_not_understood_gets_a_warning(name):
    warning, trial = DOUBTED[name]
    assert warning in " ".join(read(trial.files).warnings)


@pytest.mark.parametrize("name", [name for name in TRIALS if "unknown word" in name])
def test_what_was_inferred_is_said(name):
    reading = read(TRIALS[name].files)
    assert 'If that is wrong, set "columns".' in " ".join(reading.warnings)
    assert any(table.inferred for file in reading.files for table in file.tables)
