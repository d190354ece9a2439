"""Do default grids solve, unedited, in pandapower, OpenDSS and power-grid-model?

    python -m benchmarks.solvers [--count 200] [--jobs 2] [--preset NAME]

For each preset without wiring it tries `count` grids, the smallest, largest and deepest of a far
larger draw, and some with about 100 consumers. It exits with 1 if any grid misses any limit.
"""

import argparse
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import combinations
from multiprocessing import get_context

import numpy as np
import opendssdirect
import pandapower
import power_grid_model as pgm
from power_grid_model.utils import json_deserialize
from power_grid_model.validation import assert_valid_input_data

from app.core.arrays import Floats, Ints
from app.core.forest import Forest
from app.core.model import Sampler, Size
from app.electrical import Electrical, Options, design
from app.services.presets import PRESETS
from app.writers.batch import SOURCE_BUS, Batch, bus_names
from app.writers.electrical_json import electrical_json
from app.writers.formats import FILE_FORMATS

DESIGNED = [name for name, document in PRESETS.items() if document.wiring is None]
"""Learned wiring misses limits as often as real wiring does, so it has a benchmark of its own."""
SEED = 2026
POOL = 50
"""The extremes come from a draw of this many times `count` grids."""
MAX_VERTICES = 1_000_000
VOLTAGE_BAND_PU = (0.9, 1.1)
AGREEMENT_PU = 0.002
BALANCE = 1e-5
"""Source power less load and losses, as a share of the transformer's rating."""


@dataclass(frozen=True)
class Solution:
    """What one solver found. Powers are in kW."""

    voltages_pu: Floats
    """A row for each vertex, then the source's bus; a column for each phase, or one if balanced."""
    cable_loading: float
    transformer_loading: float
    source_kw: float
    losses_kw: float


