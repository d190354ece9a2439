"""The stored form of a splitting model. Its bounds keep every valid document safe to use."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.core.splitting.choices import CHOICES, Choice
from app.core.splitting.model import Splitting
from app.core.splitting.rules import COEFFICIENT_LIMIT, MAX_REACH, Curve, Predictor, Rule
from app.core.splitting.sizes import (
    LEAST_PROBABILITY,
    MEAN_RANGE,
    SHAPE_RANGE,
    Component,
    SizeLaw,
)
from app.schemas.base import Schema
from app.schemas.document import ModelDocument

_MOST_POINTS = 32
_MOST_COMPONENTS = 8

Coefficient = Annotated[float, Field(ge=-COEFFICIENT_LIMIT, le=COEFFICIENT_LIMIT)]
JunctionSize = Annotated[int, Field(ge=2, le=MAX_REACH)]


class SizeComponent(Schema):
    """A number of consumers: 2 plus a negative binomial count."""

    weight: float = Field(
        ge=LEAST_PROBABILITY, le=1, description="The component's share, relative to the others."
    )
    mean: float = Field(
        ge=MEAN_RANGE[0], le=MEAN_RANGE[1], description="The mean number of consumers."
    )
    shape: float = Field(
        ge=SHAPE_RANGE[0],
        le=SHAPE_RANGE[1],
        description="With m = mean − 2, the variance is m + m²/shape.",
    )


class SplittingSize(Schema):
    """The law of a grid's number of consumers, truncated at 100,000."""

    single: float = Field(
        ge=LEAST_PROBABILITY,
        le=1 - LEAST_PROBABILITY,
        description="The probability of one consumer, which is a grid of one vertex.",
    )
    components: list[SizeComponent] = Field(
        min_length=1, max_length=_MOST_COMPONENTS, description="The mixture for all other grids."
    )


class SizeCurve(Schema):
    """A function of the consumers below a junction: linear in their log, and level at each end."""

    sizes: list[JunctionSize] = Field(
        min_length=1, max_length=_MOST_POINTS, description="Numbers of consumers, increasing."
    )
    values: list[Coefficient] = Field(
        min_length=1, max_length=_MOST_POINTS, description="The value at each of `sizes`."
    )

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.values) != len(self.sizes):
            raise ValueError(
                f"There are {len(self.sizes)} sizes and {len(self.values)} values. "
                "Give one value for each size."
            )
        if any(a >= b for a, b in pairwise(self.sizes)):
            raise ValueError("The sizes do not increase. Sort them, and give each only once.")
        return self

    def build(self) -> Curve:
        return Curve(tuple(self.sizes), tuple(self.values))


class JunctionTerms(Schema):
    """One parameter of a law at a junction: the sum of these terms, kept within ±20."""

    by_size: SizeCurve = Field(description="The value at any junction.")
    at_root: SizeCurve = Field(description="What is added at the root.")
    style: Coefficient = Field(
        0.0, description="Times the grid's hidden style, a whole number from −2 to 2."
    )
    parent_shed: Coefficient = Field(
        0.0,
        description="Times a score for the consumers that the parent has elsewhere: −1 for one, "
        "and 0.5 more for each doubling, up to 1.5 from 32 on. It is 0 at the root.",
    )
    below_root: Coefficient = Field(0.0, description="Added if the parent is the root.")


class OwnConsumerTerms(JunctionTerms):
    """One parameter of the law of own consumers: the sum of these terms, kept within ±20."""

    in_line: Coefficient = Field(0.0, description="Added if there is exactly one sub-junction.")
    fan: Coefficient = Field(0.0, description="Times log(sub-junctions − 1), from two of them on.")
    root_in_line: Coefficient = Field(0.0, description="What is added to `in_line` at the root.")


