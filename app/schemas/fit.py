"""The requests and the response of /fit."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app.core.igwt.spec import needs_variance
from app.electrical.learned.peak import LoadMeaning
from app.schemas.base import Schema, example, is_none
from app.schemas.igwt import Families, MeanForm, VarianceForm
from app.schemas.models import ModelRef, StoredModel
from app.schemas.networks import CleaningOptions, CleaningSummary, CountRow, Networks, UploadOptions
from app.schemas.reading import FileSummary
from app.schemas.wiring import SupplyFacts

EXAMPLE_NETWORKS = [
    {"name": "village", "parents": [-1, 0, 0, 0, 1, 1, 1, 2, 2, 4, 4, 4, 4, 7, 7]},
    {"name": "street", "parents": [-1, 0, 0, 1, 1, 1, 3, 3, 6, 6, 6]},
    {
        "name": "farms",
        "edges": [["busbar", "a"], ["a", "b"], ["a", "c"], ["busbar", "d"]],
        "root": "busbar",
        "loads": ["b", "b", "c", "d"],
    },
]
_WholeNumbers = Annotated[list[int], Field(fail_fast=True)]


class FitSpec(Schema):
    """What to fit. Whatever is left out is chosen by AIC."""

    kind: Literal["igwt", "splitting"] | None = None
    offspring: Families | None = Field(default=None, exclude_if=is_none)
    """This and the two forms belong to the kind "igwt", and imply it."""
    mean: MeanForm | None = Field(default=None, exclude_if=is_none)
    variance: VarianceForm | None = Field(default=None, exclude_if=is_none)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.offspring or self.mean or self.variance:
            if self.kind not in (None, "igwt"):
                raise ValueError(
                    f'The kind "{self.kind}" has no offspring, mean or variance. Leave them out.'
                )
            self.kind = "igwt"
        if self.offspring and self.variance and not needs_variance(tuple(self.offspring)):
            raise ValueError('In these families the mean fixes the variance. Leave "variance" out.')
        return self


class WiringOptions(SupplyFacts):
    """What you know of the wiring, which outranks the files."""

    load_meaning: LoadMeaning | None = Field(default=None, exclude_if=is_none)
    """What a load's power is: its own `peak`, its part of its network's peak (`coincident`), or
    its `mean` over a year. Without it, the powers only say how consumers differ in size."""


class FitOptions(Schema):
    spec: FitSpec | None = None
    wiring: Annotated[
        Annotated[bool, Tag("<switch>")] | Annotated[WiringOptions, Tag("<options>")],
        Discriminator(lambda value: "<switch>" if isinstance(value, bool) else "<options>"),
    ] = True
    """Whether to learn lengths, cables, transformers, phases and loads, as far as the data go."""

    def wiring_options(self) -> WiringOptions | None:
        if isinstance(self.wiring, bool):
            return WiringOptions() if self.wiring else None
        return self.wiring


class BaseOption(Schema):
    base: ModelRef | None = None
    """For a fit to sizes: the `splitting` model that gives everything but the law of sizes."""


class FitRequest(BaseOption, FitOptions, CleaningOptions):
    model_config = example(networks=EXAMPLE_NETWORKS)

    networks: Networks | None = None
    counts: Annotated[list[CountRow], Field(fail_fast=True)] | None = None
    """In place of `networks`: all that an IGWT needs, and it reveals no topology."""
    totals: Annotated[list[_WholeNumbers], Field(fail_fast=True)] | None = None
    """In place of `networks`: for each, the number of vertices in each generation, from the root's
    1 on. The generation after the last is empty."""
    sizes: _WholeNumbers | None = None
    """In place of `networks`: for each, its number of consumers. It needs `base`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = self.networks, self.counts, self.totals, self.sizes
        if sum(source is not None for source in sources) != 1:
            raise ValueError(
                'A fit needs "networks" or "counts", or else "totals" or "sizes". Give exactly one '
                "of them."
            )
        return self


class FitFilesOptions(BaseOption, FitOptions, UploadOptions):
    """The `options` of /fit/files."""


class Parameter(Schema):
    name: str
    estimate: float
    std_error: float | None
    """Null on a boundary, or where the data do not identify the parameter."""
    ci95: Annotated[list[float], Field(min_length=2, max_length=2)] | None


class Candidate(Schema):
    spec: FitSpec
    """Send it as `spec` to get this candidate's model."""
    log_likelihood: float
    degrees_of_freedom: float
    aic: float
    delta_aic: float
    """How far it is behind the best."""
    converged: bool


class Sample(Schema):
    """Null where counts, totals or sizes do not tell, and for the variance of one network."""

    mean: float | None
    variance: float | None


class DataSummary(Schema):
    networks: int
    """How many were used."""
    vertices: Sample
    consumers: Sample
    height: Sample
    cleaning: CleaningSummary | None
    """Null for counts, totals and sizes."""


class WiringSource(Schema):
    part: str
    source: Literal["learned", "assumed"]
    note: str


class FitResponse(StoredModel):
    log_likelihood: float
    """Of the ordered trees, with all constants, so that all candidates compare. In a fit to
    totals or to sizes it is that of those alone."""
    aic: float
    converged: bool
    parameters: list[Parameter]
    candidates: list[Candidate]
    """Best first."""
    data: DataSummary
    wiring: list[WiringSource] | None
    """Which parts of the wiring were learned and which assumed. Null if the model has none."""
    files: list[FileSummary]
    """For an upload, what was made of each file."""
    warnings: list[str]
