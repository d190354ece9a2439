"""The mosaik example: its plain run is our own power flow, and its controller helps."""

import importlib.util
import sys

import numpy as np
import pytest

from gridgrove_client import Client
from tests.realdata import ROOT


@pytest.fixture
def example(monkeypatch):
    """mosaik finds the simulators by their module's name."""
    path = ROOT / "examples/mosaik_charging.py"
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, path.stem, module)
    spec.loader.exec_module(module)
    return module


def test_the_controller_cuts_the_peak_and_every_car_leaves_full(api, example):
    with Client(str(api.base_url), trust_env=False) as client:
        export = example.fetch(client, 1)
        [grid] = client.simulate(seed=1, **example.REQUEST)
    plain, controlled = (example.simulate(export, limit_kw) for limit_kw in (None, 50))

    ours, night = grid.profiles["power_flow"]["series"], slice(48, 144)
    assert plain.transformer_kw == pytest.approx(ours["transformer_kw"][night], abs=0.02)
    assert plain.min_voltage_pu == pytest.approx(ours["min_voltage_pu"][night], abs=0.0005)
    homes_kw = np.sum(list(grid.profiles["load_kw"].values()), axis=0)[night].max()
    assert max(controlled.transformer_kw) < (homes_kw + max(plain.transformer_kw)) / 2
    assert min(controlled.min_voltage_pu) > min(plain.min_voltage_pu)
    assert controlled.charged_kwh == pytest.approx(plain.charged_kwh, rel=0.05)
    assert max(plain.missing_kwh, controlled.missing_kwh) < 0.001
