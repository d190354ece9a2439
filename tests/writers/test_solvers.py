"""Unedited exports in the real solvers."""

import io
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import opendssdirect
import orjson
import pandapower
import pytest
from matplotlib.figure import Figure
from pandapower.plotting import simple_plot
from pandapower.shortcircuit import calc_sc

from app.writers.electrical_json import electrical_json
from app.writers.formats import FILE_FORMATS
from benchmarks.solvers import cases, judge, solve_opendss
from tests.electrical.grids import PAIR, SINGLE, bushy, chain, comb, equip

STRESSED = {"pv_share": 0.4, "ev_share": 0.1, "phasing": "random", "source_pu": 1.03}
GRIDS = {
    "one vertex": (SINGLE, {}),
    "three vertices": (PAIR, {"three_phase_share": 0}),
    "a chain": (chain(12), {}),
    "deep, with cables in parallel": (comb(60), {}),
    "transformers in parallel": (bushy(60), {"peak_kw": 200, "three_phase_share": 1}),
    "PV and chargers": (bushy(100), STRESSED),
    "60 Hz": (bushy(30), {"frequency_hz": 60, "voltage_v": 220, "medium_voltage_kv": 13.8}),
}


def export(format_name, batch):
    (content,) = FILE_FORMATS[format_name].write(batch)
    return content


@pytest.mark.parametrize(("tree", "options"), GRIDS.values(), ids=GRIDS)
def test_three_solvers_agree_with_each_other_and_with_our_power_flow(tree, options):
    batch = equip([tree], **options)
    (case,), (grid,) = cases(batch), electrical_json(batch)
    outcome, ours = judge(case), grid["power_flow"]
    assert outcome.misses() == case.warnings == []
    assert outcome.disagreement_pu < 5e-4
    assert ours["min_voltage_pu"] == pytest.approx(outcome.min_voltage_pu, abs=6e-4)
    assert ours["max_voltage_pu"] == pytest.approx(outcome.max_voltage_pu, abs=6e-4)
    assert ours["cable_loading_percent"] == pytest.approx(outcome.cable_loading, abs=0.2)
    assert ours["transformer_loading_percent"] == pytest.approx(
        outcome.transformer_loading, abs=0.6
    )


def test_the_judge_notices_an_overload_and_a_dropped_load():
    (case,) = cases(equip([bushy(20)], ev_share=1))
    files = {**case.files, "pandapower": case.files["pandapower"].replace(b"wye", b"house", 1)}
    missed = {miss.split()[0] for miss in judge(replace(case, files=files)).misses()}
    assert {"transformer_loading", "imbalance", "disagreement_pu"} <= missed
    assert any("transformer carries" in warning for warning in case.warnings)


def test_pandapower_converts_the_file_and_can_plot_tap_and_fault_it():
    batch = equip([bushy(12)], pv_share=0.5)
    content, (grid,) = export("pandapower", batch), electrical_json(batch)
    assert orjson.loads(content)["_object"]["format_version"] == "2.7.0"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        net = pandapower.from_json(io.StringIO(content.decode()))
        for table in (net.line, net.trafo, net.ext_grid, net.asymmetric_load, net.asymmetric_sgen):
            optional = {"geo", "sn_mva"} & set(table)
            assert table.drop(columns=list(optional)).notna().all(axis=None)
        axes = simple_plot(net, ax=Figure().subplots(), show_plot=False)
        pandapower.runpp(net, numba=False)
        neutral = net.res_bus.vm_pu[0]
        net.trafo["tap_pos"] = -1
        pandapower.runpp(net, numba=False)
        calc_sc(net, fault="1ph")
    places = [orjson.loads(point)["coordinates"] for point in net.bus.geo]
    assert places[:-1] == [[bus["x"], bus["y"]] for bus in grid["buses"]]
    assert axes.collections
    assert net.res_bus.vm_pu[0] - neutral == pytest.approx(0.026, abs=0.001)
    assert (net.res_bus_sc.ikss_ka > 0.1).all()


def test_opendss_keeps_every_bus_with_its_base_and_place():
    batch = equip([bushy(40)], **STRESSED)
    (grid,) = electrical_json(batch)
    solve_opendss(export("opendss", batch))
    dss = opendssdirect.dss
    assert dss.Circuit.NumBuses() == len(grid["buses"]) + 1
    assert dss.Loads.Count() == 40
    for bus in grid["buses"]:
        dss.Circuit.SetActiveBus(bus["name"])
        assert dss.Bus.kVBase() == pytest.approx(0.4 / np.sqrt(3))
        assert (dss.Bus.Coorddefined(), dss.Bus.X(), dss.Bus.Y()) == (True, bus["x"], bus["y"])
    dss.Circuit.SetActiveBus("bus_1")
    assert 1000 * dss.Bus.Distance() == pytest.approx(grid["lines"][0]["length_m"])


def test_a_50_hz_file_solves_in_a_fresh_opendss(tmp_path):
    batch = equip([bushy(20)])
    (tmp_path / "grid.dss").write_bytes(export("opendss", batch))
    script = (
        "from opendssdirect import dss; dss('Redirect grid.dss'); "
        "print(dss.Solution.Frequency(), min(dss.Circuit.AllBusMagPu()))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    expected = [50, batch.electrical.power_flow.min_voltage_pu[0]]
    assert [float(word) for word in output.split()] == pytest.approx(expected, abs=6e-4)
