"""The MATPOWER case, through an independent parser and pandapower's port of its solver."""

import numpy as np
import pandapower
import pytest
from matpowercaseframes import CaseFrames
from pandapower.converter.matpower import from_mpc

from tests.electrical.grids import SINGLE, bushy, equip
from tests.writers.exports import (
    balanced_voltages,
    in_pandapower,
    kilowatts,
    net_kw,
    solvers_may_warn,
    street,
    with_parallels,
    written,
)

pytestmark = solvers_may_warn
GRIDS = {
    "street": street,
    "parallels": with_parallels,
    "one vertex": lambda: equip([SINGLE]),
    "exporting at 220 V": lambda: equip([bushy(9)], voltage_v=220, pv_share=1, load_scale=0.1),
}


def saved(batch, folder):
    path = folder / "grid_000000.m"
    path.write_bytes(written("matpower", batch))
    return str(path)


@pytest.mark.parametrize("make", GRIDS.values(), ids=GRIDS)
def test_a_case_has_the_power_flow_of_the_pandapower_export(make, tmp_path):
    batch = make()
    case, native = from_mpc(saved(batch, tmp_path)), in_pandapower(batch)
    for net in case, native:
        pandapower.runpp(net, numba=False)
    assert list(case.bus.name) == list(native.bus.name)
    assert case.res_bus.vm_pu.to_numpy()[:-1] == pytest.approx(balanced_voltages(batch), abs=3e-4)
    assert case.res_ext_grid.to_numpy() == pytest.approx(native.res_ext_grid.to_numpy(), rel=1e-3)
    loadings = (net.res_line.loading_percent.to_numpy() for net in (case, native))
    assert next(loadings) == pytest.approx(next(loadings), abs=0.01)


def test_an_optimal_power_flow_buys_what_the_grid_draws(tmp_path):
    batch = street()
    net = from_mpc(saved(batch, tmp_path))
    pandapower.runopp(net, numba=False)
    assert net_kw(batch) < net.res_cost < 1.05 * net_kw(batch)


def test_a_case_keeps_the_parts_of_each_demand_and_the_lengths(tmp_path):
    batch = street()
    case = CaseFrames(saved(batch, tmp_path), allow_any_keys=True)
    parts = np.array(case.parts_mw, float)
    assert case.version == "2"
    assert 1000 * parts.sum(axis=0) == pytest.approx(kilowatts(batch))
    assert parts @ [1, -1, 1] == pytest.approx(case.bus.PD.to_numpy())
    assert np.array(case.length_m, float).ravel() == pytest.approx(batch.electrical.wired.lengths_m)
