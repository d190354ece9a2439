"""A model's `wiring`, as it is stored. A part that is left out follows the planning rule."""

from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from app.electrical.equipment import Bundle, Cable, Transformer
from app.electrical.learned import model as core
from app.electrical.learned.phasing import Phasing
from app.electrical.learned.places import TERMS
from app.schemas.base import Schema, is_none
from app.schemas.wiring_laws import AmountLaw, ChoiceLaw, WiringCurve

_Share = Annotated[float, Field(ge=0, le=1)]
_Ohms = Annotated[float, Field(ge=0, le=1e5)]
_Parallel = Annotated[int, Field(ge=1, le=1000)]
_MOST_TYPES = 200


class SupplyFacts(Schema):
    voltage_v: float | None = Field(default=None, ge=190, le=1000, exclude_if=is_none)
    """The nominal low voltage, line to line."""
    medium_voltage_kv: float | None = Field(default=None, ge=3, le=36, exclude_if=is_none)
    """The source's nominal voltage, line to line."""
    frequency_hz: Literal[50, 60] | None = Field(default=None, exclude_if=is_none)
    """At which the cables have their reactances."""


class WiringDefaults(SupplyFacts):
    """Electrical options that hold unless a request sets them."""

    peak_kw: float | None = Field(default=None, ge=0.5, le=500, exclude_if=is_none)
    power_factor: float | None = Field(default=None, ge=0.7, le=1, exclude_if=is_none)


class PhasingChances(Schema):
    """How a consumer on one or two phases gets them. The rest get any at random."""

    rotating: _Share
    """The next in turn along the cables."""
    junction: _Share
    """Those that its junction favours."""
    network: _Share
    """Those that its grid favours."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rotating + self.junction + self.network > 1 + 1e-9:
            raise ValueError("These chances add up to more than 1. Lower them.")
        return self


class WiringPhases(Schema):
    count: ChoiceLaw
    """How many phases a consumer has."""
    phasing: PhasingChances

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.count.check_features("count", TERMS["phase_count"])
        self.count.check_values("count", range(1, 4))
        return self

    def to_core(self) -> core.PhaseLaws:
        return core.PhaseLaws(self.count.to_core(), Phasing(**self.phasing.model_dump()))


class WiringLengths(Schema):
    attached: ChoiceLaw
    """1 for a consumer on its junction's own bus, and 0 for one with a service cable."""
    mains: AmountLaw
    """In metres, like the next two."""
    shared_services: AmountLaw
    """Edges to a junction that has nothing but attached consumers, such as a block of flats."""
    services: AmountLaw

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.attached.check_features("attached", TERMS["attached"])
        self.attached.check_values("attached", range(2))
        self.mains.check_features("mains", TERMS["main_length"])
        self.shared_services.check_features("shared_services", TERMS["service_length"])
        self.services.check_features("services", TERMS["service_length"])
        return self

    def to_core(self) -> core.LengthLaws:
        return core.LengthLaws(**{name: law.to_core() for name, law in self})


class CableType(Schema):
    name: str = Field(min_length=1, max_length=200)
    area_mm2: float | None = Field(default=None, gt=0, le=1e6, exclude_if=is_none)
    r1_ohm_per_km: float = Field(ge=1e-7, le=1e5)
    x1_ohm_per_km: _Ohms
    r0_ohm_per_km: float = Field(ge=1e-7, le=1e5)
    x0_ohm_per_km: _Ohms
    rating_a: float = Field(ge=0.1, le=1e9)
    parallel: _Parallel = 1

    @model_validator(mode="after")
    def _printable(self) -> Self:
        if not self.name.isprintable():
            raise ValueError("This name has a line break or a control character. Remove it.")
        return self

    def to_core(self) -> Bundle:
        fields = self.model_dump(exclude={"parallel", "area_mm2"})
        return Bundle(Cable(area_mm2=self.area_mm2, **fields), self.parallel)


