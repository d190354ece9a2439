"""The options that select grids by their summaries, and the figures that a JSON grid can gain."""

import difflib
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from app.core.errors import quoted
from app.electrical.hosting import HostingStudy
from app.schemas.base import Schema, is_none, one_of
from app.writers.summary import COLUMNS

AREAS: dict[str, dict[str, dict[str, float]]] = {
    "rural": {"cable_per_consumer_m": {"min": 40}, "consumers": {"min": 2}},
    "suburban": {"cable_per_consumer_m": {"min": 20, "max": 39.9}, "consumers": {"min": 2}},
    "urban": {"cable_per_consumer_m": {"max": 19.9}, "consumers": {"min": 2}},
}
"""The conditions that each area stands for. The column has one decimal, so they leave no gap."""
DEFAULT_WEAKNESS = "min_voltage_pu"

_NUMERIC = [name for name, column in COLUMNS.items() if column.numeric]
_RANKED = [name for name, column in COLUMNS.items() if column.weakest]


def _among(names: list[str]) -> BeforeValidator:
    def check(name: Any) -> Any:
        if not isinstance(name, str) or name in names:
            return name
        if name in COLUMNS:
            raise ValueError(f"The column {name!r} cannot be used here. Give one of {names}.")
        close = difflib.get_close_matches(name[:100].lower(), names, 1, 0.7)
        fix = f"The closest is {close[0]!r}." if close else f"Give one of {names}."
        raise ValueError(f"The summary has no column {quoted(name)}. {fix}")

    return BeforeValidator(check)


Area = Annotated[str, one_of(AREAS)]
NumericColumn = Annotated[str, one_of(_NUMERIC), _among(_NUMERIC)]
RankedColumn = Annotated[str, one_of(_RANKED), _among(_RANKED)]


class Bounds(Schema):
    """Give one end or both. Both are included."""

    min: float | None = Field(default=None, exclude_if=is_none)
    max: float | None = Field(default=None, exclude_if=is_none)

    @model_validator(mode="before")
    @classmethod
    def _is_object(cls, value: Any) -> Any:
        if not isinstance(value, dict | cls):
            raise ValueError('Write a condition as {"min": 1}, {"max": 2} or both.')
        return value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("This condition has no end. Give min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is over max ({self.max:g}). Swap them.")
        return self


class HostingOptions(Schema):
    """The most PV that every consumer can feed in at once with no load, before a voltage passes
    its limit or a cable or the transformer is overloaded."""

    max_voltage_pu: float = Field(default=HostingStudy.max_voltage_pu, gt=0.9, le=1.2)
    """The limit at every bus. The rise starts from the source's voltage."""
    balanced: bool = HostingStudy.balanced
    """Whether all PV is three-phase. If false, each unit is on its consumer's own phases."""

    def to_core(self) -> HostingStudy:
        return HostingStudy(**self.model_dump())


class PhaseVoltages(Schema):
    a: list[float]
    b: list[float]
    c: list[float]


class GridDetails(Schema):
    """The power flow, with one entry a vertex in the order of `parents`."""

    distance_m: list[float]
    """Along the cables from the busbar."""
    voltage_pu: PhaseVoltages | None
    """Null, like the loadings, if the power flow does not converge."""
    loading_percent: list[float] | None
    """Of the line that feeds the vertex, on its most loaded phase. The first is the transformer."""
