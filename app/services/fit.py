"""Fits the candidates that a spec allows, and returns the best by AIC."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.core.errors import InputError, Problem, TooLargeError
from app.core.igwt.totals import Totals
from app.core.lengths import fit_lengths
from app.core.model import Fit
from app.readers import Upload
from app.schemas.fit import (
    Candidate,
    FitFilesOptions,
    FitOptions,
    FitRequest,
    FitResponse,
    FitSpec,
    Parameter,
    WiringOptions,
    WiringSource,
)
from app.schemas.lengths import LengthLaws
from app.schemas.models import MODEL_JSON, AnyModel
from app.services import networks
from app.services.data_summary import summarise
from app.services.kinds import KINDS, NO_WIRING, Candidates, Fitted
from app.services.models import ModelCache
from app.services.networks import Data
from app.services.sizes import fit_to_sizes
from app.services.wiring import learn_wiring
from app.settings import Settings

_TERMS_PER_CELL = 10
"""The terms that totals may have, for each cell that a count table may have."""


def fit(request: FitRequest, models: ModelCache, settings: Settings) -> FitResponse:
    if request.counts is not None:
        data = networks.from_rows(request.counts)
    elif request.totals is not None:
        data = networks.from_totals(request.totals)
    elif request.sizes is not None:
        data = networks.from_sizes(request.sizes)
    else:
        data = networks.from_json(request.networks or (), request, settings, keep_partial=True)
    return fit_data(data, request, models, settings, request.base)


def fit_files(
    uploads: Sequence[Upload], options: FitFilesOptions, models: ModelCache, settings: Settings
) -> FitResponse:
    data = networks.from_files(uploads, options, settings, keep_partial=True)
    return fit_data(data, options, models, settings, options.base)


def fit_data(
    data: Data,
    options: FitOptions,
    models: ModelCache,
    settings: Settings,
    base: str | AnyModel | None = None,
) -> FitResponse:
    if data.sizes is not None:
        fitted = fit_to_sizes(data.sizes, base, options, models)
    elif base is not None:
        raise InputError.at(
            ("base",),
            '"base" gives a fit to sizes its shape, and these data have a shape of their own. '
            "Leave it out, or send only each network's number of consumers.",
            "unused_base",
        )
    else:
        _check_work(data, settings)
        fitted = _fit_shape_and_wiring(data, options)
    best, notes = fitted.candidates[0][1], list(fitted.notes)
    ready = models.resolve(MODEL_JSON.validate_python(fitted.document))
    if models.sharing_fails:
        notes.append("The shared cache is down, so other replicas may not know this model_id.")
    return FitResponse(
        model_id=ready.model_id,
        model=ready.document,
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        converged=best.converged,
        parameters=[Parameter.model_validate(vars(p), strict=False) for p in best.parameters],
        candidates=[_describe(spec, fit, best) for spec, fit in fitted.candidates],
        data=summarise(data),
        wiring=fitted.wiring,
        files=list(data.files),
        warnings=[*data.warnings, *best.warnings, *best.model.warnings, *notes],
    )


def _check_work(data: Data, settings: Settings) -> None:
    if (cells := len(data.counts.count)) > settings.max_count_cells:
        raise TooLargeError.at(
            (data.field,),
            f"These data have {cells:,} different pairs of generation and offspring, and the "
            f"limit is {settings.max_count_cells:,}. Clean the networks, or raise "
            "GRIDGROVE_MAX_COUNT_CELLS.",
            "too_many_cells",
        )
    most = _TERMS_PER_CELL * settings.max_count_cells
    if data.totals and (terms := Totals.of(data.totals).terms) > most:
        raise TooLargeError.at(
            (data.field,),
            f"The likelihood of these {len(data.totals):,} networks' totals has {terms:,} terms, "
            f"and the limit is {most:,}. Send a random sample of the networks, or raise "
            "GRIDGROVE_MAX_COUNT_CELLS.",
            "too_many_cells",
        )


def _fit_shape_and_wiring(data: Data, options: FitOptions) -> Fitted:
    candidates, notes = _candidates(data, options.spec or FitSpec())
    best_spec, best = candidates[0]
    document = KINDS[str(best_spec.kind)].document.from_core(best.model)
    if cleaned := data.cleaned:
        # An edge to an unsurveyed bus could be a main or a service.
        known = np.where(cleaned.unsurveyed, np.nan, cleaned.lengths_m)
        if lengths := fit_lengths(cleaned.forest, known):
            document.lengths = LengthLaws.from_core(lengths)
    wanted = options.wiring_options()
    whole = data.whole() if wanted else None
    learned = learn_wiring(whole.real, wanted) if whole and whole.real and wanted else None
    if data.partly_surveyed:
        notes = [*_survey_notes(data, options, has_wiring=learned is not None), *notes]
    if learned is None:
        if isinstance(options.wiring, WiringOptions):
            notes.append(NO_WIRING)
        return Fitted(candidates, document, None, notes)
    document.wiring = learned.document
    sources = [WiringSource(**vars(part)) for part in learned.parts]
    return Fitted(candidates, document, sources, notes + learned.warnings)


def _survey_notes(data: Data, options: FitOptions, *, has_wiring: bool) -> Iterator[str]:
    assert data.cleaned is not None
    partial = len(data.partly_surveyed)
    yield (
        f"{data.cleaned.unsurveyed.sum():,} bus(es) in {partial:,} of the {data.count:,} networks "
        "are unsurveyed. They are not counted as consumers, and the fit leaves their offspring "
        'out; "data" describes what was surveyed. The fit is unbiased if a bus was as likely to be '
        "marked whatever lies below it. If only junctions were marked, its grids are too small."
    )
    if (born := data.counts.total(1))[-1]:
        yield (
            f"No bus beyond generation {len(born) - 1} was surveyed, so the model's deeper "
            "generations rest on its forms alone. Survey some networks to the end."
        )
    if has_wiring:
        yield (
            f"The wiring was learned from the {data.count - partial:,} whole network(s) alone, "
            "which may be smaller than is typical."
        )
    elif options.wiring and any(n.lengths_m or n.cables or n.transformer for n in data.kept):
        yield (
            "No wiring was learned, as it depends on the consumers below each cable, and so needs "
            'whole networks that have it. Add some, or borrow a preset\'s as "equipment".'
        )


def _candidates(data: Data, spec: FitSpec) -> tuple[Candidates, list[str]]:
    """Best first, with a note for each kind that could not take these networks."""
    candidates: Candidates = []
    refusals: dict[str, InputError] = {}
    for name in [spec.kind] if spec.kind else KINDS:
        try:
            candidates += KINDS[name].fit(data, spec)
        except InputError as error:
            refusals[name] = error
    if not candidates:
        refusal = next(iter(refusals.values()))
        doubts = (
            [] if data.cleaned else [Problem((data.field,), w, "counts") for w in data.warnings]
        )
        raise InputError(*doubts, *refusal.problems)
    notes = [f'The kind "{name}" was not tried. {error}' for name, error in refusals.items()]
    return sorted(candidates, key=lambda pair: pair[1].aic), notes if data.cleaned else []


def _describe(spec: FitSpec, fit: Fit, best: Fit) -> Candidate:
    return Candidate(
        spec=spec,
        log_likelihood=fit.log_likelihood,
        degrees_of_freedom=fit.degrees_of_freedom,
        aic=fit.aic,
        delta_aic=fit.aic - best.aic,
        converged=fit.converged,
    )
