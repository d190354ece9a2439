"""How fast are electrical grids made and written, beside other generators?

    python -m benchmarks.exports

Ours is the whole request below HTTP: drawing trees of the given size, equipping them, solving
their power flow and serialising them. That is what the targets apply to; the rate with the files
also compressed into a zip is shown beside it. The others only build an object in memory.
Times are processor seconds of this process, the best of a few rounds that alternate between the
contenders. It exits with 1 if a target is missed.
"""

import sys
import time
from collections.abc import Callable, Mapping
from functools import partial

from pandapower.networks import create_kerber_dorfnetz
from power_grid_model_ds import Grid
from power_grid_model_ds.generators import RadialGridGenerator

from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.services.simulate import Simulation
from app.settings import Settings
from app.writers.formats import FILE_FORMATS

ROUNDS = 5
BUSES_A_ROUND = 40_000
SOLVER_FORMATS = [name for name, form in FILE_FORMATS.items() if form.needs_electrical]

Work = Callable[[], int]
"""Makes some grids, and returns how many."""

_SETTINGS = Settings()
_MODELS = ModelCache(_SETTINGS)


def simulation(format_name: str, buses: int, count: int | None) -> Simulation:
    """One bus is the source's."""
    request = SimulateRequest.model_validate(
        {"format": format_name, "vertices": buses - 1, "count": count, "seed": 1, "electrical": {}}
    )
    return Simulation(request, _MODELS, _SETTINGS)


def serialised(format_name: str, buses: int, count: int) -> int:
    batches = simulation(format_name, buses, count).batches()
    return sum(1 for batch in batches for _ in FILE_FORMATS[format_name].write(batch))


def response(format_name: str, buses: int, count: int | None) -> int:
    """A zip, or without a count a single file."""
    for _ in simulation(format_name, buses, count).output().rest or ():
        pass
    return count or 1


def radial(buses: int) -> int:
    count = max(2000 // buses, 1)
    for seed in range(count):
        RadialGridGenerator(Grid, nr_nodes=buses - 1, nr_sources=1, nr_nops=0).run(seed=seed)
    return count


def kerber() -> int:
    create_kerber_dorfnetz()
    return 1


def rates(contenders: Mapping[str, Work]) -> dict[str, float]:
    """Grids a second. The first round also warms caches, so it is never the best."""
    best = dict.fromkeys(contenders, 0.0)
    for _ in range(ROUNDS):
        for name, work in contenders.items():
            start = time.process_time()
            count = work()
            best[name] = max(best[name], count / (time.process_time() - start))
    return best


def compare(rival: str, work: Work, buses: int, formats: list[str], target: int) -> bool:
    contenders = {rival: work}
    for name in formats:
        contenders[name] = partial(serialised, name, buses, BUSES_A_ROUND // buses)
        contenders[f"{name}, zipped"] = partial(response, name, buses, BUSES_A_ROUND // buses)
    found = rates(contenders)
    print(f"\n{buses} buses; the target is {target}×")
    for name, rate in found.items():
        ratio = rate / found[rival]
        verdict = "  MISSED" if name in formats and ratio < target else ""
        print(f"  {name:26}{rate:9,.1f} grids/s {ratio:7.1f}×{verdict}")
    return all(found[name] >= target * found[rival] for name in formats)


def latency(buses: int) -> None:
    def singly(format_name: str) -> int:
        return sum(response(format_name, buses, None) for _ in range(20))

    found = rates({name: partial(singly, name) for name in FILE_FORMATS})
    print(f"\nOne grid of {buses} buses a request")
    for name, rate in found.items():
        print(f"  {name:26}{1000 / rate:9.1f} ms")


def main() -> None:
    village = len(create_kerber_dorfnetz().bus)
    met = [
        compare("RadialGridGenerator", partial(radial, 40), 40, SOLVER_FORMATS, target=10),
        compare("RadialGridGenerator", partial(radial, 400), 400, SOLVER_FORMATS, target=30),
        compare("create_kerber_dorfnetz", kerber, village, ["pandapower"], target=100),
    ]
    for buses in (40, 400):
        latency(buses)
    if not all(met):
        sys.exit(1)


if __name__ == "__main__":
    main()
