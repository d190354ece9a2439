"""How fast are trees drawn? Processor time, in the batches that the service uses."""

from functools import partial

import numpy as np

from app.core.randomness import STEP, mix, to_uniform
from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.services.presets import PRESETS
from app.services.simulate import Simulation
from app.settings import Settings
from benchmarks.baselines import PlainLoop, TunedLoop
from benchmarks.measure import Report, Work, rates

_SETTINGS = Settings()
_MODELS = ModelCache(_SETTINGS)


def vertices(model: str, count: int, consumers: int | None = None) -> int:
    request = SimulateRequest(model=model, count=count, seed=1, consumers=consumers, format="csv")
    batches = Simulation(request, _MODELS, _SETTINGS).batches()
    return sum(len(batch.forest.parents) for batch in batches)


def grids(model: str, count: int, consumers: int) -> int:
    vertices(model, count, consumers)
    return count


def uniforms() -> int:
    """In pieces that fit the processor's cache, which is the fastest way."""
    counters = np.arange(2**15, dtype=np.uint64)
    return sum(len(to_uniform(mix(counters * STEP))) for _ in range(300))


def main() -> None:
    contenders: dict[str, Work] = {
        "plain": partial(PlainLoop().vertices, 10_000),
        "tuned": partial(TunedLoop().vertices, 10_000),
        "floor": uniforms,
        **{name: partial(vertices, name, 10_000) for name in PRESETS},
    }
    found = rates(contenders, rounds=9)
    with Report() as report:
        for loop in "plain", "tuned":
            report.row(f"The {loop} Python loop", f"{found[loop] / 1e6:.1f} M vertices/s")
        for name, model in PRESETS.items():
            plain, tuned = (found[name] / found[loop] for loop in ("plain", "tuned"))
            target = 15 if model.kind == "igwt" else 1
            figure = f"{found[name] / 1e6:.1f} M vertices/s, {plain:.1f}×, {tuned:.1f}×"
            report.row(name, figure, f"{target}× the plain loop", plain >= target)
        distance = found["floor"] / found["danish-lv"]
        report.row(
            "One uniform a vertex", f"{found['floor'] / 1e6:.0f} M/s, {distance:.1f}× danish-lv"
        )
        for name in "danish-lv", "brazil-lv":
            sized = rates({str(n): partial(grids, name, 200_000 // n, n) for n in (100, 300, 1000)})
            costs = ", ".join(f"{1000 / rate:.2f}" for rate in sized.values())
            growth = sized["100"] / sized["1000"]
            label = f"{name} given 100, 300, 1,000 consumers"
            report.row(label, f"{costs} ms, {growth:.1f}×", "about 10×", growth < 15)


if __name__ == "__main__":
    main()
