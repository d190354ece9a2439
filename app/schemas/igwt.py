"""The stored form of an IGWT."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from app.core.igwt.families import FAMILIES
from app.core.igwt.forms import FORMS, Curve
from app.core.igwt.model import Igwt
from app.core.igwt.process import Process
from app.core.igwt.spec import needs_shape, needs_variance
from app.schemas.base import Schema, is_none, one_of
from app.schemas.document import ModelDocument

MAX_LISTED_GENERATIONS = 1000

Families = Annotated[
    list[Annotated[str, one_of(FAMILIES)]], Field(min_length=1, max_length=MAX_LISTED_GENERATIONS)
]
MeanForm = Annotated[str, one_of(name for name, form in FORMS.items() if form.for_mean)]
VarianceForm = Annotated[str, one_of(FORMS)]


class VarianceCurve(Schema):
    """The offspring variance as a function of the generation."""

    form: VarianceForm
    params: list[Annotated[float, Field(ge=0, le=1e12)]] = Field(
        min_length=1, max_length=MAX_LISTED_GENERATIONS
    )

    @field_validator("params")
    @classmethod
    def _count_params(cls, params: list[float], info: ValidationInfo) -> list[float]:
        form = FORMS.get(info.data.get("form", ""))
        if form and form.size not in (None, len(params)):
            names = form.names(len(params))
            raise ValueError(
                f"The form {info.data['form']} takes {form.size} parameter(s), not {len(params)}. "
                f"Give {', '.join(names)}, in that order."
            )
        return params

    def build(self) -> Curve:
        return Curve(self.form, tuple(self.params))


class MeanCurve(VarianceCurve):
    """The offspring mean as a function of the generation."""

    form: MeanForm


class IgwtModel(ModelDocument):
    """An inhomogeneous Galton-Watson tree: each vertex draws its offspring independently."""

    kind: Literal["igwt"] = "igwt"
    offspring: Families
    """One family a generation; the last holds from there on."""
    mean: MeanCurve
    variance: VarianceCurve | None = Field(default=None, exclude_if=is_none)
    """Left out where every family has one parameter."""
    shape: float | None = Field(default=None, ge=1e-3, le=1e6, exclude_if=is_none)
    """Of negative_binomial_zero, in all generations: 1 is geometric, and large is Poisson."""

    @model_validator(mode="after")
    def _parts_match_families(self) -> Self:
        families = tuple(dict.fromkeys(self.offspring))
        for name, needed in (
            ("variance", needs_variance(families)),
            ("shape", needs_shape(families)),
        ):
            if needed != (getattr(self, name) is not None):
                cause, fix = ("needs a", "Add it") if needed else ("takes no", "Leave it out")
                raise ValueError(f'A model of {", ".join(families)} {cause} "{name}". {fix}.')
        return self

    def build(self) -> Igwt:
        variance = self.variance.build() if self.variance else None
        return Igwt(Process(tuple(self.offspring), self.mean.build(), variance, self.shape))

    @classmethod
    def from_core(cls, model: Igwt) -> Self:
        process, variance = model.process, model.process.variance
        return cls(
            offspring=list(process.offspring),
            mean=MeanCurve(form=process.mean.form, params=list(process.mean.params)),
            variance=VarianceCurve(form=variance.form, params=list(variance.params))
            if variance
            else None,
            shape=process.shape,
        )