class WiringCables(Schema):
    types: list[CableType] = Field(min_length=1, max_length=_MOST_TYPES)
    """By falling resistance. The laws choose an index into these."""
    mains: ChoiceLaw
    services: list[ChoiceLaw] = Field(min_length=3, max_length=3)
    """For service cables, shared or not, to one, two and three phases."""
    worst_path: WiringCurve | None = Field(default=None, exclude_if=is_none)
    """By the logarithm of a grid's largest resistance as drawn, in ohms: the logarithm of the
    factor to which thicker cables bring it."""
    worst_drop_percent: float | None = Field(default=None, ge=1e-9, exclude_if=is_none)
    """At 1 kW a consumer. A path with more gets thicker cables too."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        cables = {known.to_core().cable for known in self.types}
        if len({cable.name for cable in cables}) < len(cables):
            raise ValueError('Two of "types" share a name and differ in their figures. Rename one.')
        for name, law in ("mains", self.mains), *(("services", law) for law in self.services):
            law.check_features(name, TERMS[f"{name[:-1]}_cable"])
            law.check_values(name, range(len(self.types)))
        return self

    def to_core(self) -> core.CableLaws:
        return core.CableLaws(
            [known.to_core() for known in self.types],
            self.mains.to_core(),
            [law.to_core() for law in self.services],
            self.worst_path.to_core() if self.worst_path else None,
            self.worst_drop_percent,
        )


class TransformerType(Schema):
    """The figures are those of one unit."""

    rating_kva: float = Field(ge=0.1, le=1e6)
    short_circuit_percent: float = Field(ge=0.01, le=50)
    load_loss_w: float = Field(ge=0)
    no_load_current_percent: float = Field(ge=0, le=50)
    no_load_loss_w: float = Field(ge=0)
    parallel: _Parallel = 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        watts_a_percent = 10 * self.rating_kva
        if self.load_loss_w / watts_a_percent >= self.short_circuit_percent:
            raise ValueError("The load loss leaves no reactance. Lower load_loss_w.")
        if self.no_load_loss_w / watts_a_percent > self.no_load_current_percent:
            raise ValueError("The no-load loss needs more current. Lower no_load_loss_w.")
        return self


class WiringTransformers(Schema):
    types: list[TransformerType] = Field(min_length=1, max_length=_MOST_TYPES)
    choice: ChoiceLaw
    """An index into `types`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.choice.check_features("choice", TERMS["transformer"])
        self.choice.check_values("choice", range(len(self.types)))
        return self

    def to_core(self) -> core.TransformerLaw:
        types = [
            (Transformer(**t.model_dump(exclude={"parallel"})), t.parallel) for t in self.types
        ]
        return core.TransformerLaw(types, self.choice.to_core())


class WiringDocument(Schema):
    """How a model's trees get their lengths, cables, transformer, phases and loads."""

    defaults: WiringDefaults = WiringDefaults()
    consumers_seen: list[Annotated[int, Field(ge=1, le=10**9)]] = Field(min_length=2, max_length=2)
    """Round figures at or beyond the consumers of the smallest and the largest network."""
    phases: WiringPhases | None = Field(default=None, exclude_if=is_none)
    sizes: Annotated[list[AmountLaw], Field(min_length=3, max_length=3)] | None = Field(
        default=None, exclude_if=is_none
    )
    """The demand of a consumer on one, two and three phases, relative to the others in its grid."""
    lengths: WiringLengths | None = Field(default=None, exclude_if=is_none)
    cables: WiringCables | None = Field(default=None, exclude_if=is_none)
    transformers: WiringTransformers | None = Field(default=None, exclude_if=is_none)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for law in self.sizes or ():
            law.check_features("sizes", TERMS["size"])
        if self.consumers_seen[0] > self.consumers_seen[1]:
            raise ValueError('"consumers_seen" is the fewest and then the most. Swap them.')
        return self

    @classmethod
    def from_core(cls, wiring: core.Wiring) -> Self:
        fields: dict[str, Any] = asdict(wiring)
        fields["consumers_seen"] = list(wiring.consumers_seen)
        if wiring.cables:
            types = [{**vars(b.cable), "parallel": b.parallel} for b in wiring.cables.types]
            fields["cables"]["types"] = types
        if wiring.transformers:
            units = [{**vars(unit), "parallel": n} for unit, n in wiring.transformers.types]
            fields["transformers"]["types"] = units
        return cls.model_validate(fields)

    def to_core(self) -> core.Wiring:
        fewest, most = self.consumers_seen
        parts = {
            name: part.to_core()
            for name in ("phases", "lengths", "cables", "transformers")
            if (part := getattr(self, name))
        }
        sizes = [law.to_core() for law in self.sizes] if self.sizes else None
        return core.Wiring(self.defaults.model_dump(), (fewest, most), sizes=sizes, **parts)
