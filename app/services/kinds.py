"""The kinds of model: how each is fitted, and how it is stored."""

from collections.abc import Callable
from dataclasses import dataclass

from app.core.errors import InputError, listed
from app.core.igwt.selection import select_igwt
from app.core.igwt.totals import Totals
from app.core.model import Fit
from app.core.splitting.fitting import fit_splitting
from app.schemas.document import ModelDocument
from app.schemas.fit import FitSpec, WiringSource
from app.schemas.igwt import IgwtModel
from app.schemas.splitting import SplittingModel
from app.services.networks import Data

Candidates = list[tuple[FitSpec, Fit]]
NO_WIRING = 'These data hold no wiring, so the options in "wiring" were not used.'


@dataclass(frozen=True)
class Fitted:
    candidates: Candidates
    """Best first."""
    document: ModelDocument
    """Of the best, with its lengths and wiring."""
    wiring: list[WiringSource] | None
    notes: list[str]


@dataclass(frozen=True)
class Kind:
    document: type[ModelDocument]
    fit: Callable[[Data, FitSpec], Candidates]
    """Every candidate that was fitted; an InputError if the kind cannot take these data."""


def _fit_igwt(data: Data, wanted: FitSpec) -> Candidates:
    offspring = tuple(wanted.offspring) if wanted.offspring else None
    observed = Totals.of(data.totals) if data.totals else data.counts
    fits = select_igwt(observed, offspring, wanted.mean, wanted.variance)
    return [
        (FitSpec(offspring=list(spec.offspring), mean=spec.mean, variance=spec.variance), fit)
        for spec, fit in fits.items()
    ]


def _fit_splitting(data: Data, wanted: FitSpec) -> Candidates:
    if data.cleaned is None:
        given = "totals do" if data.totals else "a count table does"
        raise InputError.at(
            ("spec", "kind"),
            f'The kind "splitting" needs whole networks, which {given} not hold. Send '
            'networks, or fit the kind "igwt".',
            "needs_networks",
        )
    if partial := data.partly_surveyed:
        raise InputError.at(
            ("spec", "kind"),
            f'The kind "splitting" needs whole networks, and {len(partial):,} have unsurveyed '
            f'buses: {listed(partial)}. Leave those networks out, or fit the kind "igwt".',
            "needs_networks",
        )
    return [(FitSpec(kind="splitting"), fit_splitting(data.cleaned.forest))]


KINDS: dict[str, Kind] = {
    "igwt": Kind(IgwtModel, _fit_igwt),
    "splitting": Kind(SplittingModel, _fit_splitting),
}
