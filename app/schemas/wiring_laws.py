"""The laws of a model's wiring, as it stores them."""

from collections.abc import Collection
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from app.core.errors import listed
from app.electrical.learned.law import Curve, Law
from app.schemas.base import Schema

_Score = Annotated[float, Field(ge=-1000, le=1000)]
_Share = Annotated[float, Field(ge=0, le=1)]
_MOST_POINTS = 200


class WiringCurve(Schema):
    """Linear between its points, and level beyond them."""

    at: list[_Score] = Field(min_length=1, max_length=_MOST_POINTS)
    """Ascending."""
    values: list[Annotated[float, Field(ge=-20, le=20)]]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.at) != len(self.values) or any(a >= b for a, b in pairwise(self.at)):
            raise ValueError('Give ascending points in "at", and one of "values" for each.')
        return self

    def to_core(self) -> Curve:
        return Curve(self.at, self.values)


class _Law(Schema):
    terms: dict[str, WiringCurve] = Field(default_factory=dict)
    """By feature: curves whose sum is the mean of a hidden normal score."""
    spread: dict[str, WiringCurve] = Field(default_factory=dict)
    """The same for the logarithm of its standard deviation."""
    network: _Share = 0.0
    """The share of its variance that a whole grid has in common."""
    parent: float = Field(default=0.0, ge=-0.99, le=0.99)
    """In the rest, the correlation with the parent's edge."""
    junction: _Share = 0.0
    """Of what then remains, the share that siblings have in common."""
    scores: list[_Score] = Field(max_length=_MOST_POINTS)
    """Ascending."""

    def check_features(self, name: str, allowed: Collection[str]) -> None:
        if unknown := sorted({*self.terms, *self.spread} - {*allowed}):
            raise ValueError(
                f'"{name}" cannot depend on {listed(unknown)}. '
                f"Choose from {listed(list(allowed), 30)}."
            )

    def _check_scores(self, count: int, rule: str) -> None:
        if len(self.scores) != count or any(a > b for a, b in pairwise(self.scores)):
            raise ValueError(f'Give ascending "scores", {rule}.')

    def _to_core(self, values: list[float]) -> Law:
        terms, spread = (
            {k: c.to_core() for k, c in cs.items()} for cs in (self.terms, self.spread)
        )
        return Law(terms, spread, self.network, self.parent, self.junction, self.scores, values)


class ChoiceLaw(_Law):
    """Gives one of its values, by the two `scores` between which the hidden score falls."""

    values: list[Annotated[int, Field(ge=0, le=1000)]] = Field(min_length=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_scores(len(self.values) - 1, 'one between each two "values"')
        return self

    def check_values(self, name: str, allowed: range) -> None:
        if any(value not in allowed for value in self.values):
            raise ValueError(f'Give "{name}" values from {allowed[0]} to {allowed[-1]}.')

    def to_core(self) -> Law:
        return self._to_core(list(self.values))


class AmountLaw(_Law):
    """Gives each value at its score, and is linear in their logarithms in between."""

    values: list[Annotated[float, Field(ge=0.001, le=10_000)]] = Field(min_length=1)
    """A repeated value is an atom, such as a standard length."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_scores(len(self.values), 'one for each of "values"')
        return self

    def to_core(self) -> Law:
        return self._to_core(self.values)
