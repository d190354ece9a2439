import numpy as np
import pytest

from app.core.splitting.fitting import fit_splitting
from benchmarks.realism import Comparison, halves, load, simulate
from tests.realdata import needs_data

pytestmark = needs_data


@pytest.mark.parametrize(
    ("country", "target"), [("brazil", 0.08), ("england", 0.13), ("spain", 0.15), ("france", 0.03)]
)
def test_grids_pass_for_real(country, target):
    networks = load(country)
    fit = fit_splitting(networks)
    assert fit.converged
    result = Comparison.of(networks, simulate(fit.model, 2000 if len(networks) < 1000 else 20_000))
    assert result.mean_distance <= target
    assert result.rejected == 0
    assert result.mean_ratios["consumers"] == pytest.approx(1, abs=0.05)
    assert 0.8 <= result.variance_ratios["consumers"] <= 1.25
    assert 0.7 <= result.variance_ratios["height"] <= 1.4
    if len(networks) > 100:
        first, second = halves(networks, np.random.default_rng(0))
        held_out = Comparison.of(second, simulate(fit_splitting(first).model, 5000))
        assert held_out.mean_distance < Comparison.of(second, first).mean_distance + 0.02
