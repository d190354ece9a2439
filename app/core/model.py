"""What every kind of model provides, and the results that all kinds share."""

from dataclasses import dataclass, field
from typing import Literal, Protocol

from app.core.arrays import Floats, Ints
from app.core.forest import Forest

Measure = Literal["consumers", "vertices"]


@dataclass(frozen=True)
class Size:
    """The condition low <= consumers (or vertices) <= high."""

    measure: Measure
    low: int
    high: int


@dataclass(frozen=True)
class Moment:
    """A mean and a variance, with their standard errors when they come from simulation."""

    mean: float
    variance: float
    mean_std_error: float | None = None
    variance_std_error: float | None = None


@dataclass(frozen=True)
class GenerationMoments:
    offspring: Moment | None
    """None where a simulation never reached the generation."""
    vertices: Moment
    consumers: Moment
    family: str | None = None
    parameters: dict[str, float] | None = None


@dataclass(frozen=True)
class MomentsQuery:
    generations: int
    covariance: bool = False
    distribution_up_to: int | None = None


@dataclass(frozen=True)
class Moments:
    method: Literal["exact", "simulation"]
    vertices: Moment
    consumers: Moment
    height: Moment
    height_cdf: Floats
    """P(height <= n) for n = 0, 1, ..., until the remainder is negligible."""
    generations: list[GenerationMoments]
    covariance: tuple[Floats, Floats] | None = None
    """Of vertices and of consumers, between generations."""
    distribution: tuple[Floats, Floats] | None = None
    """P(0), P(1), ... of total vertices and of total consumers."""
    warnings: list[str] = field(default_factory=list)


class Sampler(Protocol):
    @property
    def mean_vertices(self) -> float:
        """Roughly how large a grid is: enough to size batches and to apply limits."""

    def sample(self, seed: int, indices: Ints) -> Forest:
        """The grids with these indices. Each is the same whatever else is in the batch."""


class Model(Protocol):
    """An immutable law on ordered trees, safe to share between threads."""

    @property
    def warnings(self) -> list[str]:
        """What a user of the model should know about it."""

    def log_likelihood(self, forest: Forest) -> float:
        """Of the ordered trees, with all constants; -inf if one is impossible."""

    def moments(self, query: MomentsQuery) -> Moments: ...

    def sampler(self, size: Size | None, max_vertices: int) -> Sampler:
        """Draws from the law given `size`.

        An impossible size is an InputError here. A grid over `max_vertices` is a TooLargeError
        when it is drawn, and is never cut short.
        """


@dataclass(frozen=True)
class Estimate:
    name: str
    estimate: float
    std_error: float | None
    """None on a boundary, or where the data do not identify the parameter."""
    ci95: tuple[float, float] | None


@dataclass(frozen=True)
class Fit:
    """A model fitted to data. Likelihoods and AICs compare across kinds."""

    model: Model
    log_likelihood: float
    converged: bool
    parameters: list[Estimate]
    degrees_of_freedom: float
    """What AIC charges for: the number of parameters, or their effective number under a penalty."""
    warnings: list[str]

    @property
    def aic(self) -> float:
        return 2 * self.degrees_of_freedom - 2 * self.log_likelihood
