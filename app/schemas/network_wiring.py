"""The wiring of a real network in JSON. Whatever is not known is left out."""

from typing import Annotated, Any, Literal

from pydantic import Field

from app.schemas.base import Schema, is_none


def optional(**limits: float) -> Any:
    """A field that is left out of JSON when it has no value."""
    return Field(default=None, exclude_if=is_none, **limits)  # type: ignore[call-overload]


class NetworkCable(Schema):
    """The figures are those of one cable."""

    r1_ohm_per_km: float | None = optional(ge=0, le=1e5)
    """Positive sequence; of a single-phase cable, one conductor's."""
    x1_ohm_per_km: float | None = optional(ge=0, le=1e5)
    r0_ohm_per_km: float | None = optional(ge=0, le=1e5)
    x0_ohm_per_km: float | None = optional(ge=0, le=1e5)
    r1_ohm: float | None = optional(ge=0, le=1e8)
    """Of the whole edge, like the next three. These need no length, and replace those per km."""
    x1_ohm: float | None = optional(ge=0, le=1e8)
    r0_ohm: float | None = optional(ge=0, le=1e8)
    x0_ohm: float | None = optional(ge=0, le=1e8)
    rating_a: float | None = optional(gt=0, le=1e9)
    area_mm2: float | None = optional(gt=0, le=1e6)
    phases: int | None = optional(ge=1, le=3)
    parallel: int | None = optional(ge=1, le=1000)


class NetworkTransformer(Schema):
    """The figures are those of one unit."""

    kva: float | None = optional(gt=0, le=1e6)
    voltage_v: float | None = optional(gt=0, le=1e6)
    """On the low-voltage side, line to line."""
    medium_voltage_kv: float | None = optional(gt=0, le=1e4)
    frequency_hz: float | None = optional(gt=0, le=1e4)
    uk_percent: float | None = optional(gt=0, le=100)
    load_loss_w: float | None = optional(ge=0, le=1e9)
    no_load_loss_w: float | None = optional(ge=0, le=1e9)
    no_load_current_percent: float | None = optional(ge=0, le=100)
    phases: int | None = optional(ge=1, le=3)
    source_pu: float | None = optional(gt=0, le=10)
    parallel: int | None = optional(ge=1, le=1000)


_Power = Annotated[float, Field(ge=-1e6, le=1e6)]
_Phases = Literal["a", "b", "c", "ab", "bc", "ac", "abc"]


class NetworkWiring(Schema):
    cables: Annotated[list[str | None], Field(fail_fast=True)] | None = optional()
    """A name from `cable_types` for each of `edges`, or for each vertex's edge to its parent."""
    cable_types: dict[str, NetworkCable] | None = optional()
    load_kw: Annotated[list[_Power | None], Field(fail_fast=True)] | None = optional()
    """For each of `loads`, or for each vertex; null where unknown."""
    load_phases: Annotated[list[_Phases | None], Field(fail_fast=True)] | None = optional()
    transformer: NetworkTransformer | None = optional()
