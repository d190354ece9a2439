"""The laws of cable lengths, as a model stores them."""

from dataclasses import asdict
from typing import Self

from pydantic import Field, model_validator

from app.core.lengths import LONGEST_M, SHORTEST_M, LengthLaw, Lengths
from app.schemas.base import Schema


class CableLengths(Schema):
    """Zero with probability `zero_share`; otherwise lognormal, truncated at `max_m`."""

    median_m: float = Field(
        ge=SHORTEST_M, le=LONGEST_M, description="The lognormal's median, in metres."
    )
    log_sd: float = Field(
        ge=0, le=5, description="The standard deviation of its logarithm; 0 fixes the length."
    )
    max_m: float = Field(ge=SHORTEST_M, le=LONGEST_M, description="The longest cable, in metres.")
    zero_share: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="The share with no length, such as flats on one bus. Each gets 1 m of cable.",
    )

    @model_validator(mode="after")
    def _median_within_reach(self) -> Self:
        if self.median_m > self.max_m:
            raise ValueError(
                f"median_m ({self.median_m:g}) is over max_m ({self.max_m:g}). Raise max_m."
            )
        return self


class LengthLaws(Schema):
    """The laws from which the electrical layer draws the length of each cable."""

    mains: CableLengths = Field(
        description="Edges that lead to a junction.",
        examples=[{"median_m": 35, "log_sd": 0.8, "max_m": 300}],
    )
    services: CableLengths = Field(
        description="Edges that lead to a consumer.",
        examples=[{"median_m": 15, "log_sd": 0.7, "max_m": 100, "zero_share": 0.2}],
    )

    @classmethod
    def from_core(cls, lengths: Lengths) -> Self:
        return cls.model_validate(asdict(lengths))

    def to_core(self) -> Lengths:
        return Lengths(
            LengthLaw(**self.mains.model_dump()), LengthLaw(**self.services.model_dump())
        )
