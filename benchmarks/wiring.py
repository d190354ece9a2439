"""Do learned grids solve, as weak as the real networks and no weaker? And what do they cost?"""

from collections.abc import Callable
from functools import partial

import numpy as np

from app.core.arrays import Ints
from app.electrical import Electrical, Options, WiredTrees
from app.electrical.powerflow import solve
from app.electrical.solved import VOLTAGE_BAND_PU
from app.schemas.fit import FitFilesOptions
from app.schemas.problems import validate
from app.schemas.simulate import SimulateRequest
from app.services.fit import fit_files
from app.services.grids import GridMaker
from app.services.models import ModelCache
from app.services.presets import PRESETS
from app.services.simulate import Simulation
from app.writers.batch import Batch
from benchmarks import solvers
from benchmarks.measure import Report, country_uploads, has_data, rates
from benchmarks.wiring_realism import SETTINGS, load

LEARNED = [name for name, model in PRESETS.items() if model.wiring]
MODELS = ModelCache(SETTINGS)
POOL_VERTICES, TIMED_VERTICES = 500_000, 100_000
SOLVED, NEAR_COLLAPSE_PU = 10, 0.6
"""The solvers get this many grids as they come, and as many of the weakest above this voltage.
Nearer to collapse, pandapower runs out of iterations."""


def gap_to_solvers(wired: WiredTrees) -> float:
    """The most that any of the three solvers differs from our power flow, on any bus and phase."""
    forest = wired.forest
    batch = Batch("wiring", 0, np.arange(len(forest)), forest, electrical := Electrical(wired))
    ours = np.split(electrical.power_flow.voltage_pu, forest.offsets[1:-1])
    gaps = []
    for voltages, case in zip(ours, solvers.cases(batch), strict=True):
        solutions = (
            solvers.solve_pandapower(case.files["pandapower"])[0],
            solvers.solve_opendss(case.files["opendss"]),
            solvers.solve_power_grid_model(case.files["power_grid_model"], symmetric=False),
        )
        gaps += [np.abs(solution.voltages_pu[:-1] - voltages).max() for solution in solutions]
    return float(np.max(gaps))


def _outside(wired: WiredTrees) -> float:
    flow, (low, high) = solve(wired), VOLTAGE_BAND_PU
    return float(np.mean(~flow.solved | (flow.min_voltage_pu < low) | (flow.max_voltage_pu > high)))


def report_solving(preset: str, report: Report) -> None:
    maker = GridMaker(SimulateRequest(model=preset), solvers.SEED, MODELS, SETTINGS)
    indices: Ints = np.arange(maker.grids_in(POOL_VERTICES))
    wired = maker.wirer(maker.trees(indices).forest, maker.seed, indices)
    flow = solve(wired)
    share = flow.solved.mean()
    report.row(f"{preset}: converge", f"{share:.2%} of {len(indices):,}", "≥ 99%", share >= 0.99)
    solved = np.flatnonzero(flow.solved & (flow.min_voltage_pu > NEAR_COLLAPSE_PU))
    weakest = solved[np.argsort(flow.min_voltage_pu[solved])[:SOLVED]]
    gap = gap_to_solvers(wired.take(np.union1d(solved[:SOLVED], weakest)))
    figure = f"{gap:.5f} pu, down to {flow.min_voltage_pu[weakest[0]]:.2f} pu"
    report.row(
        f"{preset}: three solvers against ours", figure, "≤ 0.002", gap <= solvers.AGREEMENT_PU
    )
    figure, country, wiring = (
        f"{_outside(wired):.1%}",
        preset.partition("-")[0],
        PRESETS[preset].wiring,
    )
    if wiring and has_data(country) and (real := load(country).real):
        defaults = wiring.to_core().defaults
        same_loads = Options(chosen=frozenset({"peak_kw"}), peak_kw=defaults["peak_kw"])
        figure += f", real {_outside(real.wired(same_loads)):.1%} at {same_loads.peak_kw:g} kW"
    report.row(f"{preset}: outside 0.9 to 1.1 pu", figure)


def _generate(preset: str, equipment: str, format_name: str) -> Callable[[], float]:
    maker = GridMaker(SimulateRequest(model=preset), 1, MODELS, SETTINGS)
    count = maker.grids_in(TIMED_VERTICES)
    fields = {"model": preset, "count": count, "seed": 1, "format": format_name}
    request = validate(SimulateRequest, fields | {"electrical": {"equipment": equipment}})

    def work() -> float:
        for _ in Simulation(request, MODELS, SETTINGS).output().rest or ():
            pass
        return count

    return work


def report_speed(preset: str, report: Report) -> None:
    for format_name in "ndjson", "summary":
        found = rates({e: _generate(preset, e, format_name) for e in ("learned", "designed")}, 3)
        ratio = found["learned"] / found["designed"]
        figure = f"{found['learned']:,.0f} a second, {ratio:.2f} × designed"
        report.row(f"{preset}: learned grids as {format_name}", figure, "≥ 0.7", ratio >= 0.7)
    if has_data(country := preset.partition("-")[0]):
        uploads = country_uploads(country, wiring=True)

        def fit(wiring: bool) -> float:
            return bool(fit_files(uploads, FitFilesOptions(wiring=wiring), MODELS, SETTINGS))

        found = rates({"with": partial(fit, True), "without": partial(fit, False)}, 2)
        ratio = found["without"] / found["with"]
        figure = f"{1 / found['with']:.1f} s, {ratio:.2f} × without"
        report.row(f"{country}: a fit with wiring", figure, "≤ 2", ratio <= 2)


def main() -> None:
    with Report() as report:
        for part in report_solving, report_speed:
            for preset in LEARNED:
                part(preset, report)


if __name__ == "__main__":
    main()
