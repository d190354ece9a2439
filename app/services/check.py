"""Compares a model with networks, and writes the result as a report."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict, fields

from app import __version__
from app.core.checking.comparison import FIRST_INDEX, Grids, compare
from app.core.checking.results import Comparison
from app.core.errors import InputError, TooLargeError
from app.core.randomness import MAX_SEED
from app.readers import Upload
from app.schemas.check import (
    NEEDS_NETWORKS,
    CheckFilesOptions,
    CheckOptions,
    CheckRequest,
    CheckResponse,
)
from app.schemas.networks import CleaningSummary
from app.services import networks
from app.services.models import ModelCache, ReadyModel
from app.services.networks import Data
from app.services.presets import PRESET_NAMES
from app.settings import Settings

_USUAL_RUNS, _FEWEST_USUAL_RUNS = 10_000, 100
_USUAL_VERTICES = 2_000_000


def check(request: CheckRequest, models: ModelCache, settings: Settings) -> CheckResponse:
    ready = models.resolve(request.model)
    grids = _grids(ready, request, settings)
    return _check(networks.from_json(request.networks, request, settings), ready, grids)


def check_files(
    uploads: Sequence[Upload], options: CheckFilesOptions, models: ModelCache, settings: Settings
) -> CheckResponse:
    ready = models.resolve(options.model)
    grids = _grids(ready, options, settings)
    return _check(networks.from_files(uploads, options, settings), ready, grids)


def render(response: CheckResponse) -> str:
    """One self-contained HTML file."""
    from app.report.page import Origin, write_page  # matplotlib takes a second to import

    origin = Origin(
        version=__version__,
        model_id=response.model_id,
        preset=PRESET_NAMES.get(response.model_id),
        seed=response.seed,
        start=response.start,
        files=[file.name for file in response.files if file.format],
        warnings=response.warnings,
    )
    found = {field.name: getattr(response, field.name) for field in fields(Comparison)}
    return write_page(Comparison(**found), origin)


def _grids(ready: ReadyModel, options: CheckOptions, settings: Settings) -> Grids:
    """Applies the limits, before any network is read or any grid is drawn."""
    sampler = ready.model.sampler(None, settings.max_grid_vertices)
    mean = sampler.mean_vertices
    if mean > settings.max_grid_vertices:
        raise TooLargeError.at(
            ("model",),
            f"This model's grids average {mean:,.0f} vertices, and the limit for one is "
            f"{settings.max_grid_vertices:,}. Lower the model's means, or raise "
            "GRIDGROVE_MAX_GRID_VERTICES.",
            "grid_too_large",
        )
    most = int(settings.max_response_vertices / mean)
    usual = min(max(int(_USUAL_VERTICES / mean), _FEWEST_USUAL_RUNS), _USUAL_RUNS, max(most, 1))
    runs = options.runs or usual
    if runs > most:
        raise TooLargeError.at(
            ("runs",),
            f"This model's grids average {mean:,.0f} vertices, so a check may draw {most:,} of "
            f'them, not {runs:,}. Lower "runs", or raise GRIDGROVE_MAX_RESPONSE_VERTICES.',
            "too_many_runs",
        )
    seed = secrets.randbelow(MAX_SEED + 1) if options.seed is None else options.seed
    return Grids(sampler, seed, runs)


def _check(data: Data, ready: ReadyModel, grids: Grids) -> CheckResponse:
    if data.cleaned is None:
        raise InputError.at((data.field,), NEEDS_NETWORKS, "needs_networks")
    comparison = compare(data.cleaned.forest, data.cleaned.names, grids)
    return CheckResponse(
        model_id=ready.model_id,
        seed=grids.seed,
        start=FIRST_INDEX,
        **vars(comparison),
        cleaning=CleaningSummary(**asdict(data.cleaned.tally)),
        files=list(data.files),
        warnings=[*data.warnings, *ready.model.warnings],
    )
