"""Grids over time: do three solvers agree with us at every step, and how fast and lean are we?"""

import json
import time
import tracemalloc
import warnings
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import opendssdirect
import pandapower
import power_grid_model as pgm
from power_grid_model.utils import json_deserialize
from power_grid_model.validation import assert_valid_batch_data

from app.core.arrays import Floats
from app.profiles.grids import GridProfiles
from app.profiles.powerflow import StepSolver
from app.schemas.problems import validate
from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.services.presets import PRESET_LIST
from app.services.simulate import Simulation
from app.settings import Settings
from app.writers.batch import Batch, bus_names
from app.writers.formats import FILE_FORMATS
from benchmarks.measure import Report, rates
from gridgrove_client import run_timeseries

AGREEMENT_PU = 0.002
BUSY = {"pv_share": 0.5, "ev_share": 0.5}


@dataclass(frozen=True)
class Run:
    """What one solver found, with a row a step."""

    voltages_pu: Floats
    """Of shape (steps, vertices, phases), with one phase if balanced."""
    transformer_kw: Floats


def step_opendss(content: bytes, steps: int) -> Run:
    dss = opendssdirect.dss
    dss.Text.Commands(content.decode())
    place = {name: at for at, name in enumerate(dss.Circuit.AllNodeNames())}
    buses = bus_names(dss.Circuit.NumBuses() - 1)
    order = np.array([[place[f"{bus}.{node}"] for node in (1, 2, 3)] for bus in buses])
    voltages, power = [], []
    for _ in range(steps):
        dss.Text.Command("Solve number=1")
        if not dss.Solution.Converged():
            raise ArithmeticError("OpenDSS did not converge.")
        voltages.append(np.array(dss.Circuit.AllBusMagPu())[order])
        dss.Circuit.SetActiveElement("Transformer.transformer")
        power.append(-sum(dss.CktElement.Powers()[8::2]))
    return Run(np.array(voltages), np.array(power))


def step_power_grid_model(content: bytes) -> Run:
    data, update = power_grid_model_datasets(content)
    symmetric = "sym_load" in data
    assert_valid_batch_data(data, update, pgm.CalculationType.power_flow, symmetric=symmetric)
    result = pgm.PowerGridModel(data).calculate_power_flow(update_data=update, symmetric=symmetric)
    fed_w = result["transformer"]["p_to"]
    return Run(
        np.atleast_3d(result["node"]["u_pu"][:, :-1]),
        -fed_w.reshape(len(fed_w), -1).sum(axis=1) / 1000,
    )


def power_grid_model_datasets(content: bytes) -> tuple[Any, Any]:
    return json_deserialize(content), json_deserialize(json.dumps(json.loads(content)["update"]))


def step_pandapower(content: bytes) -> Run:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        net = pandapower.from_json_string(content.decode())
        suffix, phases = ("_3ph", ["_a", "_b", "_c"]) if len(net.asymmetric_load) else ("", [""])
        logged = [(f"res_bus{suffix}", f"vm{phase}_pu") for phase in phases]
        logged += [(f"res_trafo{suffix}", f"p{phase}_lv_mw") for phase in phases]
        found = run_timeseries(net, log_variables=logged, numba=False)
    tables = [frame.to_numpy() for frame in found.values()]
    voltages, fed_mw = np.stack(tables[: len(phases)], axis=2), np.hstack(tables[len(phases) :])
    return Run(voltages[:, :-1], -1000 * fed_mw.sum(axis=1))


def step_ours(batch: Batch) -> Run:
    assert batch.electrical is not None
    wired, profiles = batch.electrical.wired, _profiles(batch)
    voltage, _, _ = StepSolver(wired, 0).sweep(_power_va(batch))
    magnitude = np.abs(voltage).transpose(2, 0, 1) / wired.phase_voltage_v[0]
    return Run(magnitude, profiles.steps.transformer_kw)


def solver_runs(batch: Batch) -> dict[str, Run]:
    """Of a batch of one grid."""
    files = {
        name: next(FILE_FORMATS[name].write(batch))
        for name in ("opendss", "power_grid_model", "pandapower")
    }
    return {
        "opendss": step_opendss(files["opendss"], _profiles(batch).scenario.timeline.steps),
        "power_grid_model": step_power_grid_model(files["power_grid_model"]),
        "pandapower": step_pandapower(files["pandapower"]),
    }


