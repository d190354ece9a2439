"""The kinds of model: how each is fitted, and how it is stored."""

from collections.abc import Callable
from dataclasses import dataclass

from app.core.errors import InputError
from app.core.igwt.selection import select_igwt
from app.core.model import Fit
from app.core.splitting.fitting import fit_splitting
from app.schemas.document import ModelDocument
from app.schemas.fit import FitSpec
from app.schemas.igwt import IgwtModel
from app.schemas.splitting import SplittingModel
from app.services.networks import Data

Candidates = list[tuple[FitSpec, Fit]]


@dataclass(frozen=True)
class Kind:
    document: type[ModelDocument]
    fit: Callable[[Data, FitSpec], Candidates]
    """Every candidate that was fitted; an InputError if the kind cannot take these data."""


def _fit_igwt(data: Data, wanted: FitSpec) -> Candidates:
    offspring = tuple(wanted.offspring) if wanted.offspring else None
    fits = select_igwt(data.counts, offspring, wanted.mean, wanted.variance)
    return [
        (FitSpec(offspring=list(spec.offspring), mean=spec.mean, variance=spec.variance), fit)
        for spec, fit in fits.items()
    ]


def _fit_splitting(data: Data, wanted: FitSpec) -> Candidates:
    if data.cleaned is None:
        raise InputError.at(
            ("spec", "kind"),
            'The kind "splitting" needs whole networks, which a count table does not hold. Send '
            'networks, or fit the kind "igwt".',
            "needs_networks",
        )
    return [(FitSpec(kind="splitting"), fit_splitting(data.cleaned.forest))]


KINDS: dict[str, Kind] = {
    "igwt": Kind(IgwtModel, _fit_igwt),
    "splitting": Kind(SplittingModel, _fit_splitting),
}