def solve_pandapower(content: bytes) -> tuple[Solution, Solution]:
    """Three-phase, and balanced."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        net = pandapower.from_json_string(content.decode())
        pandapower.runpp(net, numba=False)
        pandapower.runpp_3ph(net, numba=False)
    order = _order(list(net.bus.name))
    line, trafo = net.res_line_3ph, net.res_trafo_3ph
    ends = [line.filter(regex=r"^p_._(from|to)_mw"), trafo.filter(regex=r"^p_._[hl]v_mw")]
    three_phase = Solution(
        net.res_bus_3ph[["vm_a_pu", "vm_b_pu", "vm_c_pu"]].to_numpy()[order],
        np.max(line.filter(like="loading").to_numpy(), initial=0),
        trafo.loading_percent.iloc[0],
        1000 * net.res_ext_grid_3ph[["p_a_mw", "p_b_mw", "p_c_mw"]].to_numpy().sum(),
        1000 * sum(table.to_numpy().sum() for table in ends),
    )
    balanced = Solution(
        net.res_bus[["vm_pu"]].to_numpy()[order],
        np.max(net.res_line.loading_percent.to_numpy(), initial=0),
        net.res_trafo.loading_percent.iloc[0],
        1000 * net.res_ext_grid.p_mw.iloc[0],
        1000 * (net.res_line.pl_mw.to_numpy().sum() + net.res_trafo.pl_mw.iloc[0]),
    )
    return three_phase, balanced


def solve_opendss(content: bytes) -> Solution:
    """The script does the solving. The engine then holds the circuit until the next one."""
    dss = opendssdirect.dss
    dss.Text.Commands(content.decode())
    if not dss.Solution.Converged():
        raise ArithmeticError("OpenDSS did not converge.")
    by_node = dict(zip(dss.Circuit.AllNodeNames(), dss.Circuit.AllBusMagPu(), strict=True))
    buses = dss.Circuit.AllBusNames()
    voltages = np.array([[by_node[f"{bus}.{node}"] for node in (1, 2, 3)] for bus in buses])
    loading = dict(zip(dss.PDElements.AllNames(), dss.PDElements.AllPctNorm(), strict=True))
    del loading["Transformer.transformer"]
    dss.Transformers.Name("transformer")
    dss.Transformers.Wdg(2)
    rated_a = dss.Transformers.kVA() / (np.sqrt(3) * dss.Transformers.kV())
    return Solution(
        voltages[_order(buses)],
        max(loading.values(), default=0.0),
        100 * max(dss.CktElement.CurrentsMagAng()[8:14:2]) / rated_a,
        -dss.Circuit.TotalPower()[0],
        dss.Circuit.Losses()[0] / 1000,
    )


def solve_power_grid_model(content: bytes, *, symmetric: bool) -> Solution:
    data = json_deserialize(content)
    assert_valid_input_data(data, pgm.CalculationType.power_flow, symmetric=symmetric)
    result = pgm.PowerGridModel(data).calculate_power_flow(symmetric=symmetric)
    branches = [result[kind] for kind in ("line", "transformer") if kind in result]
    unit = data["transformer"][0]
    rated_a = unit["sn"] / (np.sqrt(3) * unit["u2"])
    return Solution(
        result["node"]["u_pu"].reshape(len(data["node"]), -1),
        100 * result["line"]["loading"].max() if "line" in result else 0.0,
        100 * result["transformer"]["i_to"].max() / rated_a,
        result["source"]["p"].sum() / 1000,
        sum((branch["p_from"] + branch["p_to"]).sum() for branch in branches) / 1000,
    )


def _order(names: list[str]) -> list[int]:
    """Where a solver keeps each of our buses. A bus that it renamed or merged is a KeyError."""
    place = {name: row for row, name in enumerate(names)}
    return [place[name] for name in (*bus_names(len(names) - 1), SOURCE_BUS)]


@dataclass(frozen=True)
class Case:
    """One grid as the three solvers get it, and what we expect of them."""

    name: str
    files: dict[str, bytes]
    demand_kw: float
    rating_kva: float
    warnings: list[str]


@dataclass(frozen=True)
class Outcome:
    """The worst of five power flows: three of three phases, and two balanced."""

    min_voltage_pu: float
    max_voltage_pu: float
    cable_loading: float
    transformer_loading: float
    imbalance: float
    disagreement_pu: float

    def misses(self) -> list[str]:
        """Written so that a NaN is a miss."""
        held = {
            "min_voltage_pu": self.min_voltage_pu >= VOLTAGE_BAND_PU[0],
            "max_voltage_pu": self.max_voltage_pu <= VOLTAGE_BAND_PU[1],
            "cable_loading": self.cable_loading <= 100,
            "transformer_loading": self.transformer_loading <= 100,
            "imbalance": self.imbalance <= BALANCE,
            "disagreement_pu": self.disagreement_pu <= AGREEMENT_PU,
        }
        return [f"{name} is {getattr(self, name):.5g}" for name, ok in held.items() if not ok]


def cases(batch: Batch) -> Iterator[Case]:
    solvers = "pandapower", "opendss", "power_grid_model"
    files = zip(*(FILE_FORMATS[name].write(batch) for name in solvers), strict=True)
    for index, contents, grid in zip(batch.indices, files, electrical_json(batch), strict=True):
        drawn, fed = (sum(u["p_kw"] for u in us) for us in (grid["loads"] + grid["ev"], grid["pv"]))
        yield Case(
            f"{batch.model_id} grid {index}",
            dict(zip(solvers, contents, strict=True)),
            drawn - fed,
            grid["transformer"]["rating_kva"] * grid["transformer"]["parallel"],
            grid["warnings"],
        )


def judge(case: Case) -> Outcome:
    pandapower_3ph, pandapower_balanced = solve_pandapower(case.files["pandapower"])
    three_phase = [
        pandapower_3ph,
        solve_opendss(case.files["opendss"]),
        solve_power_grid_model(case.files["power_grid_model"], symmetric=False),
    ]
    balanced = [
        pandapower_balanced,
        solve_power_grid_model(case.files["power_grid_model"], symmetric=True),
    ]
    every = three_phase + balanced
    pairs = [*combinations(three_phase, 2), *combinations(balanced, 2)]
    return Outcome(
        np.min([s.voltages_pu[:-1].min() for s in every]),
        np.max([s.voltages_pu[:-1].max() for s in every]),
        np.max([s.cable_loading for s in every]),
        np.max([s.transformer_loading for s in every]),
        np.max([abs(s.source_kw - s.losses_kw - case.demand_kw) for s in every]) / case.rating_kva,
        np.max([np.abs(a.voltages_pu - b.voltages_pu).max() for a, b in pairs]),
    )


def samples(preset: str, count: int) -> Iterator[tuple[str, Batch]]:
    """The sets of grids to try, each with its label."""
    document = PRESETS[preset]
    model = document.build()
    lengths = document.lengths.to_core() if document.lengths else None

    def draw(sampler: Sampler, indices: Ints) -> Batch:
        forest = sampler.sample(SEED, indices)
        electrical = Electrical(design(forest, SEED, indices, Options(), lengths))
        return Batch(preset, SEED, indices, forest, electrical)

    sampler = model.sampler(None, MAX_VERTICES)
    yield "as drawn", draw(sampler, np.arange(count))
    pool = sampler.sample(SEED, np.arange(POOL * count))
    extremes = [pool.sizes.argmin(), pool.sizes.argmax(), pool.heights.argmax()]
    yield f"extremes of {len(pool):,}", draw(sampler, np.unique(extremes))
    hundred = model.sampler(Size("consumers", 90, 110), MAX_VERTICES)
    yield "90 to 110 consumers", draw(hundred, np.arange(max(count // 10, 1)))


def attempt(case: Case) -> tuple[Outcome | None, list[str]]:
    """A solver that gives up is a miss, and so is a warning of our own."""
    try:
        outcome = judge(case)
    except Exception as error:
        return None, [f"{case.name}: {error!r}"]
    return outcome, [f"{case.name}: {miss}" for miss in (*outcome.misses(), *case.warnings)]


def report(label: str, forest: Forest, outcomes: list[Outcome]) -> str:
    def spread(values: list[float]) -> str:
        return " / ".join(f"{value:.1f}" for value in np.percentile(values, [0, 5, 50, 95, 100]))

    lines = [
        f"{label}: {len(outcomes)} of {len(forest)} solved; {forest.consumers.min()} to "
        f"{forest.consumers.max()} consumers; height up to {forest.heights.max()}"
    ]
    if outcomes:
        lines += [
            f"  voltage {min(o.min_voltage_pu for o in outcomes):.4f} to "
            f"{max(o.max_voltage_pu for o in outcomes):.4f} pu; "
            f"disagreement {max(o.disagreement_pu for o in outcomes):.5f} pu; "
            f"imbalance {max(o.imbalance for o in outcomes):.0e} of the rating",
            f"  worst drop, %           {spread([100 * (1 - o.min_voltage_pu) for o in outcomes])}",
            f"  worst cable loading, %  {spread([o.cable_loading for o in outcomes])}",
            f"  transformer loading, %  {spread([o.transformer_loading for o in outcomes])}",
        ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve default grids in three solvers.")
    parser.add_argument("--preset", action="append", choices=DESIGNED, help="default: all")
    parser.add_argument("--count", type=int, default=200, help="grids of each preset")
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    arguments = parser.parse_args()
    print("Spreads are minimum / 5% / median / 95% / maximum. Drop includes the transformer's.")
    misses: list[str] = []
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as workers:
        for preset in arguments.preset or DESIGNED:
            for label, batch in samples(preset, arguments.count):
                results = list(workers.map(attempt, cases(batch)))
                misses += [f"{label}, {miss}" for _, missed in results for miss in missed]
                outcomes = [outcome for outcome, _ in results if outcome]
                print(report(f"{preset}, {label}", batch.forest, outcomes), flush=True)
    print("\n".join(misses) or "Every grid solved within every limit.")
    if misses:
        sys.exit(1)


if __name__ == "__main__":
    main()
