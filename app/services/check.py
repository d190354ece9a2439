"""Compares a model with networks, and writes the result as a report."""

import hashlib
import secrets
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields

import numpy as np

from app import __version__
from app.core.arrays import Floats
from app.core.budget import checkpoint
from app.core.checking.comparison import FIRST_INDEX, Grids, compare
from app.core.checking.results import Comparison
from app.core.errors import InputError, TooLargeError
from app.core.randomness import MAX_SEED
from app.electrical.real.implausible import implausible_figures
from app.electrical.real.leads import lead_warnings
from app.electrical.real.networks import RealNetworks
from app.electrical.statistics import FEWEST_CONSUMERS, electrical_statistics
from app.readers import Upload
from app.schemas.check import (
    NEEDS_NETWORKS,
    CheckFilesOptions,
    CheckOptions,
    CheckRequest,
    CheckResponse,
    Holdout,
)
from app.schemas.electrical import ElectricalOptions
from app.schemas.networks import CleaningSummary
from app.services import networks
from app.services.fit import fit_data
from app.services.models import ModelCache, ReadyModel
from app.services.networks import Data
from app.services.presets import PRESET_NAMES
from app.services.wiring import Wirer
from app.settings import Settings

_USUAL_RUNS, _FEWEST_USUAL_RUNS = 10_000, 100
_USUAL_VERTICES = 2_000_000
_WIRED_VERTICES = 50_000


def check(request: CheckRequest, models: ModelCache, settings: Settings) -> CheckResponse:
    return _check(
        lambda: networks.from_json(request.networks, request, settings), request, models, settings
    )


def check_files(
    uploads: Sequence[Upload], options: CheckFilesOptions, models: ModelCache, settings: Settings
) -> CheckResponse:
    return _check(
        lambda: networks.from_files(uploads, options, settings), options, models, settings
    )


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
        fitted_networks=response.holdout.fitted_networks if response.holdout else None,
    )
    found = {field.name: getattr(response, field.name) for field in fields(Comparison)}
    return write_page(Comparison(**found), origin)


def _grids(ready: ReadyModel, seed: int, options: CheckOptions, settings: Settings) -> Grids:
    """Applies the limits, before any grid is drawn."""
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
    return Grids(sampler, seed, runs)


def _check(
    read: Callable[[], Data], options: CheckOptions, models: ModelCache, settings: Settings
) -> CheckResponse:
    seed = secrets.randbelow(MAX_SEED + 1) if options.seed is None else options.seed
    if options.holdout is None:
        ready = models.resolve(options.model)
        grids = _grids(ready, seed, options, settings)
        data = judged = _whole_networks(read())
        holdout, notes = None, [*_doubts(data), *ready.model.warnings]
    else:
        data = _whole_networks(read())
        seen, judged = _split(data, options.holdout, seed)
        fitted = fit_data(seen, options, models, settings)
        ready = models.resolve(fitted.model)
        grids = _grids(ready, seed, options, settings)
        holdout = Holdout(
            fitted_networks=seen.count, judged_networks=judged.count, model=fitted.model
        )
        notes = [f"In the fit: {warning}" for warning in fitted.warnings]
    assert data.real is not None
    assert judged.real is not None
    wiring = _wiring_samples(judged.real, grids, Wirer(ready, ElectricalOptions(), models))
    names = judged.real.cleaned.names
    comparison = compare(judged.real.forest, names, grids, wiring, held_out=holdout is not None)
    return CheckResponse(
        model_id=ready.model_id,
        seed=seed,
        start=FIRST_INDEX,
        **vars(comparison),
        holdout=holdout,
        cleaning=CleaningSummary(**asdict(data.real.cleaned.tally)),
        files=list(data.files),
        warnings=[*data.warnings, *notes],
    )


def _doubts(data: Data) -> list[str]:
    return [*implausible_figures(data.real), *lead_warnings(data.real)] if data.real else []


def _whole_networks(data: Data) -> Data:
    if data.cleaned is None:
        raise InputError.at((data.field,), NEEDS_NETWORKS, "needs_networks")
    return data


def _split(data: Data, share: float, seed: int) -> tuple[Data, Data]:
    """The networks to fit to, and those to judge on. Their names and the seed decide."""
    if data.count < 2:
        raise InputError.at(
            ("holdout",),
            'A held-out test needs at least two networks. Send more, or give a "model".',
            "too_few_networks",
        )
    keys = [
        hashlib.blake2b(f"{seed}:{network.name}".encode(errors="replace")).digest()
        for network in data.kept
    ]
    order = sorted(range(data.count), key=keys.__getitem__)
    held = min(max(round(share * data.count), 1), data.count - 1)
    return data.take(sorted(order[held:])), data.take(sorted(order[:held]))


def _wiring_samples(
    real: RealNetworks, grids: Grids, wire: Wirer
) -> dict[str, tuple[Floats, Floats]]:
    """Each electrical statistic that both sides have, with its values in the networks and grids."""
    counted = real.forest.consumers >= FEWEST_CONSUMERS
    known = {name: x[counted & ~np.isnan(x)] for name, x in real.statistics.items()}
    drawn: dict[str, list[Floats]] = {name: [] for name, x in known.items() if len(x)}
    for indices, trees in grids.batches(_WIRED_VERTICES) if drawn else ():
        checkpoint()
        found = electrical_statistics(wire(trees, grids.seed, indices))
        for name, parts in drawn.items():
            parts.append(found[name][trees.consumers >= FEWEST_CONSUMERS])
    joined = {name: np.concatenate(parts) for name, parts in drawn.items()}
    return {name: (known[name], values) for name, values in joined.items() if len(values)}