class BranchTerms(JunctionTerms):
    """One parameter of the law of a branch's size: the sum of these terms, kept within ±20."""

    fan: Coefficient = Field(0.0, description="Times the log of the number of branches to follow.")
    evenness: Coefficient = Field(
        0.0,
        description="Times (the previous branch's size − 2) / (the mean size of those left). "
        "It is 0 for the first branch.",
    )
    root_pair: Coefficient = Field(
        0.0, description="Added at the root if two branches are left and none so far exceeds 2."
    )
    root_fan: Coefficient = Field(0.0, description="What is added to `fan` at the root.")


class SubJunctionRule(Schema):
    """How many of a junction's offspring are junctions."""

    none: JunctionTerms = Field(description="The log-odds of none.")
    one: JunctionTerms = Field(description="The log-odds of one, given at least one.")
    two: JunctionTerms = Field(description="The log-odds of two, given at least two.")
    log_scale: JunctionTerms = Field(description="Of the Weibull law for the number past three.")
    log_shape: JunctionTerms = Field(description="Of the same Weibull law.")


class OwnConsumerRule(Schema):
    """How many consumers a junction has beside its sub-junctions."""

    fewest: OwnConsumerTerms = Field(
        description="The log-odds of the fewest possible: one beside a single sub-junction, and "
        "otherwise none."
    )
    one_more: OwnConsumerTerms = Field(
        description="The log-odds of one more than the fewest, given more than the fewest."
    )
    log_scale: OwnConsumerTerms = Field(description="Of the Weibull law for any further ones.")
    log_shape: OwnConsumerTerms = Field(description="Of the same Weibull law.")


class BranchRule(Schema):
    """How the other consumers divide among the sub-junctions, from the smallest branch up.

    All terms at 0 give about a uniformly random division.
    """

    smallest: BranchTerms = Field(
        description="The log-odds that a branch is as small as it can be: 2, or the previous one."
    )
    log_scale: BranchTerms = Field(description="Of the Weibull law for a larger branch.")
    log_shape: BranchTerms = Field(description="Of the same Weibull law.")


class SplittingModel(ModelDocument):
    """Draws a grid's number of consumers, and then splits them junction by junction."""

    kind: Literal["splitting"]
    size: SplittingSize
    reach: JunctionSize = Field(
        description="The size of junction up to which the rules hold as they stand. Larger "
        "junctions soon have to fork, and their division tends to a uniformly random one."
    )
    sub_junctions: SubJunctionRule
    own_consumers: OwnConsumerRule
    branches: BranchRule

    def build(self) -> Splitting:
        parts = tuple(Component(c.weight, c.mean, c.shape) for c in self.size.components)
        rules = tuple(_build_rule(choice, getattr(self, choice.name)) for choice in CHOICES)
        return Splitting(SizeLaw(self.size.single, parts), rules, self.reach)

    @classmethod
    def from_core(cls, model: Splitting) -> Self:
        components = [
            {"weight": part.weight, "mean": part.mean, "shape": part.shape}
            for part in model.size_law.components
        ]
        size = {"single": model.size_law.single, "components": components}
        rules = {c.name: _store_rule(c, rule) for c, rule in zip(CHOICES, model.rules, strict=True)}
        return cls.model_validate({"kind": "splitting", "size": size, "reach": model.reach} | rules)


def _build_rule(choice: Choice, stored: Schema) -> Rule:
    def predictor(terms: JunctionTerms) -> Predictor:
        effects = tuple(getattr(terms, name) for name in choice.effects)
        return Predictor(terms.by_size.build(), terms.at_root.build(), terms.style, effects)

    return Rule(tuple(predictor(getattr(stored, name)) for name in choice.predictors))


def _store_rule(choice: Choice, rule: Rule) -> dict[str, dict[str, object]]:
    def points(curve: Curve) -> dict[str, object]:
        return {"sizes": list(curve.sizes), "values": list(curve.values)}

    return {
        name: {
            "by_size": points(predictor.by_size),
            "at_root": points(predictor.at_root),
            "style": predictor.style,
            **dict(zip(choice.effects, predictor.effects, strict=True)),
        }
        for name, predictor in zip(choice.predictors, rule.predictors, strict=True)
    }
