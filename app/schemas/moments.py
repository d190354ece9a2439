"""The request and the response of /moments."""

from typing import Literal

from pydantic import Field

from app.core.igwt.sizes import MAX_SIZE
from app.schemas.base import Schema, example, is_none
from app.schemas.models import DEFAULT_MODEL, ModelRef


class MomentsRequest(Schema):
    model_config = example(model=DEFAULT_MODEL, generations=5)

    model: ModelRef = DEFAULT_MODEL
    generations: int = Field(default=10, ge=1, le=1000)
    """How many rows `generations` gets. Totals cover all generations whatever this is."""
    covariance: bool = False
    distribution_up_to: int | None = Field(default=None, ge=0, le=MAX_SIZE)
    """The largest total for which `distribution` gives the probability."""


class MeanVariance(Schema):
    """Null stands for a value that is infinite or undefined."""

    mean: float | None
    variance: float | None
    mean_std_error: float | None = Field(default=None, exclude_if=is_none)
    """Only where the value comes from simulation."""
    variance_std_error: float | None = Field(default=None, exclude_if=is_none)


class Height(MeanVariance):
    cdf: list[float]
    """P(height ≤ n) for n = 0, 1, ..., until the rest is negligible, and for at most 10,000 n."""


class Offspring(MeanVariance):
    family: str | None
    """Null for a kind of model that has no offspring families."""
    parameters: dict[str, float | None] | None


class Generation(Schema):
    generation: int
    offspring: Offspring
    """Of the law that is really sampled."""
    vertices: MeanVariance
    consumers: MeanVariance


class Covariance(Schema):
    """Matrices over the generations."""

    vertices: list[list[float]]
    consumers: list[list[float]]


class Distribution(Schema):
    """P(0), P(1), ... of the totals."""

    vertices: list[float]
    consumers: list[float]


class MomentsResponse(Schema):
    model_id: str
    method: Literal["exact", "simulation"]
    vertices: MeanVariance
    consumers: MeanVariance
    height: Height
    generations: list[Generation]
    covariance: Covariance | None = Field(default=None, exclude_if=is_none)
    distribution: Distribution | None = Field(default=None, exclude_if=is_none)
    warnings: list[str]
