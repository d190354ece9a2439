"""The equipment that grids are built from. The tables and their sources are in data/."""

import csv
import math
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

import numpy as np

from app.core.arrays import Floats
from app.electrical.sums import Phasors

SOURCE_SHORT_CIRCUIT_MVA = 10_000.0
"""All but ideal, because pandapower's source is ideal and the solvers have to agree."""
SOURCE_R_OVER_X = 0.1

VECTOR_GROUP = "Dyn11"
CLOCK = 11
TAP_STEPS = 2
"""On either side of the neutral position, where the tap stands."""
TAP_STEP_PERCENT = 2.5


@dataclass(frozen=True)
class Cable:
    name: str
    area_mm2: float
    r1_ohm_per_km: float
    x1_ohm_per_km: float
    r0_ohm_per_km: float
    x0_ohm_per_km: float
    rating_a: float


@dataclass(frozen=True)
class Transformer:
    rating_kva: float
    short_circuit_percent: float
    load_loss_w: float
    no_load_current_percent: float
    no_load_loss_w: float

    @property
    def resistance_percent(self) -> float:
        return self.load_loss_w / (10 * self.rating_kva)

    @property
    def reactance_percent(self) -> float:
        return math.sqrt(self.short_circuit_percent**2 - self.resistance_percent**2)


@dataclass(frozen=True)
class Bundle:
    """Equal cables in parallel."""

    cable: Cable
    parallel: int

    @property
    def rating_a(self) -> float:
        return self.cable.rating_a * self.parallel

    @property
    def z1_ohm_per_km(self) -> complex:
        return complex(self.cable.r1_ohm_per_km, self.cable.x1_ohm_per_km) / self.parallel

    @property
    def z0_ohm_per_km(self) -> complex:
        return complex(self.cable.r0_ohm_per_km, self.cable.x0_ohm_per_km) / self.parallel


@dataclass(frozen=True, eq=False)
class Ladder:
    """The bundles worth laying. Each rung has a higher rating and less impedance than the last."""

    bundles: tuple[Bundle, ...]
    rating_a: Floats
    z1_ohm_per_m: Phasors
    z0_ohm_per_m: Phasors


@cache
def cables(frequency_hz: int) -> tuple[Cable, ...]:
    """In ascending size, with reactances at this frequency."""
    scale = frequency_hz / 50
    listed = [
        Cable(row["name"], **{k: float(v) for k, v in row.items() if k not in ("name", "source")})
        for row in _rows("cables.csv")
    ]
    return tuple(
        replace(
            cable,
            x1_ohm_per_km=round(cable.x1_ohm_per_km * scale, 6),
            x0_ohm_per_km=round(cable.x0_ohm_per_km * scale, 6),
        )
        for cable in listed
    )


@cache
def transformers() -> tuple[Transformer, ...]:
    """In ascending size."""
    return tuple(
        Transformer(**{key: float(value) for key, value in row.items()})
        for row in _rows("transformers.csv")
    )


@cache
def ladder(frequency_hz: int, max_parallel: int) -> Ladder:
    """Every size singly, then ever more cables in parallel."""
    rungs: list[Bundle] = []
    for parallel in range(1, max_parallel + 1):
        for cable in cables(frequency_hz):
            bundle = Bundle(cable, parallel)
            if not rungs or (
                bundle.rating_a > rungs[-1].rating_a
                and bundle.z1_ohm_per_km.real < rungs[-1].z1_ohm_per_km.real
            ):
                rungs.append(bundle)
    return Ladder(
        tuple(rungs),
        np.array([rung.rating_a for rung in rungs]),
        np.array([rung.z1_ohm_per_km for rung in rungs]) / 1000,
        np.array([rung.z0_ohm_per_km for rung in rungs]) / 1000,
    )


def _rows(name: str) -> list[dict[str, str]]:
    text = (files("app.electrical") / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
