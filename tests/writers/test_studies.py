"""What people do next with an export, in the real solvers."""

from dataclasses import replace

import numpy as np
import pandapower
import pytest
from pandapower.converter.pandamodels import convert_pp_to_pm
from pandapower.shortcircuit import calc_sc
from power_grid_model.utils import json_deserialize
from power_grid_model_ds import PowerGridModelInterface

from app.electrical.consumers import PHASES
from benchmarks.solvers import cases, judge, solve_opendss, solve_power_grid_model
from tests.electrical.grids import SINGLE, equip
from tests.writers.exports import (
    BALANCED,
    CHARGERS_AS_LOADS,
    RELEASED,
    VARIANTS,
    balanced_voltages,
    each_variant,
    in_opendss,
    in_pandapower,
    kilowatts,
    net_kw,
    rewired,
    solvers_may_warn,
    street,
    with_parallels,
    written,
)

pytestmark = solvers_may_warn


def source_kw(net):
    return 1000 * net.res_ext_grid.p_mw.sum()


@pytest.mark.parametrize("name", list(VARIANTS)[1:])
def test_three_solvers_agree_with_our_power_flow_on_every_variant(name):
    """With consumers on one, two and three phases."""
    batch, export = street(), VARIANTS[name]
    consumers = batch.electrical.wired.consumers
    phases = np.arange(len(consumers.phases)) % len(PHASES)
    batch = rewired(batch, consumers=replace(consumers, phases=phases))
    ours = balanced_voltages(batch) if export.balanced else batch.electrical.power_flow.voltage_pu
    (case,) = cases(replace(batch, export=export))
    outcome = judge(case)
    assert outcome.imbalance < 1e-5
    assert outcome.disagreement_pu < 5e-4
    found = solve_opendss(case.files["opendss"]).voltages_pu[:-1]
    assert np.abs(found - ours.reshape(len(found), -1)).max() < 6e-4


@pytest.mark.parametrize(
    "make", [street, with_parallels, lambda: equip([SINGLE])], ids=["street", "parallels", "single"]
)
def test_pandapowers_other_power_flows_see_a_balanced_grids_load(make):
    batch = make()
    net, expected = in_pandapower(batch, BALANCED), balanced_voltages(batch)
    assert list(net.bus.name.loc[range(len(expected))]) == [
        f"bus_{v}" for v in range(len(expected))
    ]
    pandapower.rundcpp(net, numba=False)
    assert source_kw(net) == pytest.approx(net_kw(batch), rel=0.01)
    for solve, options in (pandapower.runpp, {"algorithm": "bfsw"}), (pandapower.runopp, {}):
        solve(net, numba=False, **options)
        assert net.res_bus.vm_pu.sort_index().to_numpy()[:-1] == pytest.approx(expected, abs=3e-4)
        assert net_kw(batch) < source_kw(net) < 1.06 * net_kw(batch)


def test_the_converter_to_power_models_sees_a_balanced_grids_load():
    batch = street()
    data = convert_pp_to_pm(in_pandapower(batch, BALANCED))
    assert 1000 * sum(load["pd"] for load in data["load"].values()) == pytest.approx(net_kw(batch))


def test_scaling_reaches_the_loads_and_switching_pv_off_leaves_the_cars_on():
    batch = street()
    (load, _, ev), net = kilowatts(batch), in_pandapower(batch, BALANCED)
    net.load.scaling, net.sgen.scaling = 3, 0
    pandapower.rundcpp(net, numba=False)
    assert source_kw(net) == pytest.approx(3 * (load + ev), rel=0.01)

    net = in_pandapower(batch, CHARGERS_AS_LOADS)
    net.asymmetric_sgen.scaling = 0
    pandapower.runpp(net, numba=False)
    assert source_kw(net) == pytest.approx(load + ev, rel=0.05)

    dss = in_opendss(batch, CHARGERS_AS_LOADS)
    dss("BatchEdit PVSystem..* irradiance=0\nSolve")
    assert -dss.Circuit.TotalPower()[0] == pytest.approx(load + ev, rel=0.05)


