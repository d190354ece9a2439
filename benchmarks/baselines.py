"""What a user would write in gridgrove's place."""

import json
import math
import random

import numpy as np
from fastapi import FastAPI

from app.core.igwt.model import Igwt
from app.core.randomness import STEP, mix, to_uniform
from app.services.presets import PRESETS


class PlainLoop:
    """danish-lv, a vertex at a time, with NumPy's generator and the parameters in tables."""

    def __init__(self) -> None:
        model = PRESETS["danish-lv"].build()
        assert isinstance(model, Igwt)
        laws = [model.process.law(n) for n in range(200)]
        self.active = [float(law.active) for law in laws]
        self.rate = [float(law.rate) for law in laws]
        self.rng = np.random.default_rng(1)

    def offspring(self, generation: int) -> int:
        if self.rng.random() >= self.active[generation]:
            return 0
        if generation:
            return 1 + self.rng.geometric(1 / (1 + self.rate[generation]))
        return 2 + self.rng.poisson(self.rate[0])

    def grid(self) -> list[int]:
        parents, generations = [-1], [0]
        for vertex, generation in enumerate(generations):
            for _ in range(self.offspring(generation)):
                parents.append(vertex)
                generations.append(generation + 1)
        return parents

    def vertices(self, count: int) -> int:
        return sum(len(self.grid()) for _ in range(count))

    def ndjson(self, count: int) -> int:
        lines = [json.dumps({"index": i, "parents": self.grid()}) + "\n" for i in range(count)]
        return len(lines)


class TunedLoop(PlainLoop):
    """The same with its laws inverted by hand, which avoids the cost of calling NumPy."""

    def __init__(self) -> None:
        super().__init__()
        self.log_ratio = [math.log(r / (1 + r)) if r else -math.inf for r in self.rate]
        self.uniform = random.Random(1).random

    def offspring(self, generation: int) -> int:
        if self.uniform() >= self.active[generation]:
            return 0
        if generation:
            return 2 + int(math.log(1 - self.uniform()) / self.log_ratio[generation])
        count, product = 2, self.uniform()
        while product > math.exp(-self.rate[0]):
            count, product = count + 1, product * self.uniform()
        return count


def uniforms(count: int) -> int:
    """About this many, in pieces that fit the processor's cache, which is the fastest way."""
    counters = np.arange(2**15, dtype=np.uint64)
    return sum(len(to_uniform(mix(counters * STEP))) for _ in range(0, count, len(counters)))


empty_app = FastAPI()


@empty_app.get("/health")
async def nothing() -> dict[str, str]:
    return {}
