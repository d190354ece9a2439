"""What a check finds, as plain numbers. These names are those of the response of /check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Summary:
    mean: float
    variance: float | None
    """The sample variance; null for one tree."""


@dataclass(frozen=True)
class Statistic:
    """One number for each tree, compared between the networks and the grids."""

    name: str
    data: Summary
    model: Summary
    ks: float
    """The Kolmogorov-Smirnov distance: the largest gap between the two ECDFs."""
    p_value: float
    """The chance of a distance this large if the networks came from the model; exact under ties."""
    rejected: bool
    """Whether the p-value is at most 0.01."""


@dataclass(frozen=True)
class Ecdf:
    """The share of trees whose statistic is at most each of `values`."""

    name: str
    values: list[float]
    """Ascending. Where there are many, enough to draw the curves, and that of the largest gap."""
    data: list[float]
    model: list[float]
    low: list[float]
    """With `high`, the pointwise 95% Clopper-Pearson band of `data`."""
    high: list[float]


@dataclass(frozen=True)
class OffspringEcdf:
    """The share of a generation's vertices that have at most each of `values` offspring."""

    generation: int
    values: list[int]
    data: list[float]
    model: list[float] | None
    """Null if no grid reached the generation."""
    families: dict[str, list[float] | None]
    """Each family's law with the data's mean and variance; null where it has none."""


@dataclass(frozen=True)
class Estimated:
    """A number that is estimated from a sample of trees."""

    estimate: float | None
    """Null where the trees do not define it."""
    ci95: list[float] | None
    """By a jackknife over whole trees. Null where under 5 trees bear on it, or all agree."""


@dataclass(frozen=True)
class GenerationSample:
    """One generation, in the networks or in the grids."""

    reached: int
    """How many trees have this generation."""
    offspring_mean: Estimated
    offspring_variance: Estimated
    vertices_mean: Estimated
    """Over all trees, with 0 for those that end earlier."""
    vertices_variance: Estimated
    correlation: Estimated
    """Pearson's, of offspring, over all pairs of this generation's vertices that share a tree."""


@dataclass(frozen=True)
class GenerationComparison:
    generation: int
    data: GenerationSample
    model: GenerationSample


@dataclass(frozen=True)
class Dependence(Estimated):
    """The correlation within generation 1, and the variance of the size of generation 2."""

    variance: float | None
    """Of the number of vertices in generation 2."""
    variance_if_independent: float | None
    """What the offspring moments of generations 0 and 1 make it at a correlation of 0."""
    variance_if_correlated: float | None
    """The same at a correlation of 1."""
    implied: float | None
    """The correlation that gives `variance`. It absorbs any dependence on the root's degree."""


@dataclass(frozen=True)
class Correlation:
    data: Dependence
    model: Dependence


@dataclass(frozen=True)
class FeasibleRegion:
    """A family has a law for every variance from the least one up."""

    family: str
    mean: list[float]
    least_variance: list[float]


@dataclass(frozen=True)
class ExampleTree:
    name: str
    """A network's name, or a grid's index."""
    vertices: int
    consumers: int
    height: int
    parents: list[int] | None
    """Breadth-first; null for a tree of over 5,000 vertices."""


@dataclass(frozen=True)
class ExamplePair:
    """A network and a grid of typical depth, each near one quantile of its side's consumers."""

    quantile: float
    data: ExampleTree
    model: ExampleTree


@dataclass(frozen=True)
class Figures:
    """The numbers behind the figures of the report."""

    ecdfs: list[Ecdf]
    """One for each statistic."""
    offspring_ecdfs: list[OffspringEcdf]
    """For generations 0, 1 and 2, as far as the networks have them."""
    generations: list[GenerationComparison]
    """As far as any network or 1% of the grids reach, and at most 100."""
    feasible_regions: list[FeasibleRegion]
    trees: list[ExamplePair]


@dataclass(frozen=True)
class Comparison:
    networks: int
    runs: int
    verdict: str
    statistics: list[Statistic]
    correlation: Correlation
    figures: Figures