def test_pandapowers_faults_lie_round_ohms_law_and_feel_pv_but_no_car():
    batch, found = street(), {}
    branches, forest = batch.electrical.wired.branches, batch.forest
    ohms = branches.z1_ohm.copy()
    for vertex in range(1, len(ohms)):
        ohms[vertex] += ohms[forest.parents[vertex]]
    plain_ka = 0.4 / np.sqrt(3) / np.abs(ohms)
    for name in "default", "balanced", "balanced, chargers as generators":
        net = in_pandapower(batch, VARIANTS[name])
        for case in "min", "max":
            calc_sc(net, case=case)
            found[name, case] = net.res_bus_sc.ikss_ka.sort_index().to_numpy()[:-1] / plain_ka
        assert ((found[name, "min"] > 0.7) & (found[name, "min"] < 0.96)).all()
        assert ((found[name, "max"] > 1.05) & (found[name, "max"] < 1.2)).all()
    assert (found["balanced", "max"] > found["default", "max"]).all()
    assert found["balanced", "max"] == pytest.approx(found[name, "max"])


def test_pandapowers_superposition_method_sees_a_balanced_grids_load():
    net, currents = in_pandapower(street(), BALANCED), []
    for net.load["scaling"] in 0.0, 1.0:
        pandapower.runpp(net, numba=False)
        calc_sc(net, use_pre_fault_voltage=True, bus=30)
        currents.append(net.res_bus_sc.ikss_ka[30])
    assert 0.9 < currents[1] / currents[0] < 0.99


def test_a_transformer_rebuilt_from_its_standard_type_is_the_same():
    net = in_pandapower(street())
    pandapower.runpp(net, numba=False)
    before, old = net.res_bus.vm_pu.copy(), net.trafo.iloc[0]
    net.trafo["in_service"] = False
    pandapower.create_transformer(net, old.hv_bus, old.lv_bus, old.std_type)
    pandapower.runpp(net, numba=False)
    assert net.res_bus.vm_pu.to_numpy() == pytest.approx(before.to_numpy(), abs=1e-9)


def test_power_grid_model_ds_sees_a_balanced_grids_load():
    batch = street()
    content = written("power_grid_model", batch, BALANCED)
    grid = PowerGridModelInterface(
        input_data=json_deserialize(content)
    ).create_grid_from_input_data()
    kw = PowerGridModelInterface(grid=grid).calculate_power_flow()["source"]["p"].sum() / 1000
    released = solve_power_grid_model(written("power_grid_model", batch), symmetric=True)
    assert kw == pytest.approx(released.source_kw)
    assert kw > net_kw(batch) > 10


@each_variant
def test_an_opendss_fault_converges_at_every_bus(export):
    batch = street()
    for vertex in range(len(batch.forest.parents)):
        for fault in f"phases=3 bus1=bus_{vertex}", f"phases=1 bus1=bus_{vertex}.1":
            dss = in_opendss(batch, export)
            dss(f"New Fault.f {fault}\nSolve")
            assert dss.Solution.Converged(), fault
            assert min(dss.Circuit.AllBusMagPu()) < 0.1


def test_an_opendss_fault_study_does_not_depend_on_how_pv_and_chargers_are_written():
    def busbar_amperes(batch, export):
        dss = in_opendss(batch, export)
        dss("Solve mode=faultstudy")
        dss.Circuit.SetActiveBus("bus_0")
        return abs(complex(*dss.Bus.Isc()[:2]))

    batch = street()
    consumers = batch.electrical.wired.consumers
    for absent in {}, {"has_pv": consumers.has_pv & False}, {"has_ev": consumers.has_ev & False}:
        grid = rewired(batch, consumers=replace(consumers, **absent))
        expected = busbar_amperes(grid, CHARGERS_AS_LOADS)
        assert busbar_amperes(grid, RELEASED) == pytest.approx(expected, rel=0.02)


def test_opendss_meters_the_cars_as_load_and_has_no_negative_rating():
    batch = street()
    (load, pv, ev), dss = kilowatts(batch), in_opendss(batch, CHARGERS_AS_LOADS)
    assert (dss.Generators.Count(), sum(unit.Pmpp() for unit in dss.PVsystems)) == (0, pv)
    dss("Set Mode=Daily StepSize=1h Number=1\nSolve")
    dss.Meters.First()
    energy = dict(zip(dss.Meters.RegisterNames(), dss.Meters.RegisterValues(), strict=True))
    assert energy["Zone kWh"] == pytest.approx(load + ev, rel=1e-4)
    assert {unit.kVARated() for unit in in_opendss(batch).Generators} == {5, 7.4}
