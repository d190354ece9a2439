"""Fits the candidates that a spec allows, and returns the best by AIC."""

from collections.abc import Sequence

from app.core.arrays import Ints
from app.core.errors import InputError, Problem, TooLargeError
from app.core.lengths import fit_lengths
from app.core.model import Fit
from app.readers import Upload
from app.schemas.fit import (
    Candidate,
    DataSummary,
    FitFilesOptions,
    FitOptions,
    FitRequest,
    FitResponse,
    FitSpec,
    Parameter,
    Sample,
    WiringOptions,
    WiringSource,
)
from app.schemas.lengths import LengthLaws
from app.schemas.models import MODEL_JSON
from app.services import networks
from app.services.kinds import KINDS, Candidates
from app.services.models import ModelCache
from app.services.networks import Data
from app.services.wiring import learn_wiring
from app.settings import Settings


def fit(request: FitRequest, models: ModelCache, settings: Settings) -> FitResponse:
    if request.counts is not None:
        data = networks.from_rows(request.counts)
    else:
        data = networks.from_json(request.networks or (), request, settings)
    return fit_data(data, request, models, settings)


def fit_files(
    uploads: Sequence[Upload], options: FitFilesOptions, models: ModelCache, settings: Settings
) -> FitResponse:
    data = networks.from_files(uploads, options, settings)
    return fit_data(data, options, models, settings)


def fit_data(
    data: Data, options: FitOptions, models: ModelCache, settings: Settings
) -> FitResponse:
    if (cells := len(data.counts.count)) > settings.max_count_cells:
        raise TooLargeError.at(
            (data.field,),
            f"These data have {cells:,} different pairs of generation and offspring, and the "
            f"limit is {settings.max_count_cells:,}. Clean the networks, or raise "
            "GRIDGROVE_MAX_COUNT_CELLS.",
            "too_many_cells",
        )
    candidates, notes = _candidates(data, options.spec or FitSpec())
    best_spec, best = candidates[0]
    document = KINDS[str(best_spec.kind)].document.from_core(best.model)
    if data.cleaned and (lengths := fit_lengths(data.cleaned.forest, data.cleaned.lengths_m)):
        document.lengths = LengthLaws.from_core(lengths)
    wanted = options.wiring_options()
    learned = learn_wiring(data.real, wanted) if data.real and wanted else None
    if learned:
        document.wiring = learned.document
        notes += learned.warnings
    elif isinstance(options.wiring, WiringOptions):
        notes.append('These data hold no wiring, so the options in "wiring" were not used.')
    ready = models.resolve(MODEL_JSON.validate_python(document))
    if models.sharing_fails:
        notes.append("The shared cache is down, so other replicas may not know this model_id.")
    return FitResponse(
        model_id=ready.model_id,
        model=ready.document,
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        converged=best.converged,
        parameters=[Parameter.model_validate(vars(p), strict=False) for p in best.parameters],
        candidates=[_describe(spec, fit, best) for spec, fit in candidates],
        data=_summarise(data),
        wiring=[WiringSource(**vars(part)) for part in learned.parts] if learned else None,
        files=list(data.files),
        warnings=[*data.warnings, *best.warnings, *best.model.warnings, *notes],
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


def _summarise(data: Data) -> DataSummary:
    if data.cleaned:
        forest = data.cleaned.forest
        return DataSummary(
            networks=len(forest),
            vertices=_sample(forest.sizes),
            consumers=_sample(forest.consumers),
            height=_sample(forest.heights),
            cleaning=data.cleaning(),
        )
    vertices = data.counts.total()
    leaves = data.counts.count[data.counts.offspring == 0].sum()
    return DataSummary(
        networks=int(vertices[0]),
        vertices=Sample(mean=float(vertices.sum() / vertices[0]), variance=None),
        consumers=Sample(mean=float(leaves / vertices[0]), variance=None),
        height=Sample(mean=None, variance=None),
        cleaning=None,
    )


def _sample(values: Ints) -> Sample:
    """In whole numbers, so that the order of the networks cannot change the last digit."""
    numbers = values.tolist()
    n, total, squares = len(numbers), sum(numbers), sum(x * x for x in numbers)
    return Sample(
        mean=total / n, variance=(n * squares - total**2) / (n * n - n) if n > 1 else None
    )
