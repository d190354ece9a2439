"""Tools that are too large to install for every run. Each test skips without its tool.

`pip install simbench VeraGridEngine`, and set MATPOWER to its folder, with Octave on the path.
"""

import os
import subprocess

import pandapower
import pytest

from app.writers.formats import file_name
from tests.writers.exports import (
    BALANCED,
    balanced_voltages,
    in_pandapower,
    net_kw,
    solvers_may_warn,
    street,
    with_parallels,
    written,
)

pytestmark = solvers_may_warn
each_grid = pytest.mark.parametrize("make", [street, with_parallels])


@each_grid
def test_simbench_converts_a_balanced_grid_and_back(make):
    simbench, batch = pytest.importorskip("simbench"), make()
    net = simbench.csv_data2pp(simbench.pp2csv_data(in_pandapower(batch, BALANCED)))
    pandapower.runpp(net, numba=False)
    found = net.res_bus.vm_pu[net.bus.vn_kv < 1]
    assert sorted(found) == pytest.approx(sorted(balanced_voltages(batch)), abs=3e-4)


def test_simbench_converts_the_default_export():
    tables = pytest.importorskip("simbench").pp2csv_data(in_pandapower(street()))
    assert (len(tables["Line"]), len(tables["TransformerType"])) == (30, 1)


@each_grid
@pytest.mark.parametrize("name", ["matpower", "pandapower"])
def test_veragrid_opens_and_solves_a_balanced_grid(name, make, tmp_path):
    veragrid, batch = pytest.importorskip("VeraGridEngine"), make()
    path = tmp_path / file_name(name, 0)
    path.write_bytes(written(name, batch, BALANCED))
    grid = veragrid.open_file(str(path))
    voltages = abs(veragrid.power_flow(grid).voltage)
    found = [voltage for voltage, bus in zip(voltages, grid.buses, strict=True) if bus.Vnom < 1]
    assert found == pytest.approx(balanced_voltages(batch), abs=3e-4)


@pytest.mark.skipif("MATPOWER" not in os.environ, reason="MATPOWER is not set")
@pytest.mark.parametrize(
    "call", ["runpf(c, o)", "runpf(c, mpoption(o, 'pf.alg', 'PQSUM'))", "runopf(c, o)"]
)
def test_matpower_itself_solves_a_case(call, tmp_path):
    batch = street()
    (tmp_path / "grid_000000.m").write_bytes(written("matpower", batch))
    script = (
        "for part = {'.', 'mips', 'mp-opt-model', 'mptest'}, "
        "addpath(fullfile(getenv('MATPOWER'), part{1}, 'lib')); end; "
        f"c = 'grid_000000'; o = mpoption('verbose', 0, 'out.all', 0); r = {call}; "
        "printf('%f ', r.success, r.gen(1, 2), r.bus(1:end-1, 8));"
    )
    output = subprocess.check_output(["octave-cli", "--eval", script], cwd=tmp_path)
    success, source_mw, *voltages = map(float, output.split())
    assert success == 1
    assert net_kw(batch) < 1000 * source_mw < 1.05 * net_kw(batch)
    assert voltages == pytest.approx(balanced_voltages(batch), abs=3e-4)
