"""The parameters of learned wiring. A part that is None is left to the planning rule."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.electrical.equipment import Bundle, Transformer
from app.electrical.learned.law import Curve, Law
from app.electrical.learned.phasing import Phasing


@dataclass(frozen=True)
class PhaseLaws:
    count: Law
    """Chooses 1, 2 or 3."""
    phasing: Phasing


@dataclass(frozen=True)
class LengthLaws:
    attached: Law
    """Chooses 1 for a consumer on its junction's own bus, and 0 for one with a service cable."""
    mains: Law
    """In metres, like the next two."""
    shared_services: Law
    services: Law


@dataclass(frozen=True)
class CableLaws:
    types: list[Bundle]
    """The laws choose an index into these."""
    mains: Law
    services: list[Law]
    """For service cables, shared or not, to one, two and three phases."""
    worst_path: Curve | None = None
    """Planners bound the worst path. By the logarithm of a grid's largest resistance as drawn,
    this is the logarithm of the factor, at most 1, to which thicker cables bring it."""
    worst_drop_percent: float | None = None
    """At 1 kW a consumer. A path with more gets thicker cables too."""


@dataclass(frozen=True)
class TransformerLaw:
    types: list[tuple[Transformer, int]]
    """A unit, and how many of it are in parallel. The law chooses an index into these."""
    choice: Law


@dataclass(frozen=True)
class Wiring:
    defaults: Mapping[str, float]
    """Of electrical options, by name."""
    consumers_seen: tuple[int, int]
    """Round figures at or beyond the smallest and the largest network's consumers."""
    phases: PhaseLaws | None = None
    sizes: list[Law] | None = None
    """For consumers on one, two and three phases."""
    lengths: LengthLaws | None = None
    cables: CableLaws | None = None
    transformers: TransformerLaw | None = None

    @property
    def is_empty(self) -> bool:
        parts = self.phases, self.sizes, self.lengths, self.cables, self.transformers
        return not (self.defaults or any(parts))
