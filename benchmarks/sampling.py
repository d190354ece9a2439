"""How fast are trees drawn? Processor time, in the batches that the service uses."""

from functools import partial

from app.schemas.simulate import SimulateRequest
from app.services.grids import GridMaker
from app.services.models import ModelCache
from app.services.simulate import Simulation
from app.settings import Settings
from benchmarks.baselines import PlainLoop, TunedLoop, uniforms
from benchmarks.measure import Report, Work, rates

TARGETS = {"danish-lv": 8, "brazil-lv": 5, "england-lv": 5, "france-lv": 5, "spain-lv": 5}
"""Times the tuned loop. The presets that end in -2 have the same trees as these."""
VERTICES_A_ROUND = 2_400_000

_SETTINGS = Settings()
_MODELS = ModelCache(_SETTINGS)


def vertices(model: str, count: int, consumers: int | None = None) -> int:
    request = SimulateRequest(model=model, count=count, seed=1, consumers=consumers, format="csv")
    batches = Simulation(request, _MODELS, _SETTINGS).batches()
    return sum(len(batch.forest.parents) for batch in batches)


def grids_in(model: str, vertices: int) -> int:
    return GridMaker(SimulateRequest(model=model), 1, _MODELS, _SETTINGS).grids_in(vertices)


def grids(model: str, count: int, consumers: int) -> int:
    vertices(model, count, consumers)
    return count


def main() -> None:
    contenders: dict[str, Work] = {
        "plain": partial(PlainLoop().vertices, 10_000),
        "tuned": partial(TunedLoop().vertices, 10_000),
        "floor": partial(uniforms, 10**7),
        **{name: partial(vertices, name, grids_in(name, VERTICES_A_ROUND)) for name in TARGETS},
    }
    found = rates(contenders, rounds=9)
    with Report() as report:
        for loop in "plain", "tuned":
            report.row(f"The {loop} Python loop", f"{found[loop] / 1e6:.1f} M vertices/s")
        report.row("The floor: one uniform a vertex", f"{found['floor'] / 1e6:.0f} M vertices/s")
        for name, target in TARGETS.items():
            ratio, distance = found[name] / found["tuned"], found["floor"] / found[name]
            figure = f"{found[name] / 1e6:.1f} M/s, {ratio:.1f}×, floor {distance:.0f}×"
            report.row(name, figure, f"{target}× the tuned loop", ratio >= target)
        for name in "danish-lv", "brazil-lv":
            sized = rates({str(n): partial(grids, name, 200_000 // n, n) for n in (100, 300, 1000)})
            costs = ", ".join(f"{1000 / rate:.2f}" for rate in sized.values())
            growth = sized["100"] / sized["1000"]
            label = f"{name} given 100, 300, 1,000 consumers"
            report.row(label, f"{costs} ms, {growth:.1f}×", "about 10×", growth < 15)


if __name__ == "__main__":
    main()
