"""Fits the law of sizes to numbers of consumers, and takes all else from a base model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.core.arrays import Ints
from app.core.errors import GridgroveError, InputError, quoted
from app.core.splitting.fitting import fit_size_law
from app.core.splitting.model import Splitting
from app.schemas.fit import FitOptions, FitSpec, WiringOptions, WiringSource
from app.schemas.models import AnyModel
from app.schemas.splitting import SplittingModel
from app.services.kinds import NO_WIRING, Fitted
from app.services.models import ModelCache, ReadyModel
from app.services.presets import PRESET_LIST, PRESET_NAMES

_RARE = 1e-3
"""A base that has no wiring has seen no size that its law makes rarer than this."""


def fit_to_sizes(
    sizes: Ints, base: str | AnyModel | None, options: FitOptions, models: ModelCache
) -> Fitted:
    if options.spec and options.spec.kind == "igwt":
        raise InputError.at(
            ("spec",),
            'Sizes do not say how an IGWT branches. Leave "spec" out, or send totals or counts.',
            "needs_networks",
        )
    ready = _resolve(base, models)
    assert isinstance(ready.model, Splitting)
    fit = fit_size_law(sizes, ready.model)
    assert isinstance(fit.model, Splitting)
    wiring = ready.document.wiring if options.wiring else None
    document = ready.document.model_copy(
        update={"size": SplittingModel.from_core(fit.model).size, "wiring": wiring}
    )
    notes = list(_beyond_the_base(sizes, ready, has_wiring=wiring is not None))
    if isinstance(options.wiring, WiringOptions):
        notes.append(NO_WIRING)
    name = PRESET_NAMES.get(ready.model_id, ready.model_id)
    source = WiringSource(part="wiring", source="assumed", note=f"All of it is that of {name}.")
    return Fitted([(FitSpec(kind="splitting"), fit)], document, [source] if wiring else None, notes)


def _resolve(base: str | AnyModel | None, models: ModelCache) -> ReadyModel:
    presets = ", ".join(
        preset.name
        for preset in PRESET_LIST.models
        if preset.model.kind == "splitting" and not preset.superseded_by
    )
    if base is None:
        raise InputError.at(
            ("base",),
            'Sizes do not say what shape the networks have. Set "base" to the splitting model '
            f"whose shape and wiring to take: {presets}, or one of your own. A base that is named "
            "inside a file is not used.",
            "needs_base",
        )
    try:
        ready = models.resolve(base)
    except GridgroveError as error:
        problems = (replace(p, loc=("base", *p.loc[1:])) for p in error.problems)
        raise type(error)(*problems) from None
    if not isinstance(ready.model, Splitting):
        raise InputError.at(
            ("base",),
            f"{quoted(base) if isinstance(base, str) else 'This model'} is an IGWT, whose sizes "
            f'follow from its shape. Set "base" to a splitting model: {presets}, or one of your '
            "own.",
            "base_kind",
        )
    return ready


def _beyond_the_base(sizes: Ints, base: ReadyModel, *, has_wiring: bool) -> Iterator[str]:
    model, wiring = base.model, base.document.wiring
    assert isinstance(model, Splitting)

    def some(outside: int) -> str:
        return f"{outside:,} of the {len(sizes):,} sizes"

    if over := int((sizes > model.reach).sum()):
        yield (
            f"{some(over)} lie beyond the base's reach of {model.reach:,} consumers, up to "
            f"{sizes.max():,}. The base has seen no such network, so the shape of such grids is "
            "extrapolated. Choose a base of larger networks."
        )
    if wiring:
        fewest, most = wiring.consumers_seen
    else:
        fewest, most = int(model.size_law.unconditional.quantile(np.array([_RARE]))[0]), model.reach
    if has_wiring and (outside := int(((sizes < fewest) | (sizes > most)).sum())):
        yield (
            f"{some(outside)} lie outside the {fewest:,} to {most:,} consumers that the base's "
            "wiring was learned from, so the cables and transformers of such grids may not suit "
            'them. Choose a base of networks like yours, or set "equipment" to "designed" when you '
            "simulate."
        )
    elif (under := int((sizes < fewest).sum())) > 10 * _RARE * len(sizes):
        yield (
            f"{some(under)} lie below {fewest:,} consumers, down to {sizes.min():,}. The base has "
            "seen next to no such network, so the shape of such grids is extrapolated. Choose a "
            "base of smaller networks."
        )
