"""How fast are electrical grids made and written, beside other generators?

Ours is the whole request below HTTP: drawing trees of the given size, equipping them, solving
their power flow and serialising them. That is what the targets apply to; the rate with the files
also compressed into a zip is shown beside it. The others only build an object in memory.
"""

from functools import partial

from pandapower.networks import create_kerber_dorfnetz
from power_grid_model_ds import Grid
from power_grid_model_ds.generators import RadialGridGenerator

from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.services.simulate import Simulation
from app.settings import Settings
from app.writers.formats import FILE_FORMATS
from benchmarks.measure import Report, Work, rates

BUSES_A_ROUND = 100_000
SOLVER_FORMATS = [name for name, form in FILE_FORMATS.items() if form.needs_electrical]

_SETTINGS = Settings()
_MODELS = ModelCache(_SETTINGS)


def simulation(format_name: str, buses: int, count: int) -> Simulation:
    """One bus is the source's."""
    request = SimulateRequest.model_validate(
        {"format": format_name, "vertices": buses - 1, "count": count, "seed": 1, "electrical": {}}
    )
    return Simulation(request, _MODELS, _SETTINGS)


def serialised(format_name: str, buses: int, count: int) -> int:
    batches = simulation(format_name, buses, count).batches()
    return sum(1 for batch in batches for _ in FILE_FORMATS[format_name].write(batch))


def zipped(format_name: str, buses: int, count: int) -> int:
    for _ in simulation(format_name, buses, count).output().rest or ():
        pass
    return count


def radial(buses: int) -> int:
    count = max(2000 // buses, 1)
    for seed in range(count):
        RadialGridGenerator(Grid, nr_nodes=buses - 1, nr_sources=1, nr_nops=0).run(seed=seed)
    return count


def kerber() -> int:
    create_kerber_dorfnetz()
    return 1


def compare(
    report: Report, rival: str, work: Work, buses: int, formats: list[str], target: int
) -> None:
    contenders = {rival: work}
    for name in formats:
        contenders[name] = partial(serialised, name, buses, BUSES_A_ROUND // buses)
        contenders[f"{name}, zipped"] = partial(zipped, name, buses, BUSES_A_ROUND // buses)
    found = rates(contenders)
    for name, rate in found.items():
        ratio, judged = rate / found[rival], name in formats
        figure = f"{rate:,.1f} grids/s, {ratio:.0f}×"
        met = not judged or ratio >= target
        report.row(f"{buses} buses, {name}", figure, f"{target}×" if judged else "", met)


def main() -> None:
    with Report() as report:
        for buses, target in (40, 10), (400, 30):
            work = partial(radial, buses)
            compare(report, "RadialGridGenerator", work, buses, SOLVER_FORMATS, target)
        village = len(create_kerber_dorfnetz().bus)
        compare(report, "create_kerber_dorfnetz", kerber, village, ["pandapower"], 100)


if __name__ == "__main__":
    main()
