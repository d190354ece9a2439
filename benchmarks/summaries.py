"""How much faster is a summary than exporting the same grids and solving them elsewhere?

The rival is what a user would otherwise do, at its quickest: the power-grid-model export in
memory, with no zip, file or network between, and its default three-phase power flow. Both sides
are CPU time on one core, and their lowest voltages are compared.
"""

import csv
from functools import partial

import numpy as np
from power_grid_model import PowerGridModel
from power_grid_model.errors import PowerGridError
from power_grid_model.utils import json_deserialize

from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.services.presets import PRESETS
from app.services.simulate import Simulation
from app.settings import Settings
from app.writers.formats import FILE_FORMATS
from benchmarks.measure import Report, rates

VERTICES_A_ROUND = 100_000
TARGET = 5
AGREEMENT_PU = 0.002

_SETTINGS = Settings()
_MODELS = ModelCache(_SETTINGS)


def simulation(model: str, count: int, **fields: object) -> Simulation:
    request = SimulateRequest.model_validate({"model": model, "count": count, "seed": 1, **fields})
    return Simulation(request, _MODELS, _SETTINGS)


def summarised(model: str, count: int, kept: list[bytes], *, hosting: bool = False) -> int:
    output = simulation(model, count, format="summary", hosting_capacity=hosting).output()
    kept[:] = [output.first, *(output.rest or ())]
    return count


def solved(model: str, count: int, lowest: list[float]) -> int:
    lowest.clear()
    for batch in simulation(model, count, format="power_grid_model").batches():
        for content in FILE_FORMATS["power_grid_model"].write(batch):
            data = json_deserialize(content.decode())
            try:
                result = PowerGridModel(data).calculate_power_flow(symmetric=False)
            except PowerGridError:
                lowest.append(np.nan)
            else:
                lowest.append(result["node"]["u_pu"][data["node"]["u_rated"] <= 1000].min())
    return count


def compare(report: Report, model: str) -> None:
    count = simulation(model, 1).maker.grids_in(VERTICES_A_ROUND)
    text: list[bytes] = []
    theirs: list[float] = []
    found = rates(
        {
            "rival": partial(solved, model, count, theirs),
            "summary": partial(summarised, model, count, text),
            "hosting": partial(summarised, model, count, [], hosting=True),
        },
        rounds=3,
    )
    rows = csv.DictReader(b"".join(text).decode().splitlines())
    ours = [float(row["min_voltage_pu"] or "nan") for row in rows]
    gap = np.nanmax(np.abs(np.subtract(ours, theirs)))
    ratio = found["summary"] / found["rival"]
    report.row(f"{model}, exported and solved", f"{found['rival']:,.0f} grids/s")
    figure = f"{found['summary']:,.0f} grids/s, {ratio:.1f}×"
    report.row(f"{model}, summary", figure, f"{TARGET}×", ratio >= TARGET)
    report.row(f"{model}, summary with hosting capacity", f"{found['hosting']:,.0f} grids/s")
    label = f"{model}, largest gap in the lowest voltage"
    report.row(label, f"{gap:.5f} pu", f"{AGREEMENT_PU} pu", gap <= AGREEMENT_PU)


def main() -> None:
    with Report() as report:
        for model in PRESETS:
            if f"{model}-2" not in PRESETS:
                compare(report, model)


if __name__ == "__main__":
    main()
