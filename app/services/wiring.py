"""Learns a model's wiring, and settles how the grids of a request are wired."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from app.core.arrays import Ints
from app.core.errors import GridgroveError, InputError, quoted
from app.core.forest import Forest
from app.core.lengths import Lengths
from app.electrical import WiredTrees, design
from app.electrical.learned.account import WiringPart, account, doubts
from app.electrical.learned.defaults import fit_defaults
from app.electrical.learned.drawing import draw_wiring
from app.electrical.learned.fitting import fit_laws
from app.electrical.learned.model import Wiring
from app.electrical.options import Options
from app.electrical.real.implausible import implausible_figures
from app.electrical.real.leads import lead_warnings
from app.electrical.real.networks import RealNetworks
from app.schemas.electrical import DESIGN_LIMITS, ElectricalOptions
from app.schemas.fit import WiringOptions
from app.schemas.wiring import WiringDocument
from app.services.models import ModelCache, ReadyModel

_PLACE = "electrical", "equipment"


@dataclass(frozen=True)
class LearnedWiring:
    document: WiringDocument
    parts: list[WiringPart]
    warnings: list[str]


def learn_wiring(networks: RealNetworks, options: WiringOptions) -> LearnedWiring | None:
    """None where neither the networks nor the options say anything of wiring."""
    wiring, meaning = fit_laws(networks), options.load_meaning
    defaults = fit_defaults(networks, options.model_dump(exclude={"load_meaning"}), meaning)
    wiring = replace(wiring, defaults=defaults.values)
    if wiring.is_empty:
        return None
    warnings = [
        *implausible_figures(networks),
        *doubts(networks),
        *lead_warnings(networks),
        *defaults.warnings,
    ]
    return LearnedWiring(
        WiringDocument.from_core(wiring), account(wiring, networks, meaning), warnings
    )


class Wirer:
    """Wires a model's trees as a request's electrical options say."""

    def __init__(self, ready: ReadyModel, options: ElectricalOptions, models: ModelCache) -> None:
        self._given = options
        self._ready, self._source = ready, _source(ready, options, models)

    @cached_property
    def _lengths(self) -> Lengths | None:
        laws = (self._source or self._ready).document.lengths
        return laws.to_core() if laws else None

    @cached_property
    def _wiring(self) -> Wiring | None:
        document = self._source.document.wiring if self._source else None
        return document.to_core() if document else None

    def learned_options(self) -> Options | None:
        """The options with the wiring's own defaults, or None under the planning rule."""
        if self._wiring is None:
            return None
        return self._given.to_options().with_defaults(self._wiring.defaults)

    def __call__(self, forest: Forest, seed: int, indices: Ints) -> WiredTrees:
        options = self._given.to_options()
        if self._wiring is None:
            return design(forest, seed, indices, options, self._lengths)
        return draw_wiring(self._wiring, forest, seed, indices, options, self._lengths)

    def standalone(self) -> ElectricalOptions:
        """The options with a borrowed model inline, so that they depend on no cache."""
        if self._source is None or self._source is self._ready:
            return self._given
        return self._given.model_copy(update={"equipment": self._source.document})

    def for_manifest(self) -> dict[str, Any]:
        """Under learned wiring an option that is set overrides the model, so the rest stay out."""
        if self._wiring is None:
            return self._given.model_dump()
        options = self.standalone()
        return options.model_dump(include=options.model_fields_set)


def _source(ready: ReadyModel, options: ElectricalOptions, models: ModelCache) -> ReadyModel | None:
    """The model whose wiring to draw from, or None for the planning rule."""
    equipment = options.equipment
    if equipment is None:
        return (
            ready
            if ready.document.wiring and not options.model_fields_set & DESIGN_LIMITS
            else None
        )
    if equipment == "designed":
        return None
    try:
        source = ready if equipment == "learned" else models.resolve(equipment)
    except GridgroveError as error:
        problems = (
            replace(p, loc=(*_PLACE, *p.loc[1:]), msg=f'{p.msg} Or give "learned" or "designed".')
            for p in error.problems
        )
        raise type(error)(*problems) from None
    if source.document.wiring is None:
        which = (
            "This model" if source is ready or not isinstance(equipment, str) else quoted(equipment)
        )
        raise InputError.at(
            _PLACE,
            f'{which} has no learned wiring. Set "equipment" to "designed", or to a model that has '
            'one, such as "brazil-lv-2".',
            "no_wiring",
        )
    return source
