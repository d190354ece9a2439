"""Exports with profiles, stepped unedited through a day by the real solvers."""

import json
from dataclasses import replace

import numpy as np
import opendssdirect
import pandapower
import pytest

from app.electrical import Electrical
from app.electrical.consumers import PHASES
from app.writers.batch import Export
from app.writers.formats import FILE_FORMATS
from benchmarks import days
from gridgrove_client import add_profile_controllers, run_timeseries
from tests.electrical.grids import SINGLE, bushy, comb, equip
from tests.profiles.grids import profiled, profiler

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower", "ignore::FutureWarning")

STRESS = {"pv_share": 0.6, "pv_kw": 8, "ev_share": 0.7, "ev_kw": 11, "peak_kw": 5}
DAY = {"start": "2025-05-14", "step_minutes": 60}


def with_every_phasing(tree, export):
    batch = equip([tree], **STRESS)
    wired = batch.electrical.wired
    consumers = replace(wired.consumers, phases=np.arange(len(tree)) % len(PHASES))
    batch = replace(
        batch, electrical=Electrical(replace(wired, consumers=consumers)), export=export
    )
    return profiler(STRESS, **DAY).add_to(batch)


def written(batch, name):
    return next(FILE_FORMATS[name].write(batch))


def test_three_solvers_agree_with_us_at_every_step():
    batch = with_every_phasing(bushy(24), Export(chargers_as_loads=True))
    ours, steps = days.step_ours(batch), batch.profiles[0].steps
    runs = days.solver_runs(batch).values()
    assert days.disagreement_pu([*runs, ours]) < days.AGREEMENT_PU / 2
    assert np.abs(np.diff(ours.voltages_pu, axis=0)).max() > 10 * days.AGREEMENT_PU
    for run in runs:
        assert run.voltages_pu.min(axis=(1, 2)) == pytest.approx(steps.min_voltage_pu, abs=0.001)
        assert run.voltages_pu.max(axis=(1, 2)) == pytest.approx(steps.max_voltage_pu, abs=0.001)
        assert run.transformer_kw == pytest.approx(steps.transformer_kw, abs=0.02)


def test_a_balanced_export_with_chargers_as_generators_runs_too():
    batch = with_every_phasing(bushy(12), Export(balanced=True))
    runs, steps = list(days.solver_runs(batch).values()), batch.profiles[0].steps
    assert days.disagreement_pu(runs) < days.AGREEMENT_PU / 10
    net_kw = steps.transformer_kw - steps.losses_kw
    for run in runs:
        lost_kw = run.transformer_kw - net_kw
        assert ((lost_kw > -0.001) & (lost_kw < steps.losses_kw)).all()


@pytest.mark.parametrize(
    ("tree", "electrical"),
    [(SINGLE, {}), (comb(3), STRESS | {"load_scale": 0}), (comb(3), {"power_factor": 1})],
)
def test_corners_run(tree, electrical):
    batch = profiled([tree], electrical, **DAY)
    for run in (
        days.step_opendss(written(batch, "opendss"), 24),
        days.step_power_grid_model(written(batch, "power_grid_model")),
    ):
        assert run.transformer_kw == pytest.approx(
            batch.profiles[0].steps.transformer_kw, abs=0.005
        )


def test_a_load_of_nothing_in_the_snapshot_still_follows_its_profile():
    batch = profiled([comb(3)], {}, **DAY)
    batch.electrical.wired.consumers.load_w[:] = batch.electrical.wired.consumers.load_var[:] = 0
    run = days.step_opendss(written(batch, "opendss"), 24)
    assert days.disagreement_pu([run, days.step_ours(batch)]) < days.AGREEMENT_PU / 4
    assert run.transformer_kw == pytest.approx(batch.profiles[0].steps.transformer_kw, abs=0.005)


def test_opendss_is_left_at_time_0_and_each_unit_follows_its_own_series():
    batch = profiled([bushy(6)], STRESS, start="2025-05-14", days=2, step_minutes=15)
    dss, kw = opendssdirect.dss, batch.profiles[0].kw
    dss.Text.Commands(written(batch, "opendss").decode())
    assert (dss.Solution.ModeID(), dss.Solution.DblHour()) == ("Yearly", 0)
    names = [f"Load.{name}" for name in dss.Loads.AllNames()]
    names += [f"PVSystem.{name}" for name in dss.PVsystems.AllNames()]
    for expected in np.vstack((kw["load"], kw["ev"], -kw["pv"])).T:
        dss.Solution.Solve()
        for name, power in zip(names, expected, strict=True):
            dss.Circuit.SetActiveElement(name)
            assert sum(dss.CktElement.Powers()[::2]) == pytest.approx(power, abs=0.0005)


def test_profiles_only_add_to_a_file():
    batch = profiled([bushy(9)], STRESS, **DAY)
    plain = replace(batch, profiles=None)
    assert written(batch, "opendss").startswith(written(plain, "opendss"))
    net, model = (json.loads(written(batch, name)) for name in ("pandapower", "power_grid_model"))
    described = net["_object"].pop("gridgrove_profiles")
    del described["series"], model["update"]
    assert described == model["gridgrove"].pop("profiles")
    assert any(described["charges"].values())
    assert [net, model] == [
        json.loads(written(plain, n)) for n in ("pandapower", "power_grid_model")
    ]


@pytest.fixture
def net():
    batch = profiled([comb(4)], STRESS, export=Export(balanced=True, chargers_as_loads=True), **DAY)
    return pandapower.from_json_string(written(batch, "pandapower").decode(), convert=True)


def test_the_clients_run_takes_some_steps_and_can_be_repeated_and_saved(net):
    whole = run_timeseries(net, numba=False)
    controllers = len(net.controller)
    again = pandapower.from_json_string(pandapower.to_json(net))
    part = run_timeseries(again, time_steps=range(18, 20), numba=False)
    assert len(again.controller) == controllers
    assert [str(t) for t in part["res_bus.vm_pu"].index] == [
        "2025-05-14 18:00:00",
        "2025-05-14 19:00:00",
    ]
    for name, frame in part.items():
        assert frame.to_numpy() == pytest.approx(whole[name].to_numpy()[18:20], rel=1e-4)


def test_the_clients_run_gives_nan_for_a_step_that_fails(net):
    net.gridgrove_profiles["series"]["load"]["p_mw"].loc[1] = 50.0
    found = run_timeseries(net, time_steps=[0, 1, 2], continue_on_divergence=True, numba=False)
    assert found["res_bus.vm_pu"].isna().all(axis=1).tolist() == [False, True, False]


def test_the_clients_run_says_what_is_wrong(net):
    with pytest.raises(ValueError, match="from 0 to 23"):
        run_timeseries(net, time_steps=[24])
    del net["gridgrove_profiles"]
    with pytest.raises(ValueError, match="no profiles"):
        add_profile_controllers(net)