def disagreement_pu(runs: list[Run]) -> float:
    """Between any two, at any step, bus and phase."""
    pairs = combinations(runs, 2)
    return float(np.max([np.abs(a.voltages_pu - b.voltages_pu).max() for a, b in pairs]))


def _profiles(batch: Batch) -> GridProfiles:
    assert batch.profiles is not None
    return batch.profiles[0]


def _power_va(batch: Batch) -> Any:
    assert batch.electrical is not None
    consumers, leaves = batch.electrical.wired.consumers, batch.forest.is_leaf
    profiles = _profiles(batch)
    kva = profiles.kw["load"] * complex(1, profiles.reactive_ratio)
    kva[consumers.has_pv[leaves]] -= profiles.kw["pv"]
    kva[consumers.has_ev[leaves]] += profiles.kw["ev"]
    return 1000 * kva


def simulation(**fields: Any) -> Simulation:
    request, settings = (
        validate(SimulateRequest, {"seed": 1, "electrical": BUSY} | fields),
        Settings(),
    )
    return Simulation(request, ModelCache(settings), settings)


def speeds(consumers: int) -> dict[str, float]:
    """Days a second. Each side starts from arrays in memory, and builds its model of the grid."""
    day = {"start": "2025-04-15", "step_minutes": 15}
    batch = next(simulation(consumers=consumers, format="power_grid_model", profiles=day).batches())
    assert batch.electrical is not None
    wired, power_va = batch.electrical.wired, _power_va(batch)
    data, update = power_grid_model_datasets(next(FILE_FORMATS["power_grid_model"].write(batch)))

    def ours() -> float:
        return len(StepSolver(wired, 0).solve(power_va).min_voltage_pu) / 96

    def theirs(method: str) -> float:
        """At our tolerance, and for the results that we need too."""
        result = pgm.PowerGridModel(data).calculate_power_flow(
            update_data=update,
            symmetric=False,
            calculation_method=method,
            error_tolerance=2e-5,
            output_component_types={"node": ["u_pu"], "line": ["loading"], "transformer": None},
        )
        return len(result["transformer"]) / 96

    methods = ("newton_raphson", "iterative_current")
    return rates({"ours": ours} | {method: partial(theirs, method) for method in methods})


def main() -> None:
    with Report() as report:
        for preset in PRESET_LIST.models:
            request = {"model": preset.name, "consumers": 40, "format": "opendss"}
            batch = next(simulation(**request, profiles={"start": "2025-04-15"}).batches())
            worst = disagreement_pu([*solver_runs(batch).values(), step_ours(batch)])
            label = f"{preset.name}, three solvers and us, 48 steps"
            report.row(label, f"{worst:.5f} pu apart", f"{AGREEMENT_PU}", worst <= AGREEMENT_PU)
        for consumers in (10, 100, 1000):
            ms = {name: 1000 / rate for name, rate in speeds(consumers).items()}
            ours = ms.pop("ours")
            figure = f"{ours:.1f} ms; theirs {' and '.join(f'{t:.1f}' for t in ms.values())}"
            label = f"96 steps of {consumers:,} consumers"
            report.row(label, figure, "no slower than either", ours <= min(ms.values()))
        print("Theirs are power-grid-model's Newton-Raphson and iterative current methods.")
        year = {"start": "2025-01-01", "days": 365, "step_minutes": 15}
        for consumers, name in ((1000, "summary"), (160, "json"), (50, "power_grid_model")):
            work = simulation(consumers=consumers, format=name, profiles=year)
            start = time.process_time()
            size = len(work.output().first)
            seconds = time.process_time() - start
            tracemalloc.start()
            work.output()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            label = f"A year at 15 min, {consumers:,} consumers, {name}"
            report.row(
                label, f"{seconds:.1f} s, {peak / 1e6:.0f} MB held, {size / 1e6:.0f} MB sent"
            )


if __name__ == "__main__":
    main()
