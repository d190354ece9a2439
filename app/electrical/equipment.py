"""Cables and transformers, wherever they come from, and what is assumed of every supply."""

import math
from dataclasses import dataclass
from functools import cached_property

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
    """May be a user's text. No two types that one grid uses share a name."""
    area_mm2: float | None
    r1_ohm_per_km: float
    x1_ohm_per_km: float
    r0_ohm_per_km: float
    x0_ohm_per_km: float
    rating_a: float


@dataclass(frozen=True)
class Bundle:
    """Equal cables in parallel."""

    cable: Cable
    parallel: int = 1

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
class CableTable:
    """The bundles that edges refer to by index. Each array has one entry a bundle."""

    bundles: tuple[Bundle, ...]
    standard: tuple[Cable, ...] = ()
    """A catalogue's types, which an export may list even where the grid does not use them."""

    @cached_property
    def rating_a(self) -> Floats:
        return np.array([bundle.rating_a for bundle in self.bundles])

    @cached_property
    def z1_ohm_per_m(self) -> Phasors:
        return np.array([bundle.z1_ohm_per_km for bundle in self.bundles], np.complex128) / 1000

    @cached_property
    def z0_ohm_per_m(self) -> Phasors:
        return np.array([bundle.z0_ohm_per_km for bundle in self.bundles], np.complex128) / 1000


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
class Supply:
    """What feeds a busbar: a medium-voltage source, and equal transformers in parallel."""

    transformer: Transformer
    parallel: int
    voltage_v: float
    """Nominal, line to line."""
    medium_voltage_kv: float
    frequency_hz: int
    source_pu: float

    @property
    def phase_voltage_v(self) -> float:
        return self.voltage_v / math.sqrt(3)

    @property
    def rating_kva(self) -> float:
        return self.transformer.rating_kva * self.parallel
