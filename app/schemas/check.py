"""The requests and the response of /check."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from app.core.checking.results import Correlation, Figures, Statistic
from app.core.randomness import MAX_SEED
from app.schemas.base import Schema, example, is_none
from app.schemas.fit import EXAMPLE_NETWORKS, FitOptions
from app.schemas.models import DEFAULT_MODEL, AnyModel, ModelRef
from app.schemas.networks import CleaningOptions, CleaningSummary, Networks, UploadOptions
from app.schemas.reading import FileSummary

NEEDS_NETWORKS = (
    "A check compares whole networks, which a count table, totals and sizes do not hold. Send the "
    "networks that they were made from, and no counts."
)


def _half(value: Any) -> Any:
    return (0.5 if value else None) if isinstance(value, bool) else value


class CheckOptions(FitOptions):
    """`spec` and `wiring` are for the fit of a held-out test."""

    model: ModelRef = DEFAULT_MODEL
    runs: int | None = Field(default=None, ge=1, le=1_000_000)
    """How many grids stand for the model. By default 10,000, or fewer if they are large."""
    seed: int | None = Field(default=None, ge=0, le=MAX_SEED)
    """Drawn, and returned, when left out."""
    format: Literal["json", "html"] = "json"
    """`html` is a report with figures, in one self-contained file."""
    holdout: Annotated[
        Annotated[float, Field(gt=0, lt=1)] | None,
        BeforeValidator(_half, json_schema_input_type=float | bool | None),
    ] = None
    """In place of `model`: hold this share of the networks out, fit a model to the rest, and judge
    it on those held out. `true` is a half, and `seed` picks them."""

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if self.holdout and "model" in self.model_fields_set:
            raise ValueError('A held-out test fits its own model. Give "model" or "holdout".')
        if not self.holdout and (self.spec or self.wiring is not True):
            raise ValueError('"spec" and "wiring" are for a fit. Set "holdout", or leave them out.')
        return self


class CheckRequest(CleaningOptions, CheckOptions):
    model_config = example(model=DEFAULT_MODEL, networks=EXAMPLE_NETWORKS, runs=1000, seed=1)

    networks: Networks

    @model_validator(mode="before")
    @classmethod
    def _no_counts(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and fields.keys() & {"counts", "totals", "sizes"}:
            raise ValueError(NEEDS_NETWORKS)
        return fields


class CheckFilesOptions(UploadOptions, CheckOptions):
    """The `options` of /check/files."""


class Holdout(Schema):
    fitted_networks: int
    judged_networks: int
    model: AnyModel
    """The one that was fitted."""


class CheckResponse(Schema):
    # In strict mode a dict would not do for the dataclasses, so a dump could not be read back.
    model_config = ConfigDict(strict=False)

    model_id: str
    seed: int
    start: int
    """The index of the first grid: /simulate gives the same grids for this `start` and `seed`."""
    runs: int
    networks: int
    """How many were used."""
    verdict: str
    """What the statistics show, in plain words."""
    holdout: Holdout | None = Field(default=None, exclude_if=is_none)
    statistics: list[Statistic]
    """Seven of shape, and then the electrical ones for which the networks have the data."""
    correlation: Correlation
    """Between the offspring of two vertices in generation 1 of one tree. An IGWT has none."""
    figures: Figures
    cleaning: CleaningSummary
    files: list[FileSummary]
    """For an upload, what was made of each file."""
    warnings: list[str]
