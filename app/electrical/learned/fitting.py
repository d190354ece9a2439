"""Learns each part of the wiring that the networks have data for."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.layout import Layout
from app.core.lengths import FEWEST_KNOWN, LONGEST_M, SHORTEST_M
from app.electrical.assumptions import transformer_of
from app.electrical.consumers import PHASE_COUNT, THREE_PHASE, relative_sizes
from app.electrical.learned.cable_types import cable_types
from app.electrical.learned.law import Law
from app.electrical.learned.law_fitting import fit_amount, fit_choice
from app.electrical.learned.model import (
    CableLaws,
    LengthLaws,
    PhaseLaws,
    TransformerLaw,
    Wiring,
)
from app.electrical.learned.observed import Observed
from app.electrical.learned.phasing import fit_phasing
from app.electrical.learned.places import TERMS, Places
from app.electrical.learned.worst_path import fit_worst_drop, fit_worst_path
from app.electrical.real.networks import UNKNOWN, RealNetworks

MOST_TRANSFORMER_TYPES = 100
_SMALLEST_SIZE, _LARGEST_SIZE = 0.01, 1000.0
_FEWEST_FOR_A_LAW = 3
"""With fewer edges of one kind than this, its law is that of a wider kind."""


def fit_laws(networks: RealNetworks) -> Wiring:
    """The wiring without its defaults. Parts are fitted in the order in which they are drawn."""
    fitter = _Fitter(networks, Places(Layout(networks.forest)))
    consumers = networks.forest.consumers
    seen = _round_figure(consumers.min(), math.floor), _round_figure(consumers.max(), math.ceil)
    parts = (
        fitter.phases(),
        fitter.sizes(),
        fitter.lengths(),
        fitter.cables(),
        fitter.transformers(),
    )
    wiring = Wiring({}, seen, *parts)
    if wiring.lengths and wiring.cables:
        cables = replace(wiring.cables, worst_drop_percent=fit_worst_drop(networks))
        bound = fit_worst_path(replace(wiring, cables=cables), networks)
        return replace(wiring, cables=replace(cables, worst_path=bound))
    return wiring


def _round_figure(value: int, rounding: Callable[[float], int]) -> int:
    """To one digit, so that the model does not hold the size of any network."""
    unit = int(10 ** (len(str(value)) - 1))
    return unit * rounding(value / unit)


@dataclass(frozen=True)
class _Fitter:
    networks: RealNetworks
    places: Places

    def phases(self) -> PhaseLaws | None:
        phases, known = self.networks.phases, self.networks.phases != UNKNOWN
        self.places.set_phases(np.where(known, phases, THREE_PHASE))
        if not known.any():
            return None
        law = self._law(fit_choice, "phase_count", PHASE_COUNT[phases], known)
        return PhaseLaws(law, fit_phasing(self.places.layout, phases, known))

    def sizes(self) -> list[Law] | None:
        forest, kw = self.places.forest, self.networks.load_kw
        known = kw >= 0
        self.places.size = forest.is_leaf.astype(np.float64)
        if (kw > 0).sum() < FEWEST_KNOWN or is_placeholder(kw[known]):
            return None
        mean = kw[known].mean()
        sizes = np.where(known, kw / mean, 1.0).clip(min=_SMALLEST_SIZE)
        self.places.size = relative_sizes(forest, sizes)
        return [
            self._law(
                fit_amount,
                "size",
                sizes.clip(max=_LARGEST_SIZE).round(3),
                known & (self.places.phase_count == count),
                known,
            )
            for count in (1, 2, 3)
        ]

    def lengths(self) -> LengthLaws | None:
        forest, edges, places = self.places.forest, self.networks.edges, self.places
        fed = forest.parents >= 0
        metres = edges.length_m
        places.attached = forest.is_leaf & fed & (metres <= SHORTEST_M)
        places.lengths_m = metres.clip(SHORTEST_M, LONGEST_M).round(1) * (fed & ~places.attached)
        usable = self.networks.has_lengths | self.networks.has_resistances
        known = fed & usable[forest.tree] & (edges.has_length | edges.has_resistance)
        laid = known & ~places.attached
        if (laid & (metres > SHORTEST_M)).sum() < _FEWEST_FOR_A_LAW:
            places.attached = np.zeros(len(fed), np.bool_)
            return None
        services = laid & (places.is_service | places.is_shared_service)

        def law(part: str, *kinds: Bools) -> Law:
            return self._law(fit_amount, part, places.lengths_m, *kinds, laid)

        return LengthLaws(
            attached=self._law(
                fit_choice,
                "attached",
                1 * places.attached,
                known & forest.is_leaf,
                fed & forest.is_leaf,
            ),
            mains=law("main_length", laid & places.is_main),
            shared_services=law("service_length", laid & places.is_shared_service, services),
            services=law("service_length", laid & places.is_service, services),
        )

    def cables(self) -> CableLaws | None:
        places, edges = self.places, self.networks.edges
        places.ohm_per_km = np.ones(len(places.attached))
        known = (places.forest.parents >= 0) & ~places.attached & (edges.likest >= 0)
        if (known & edges.has_resistance).any():
            known &= edges.has_resistance
        if not self.networks.has_cables or not known.any():
            return None
        types, chosen = cable_types(edges.cables, edges.likest[known], edges.cable[known])
        cable = np.zeros(len(known), np.int64)
        cable[known] = chosen
        ohm_per_km = np.array([bundle.z1_ohm_per_km.real for bundle in types])[cable]
        places.ohm_per_km = np.where(known, ohm_per_km, np.median(ohm_per_km[known]))
        services = known & ~places.is_main
        return CableLaws(
            types,
            mains=self._law(fit_choice, "main_cable", cable, known & places.is_main, known),
            services=[
                self._law(fit_choice, "service_cable", cable, own, services, known)
                for own in (services & (places.phase_count == count) for count in (1, 2, 3))
            ],
        )

    def transformers(self) -> TransformerLaw | None:
        forest, given = self.places.forest, self.networks.cleaned.wiring.transformers
        nameplates = Counter(data for data in given if data.kva)
        if not nameplates:
            return None
        # Of each rating, only the commonest nameplate is kept.
        by_rating = {}
        for data in sorted(nameplates, key=lambda data: (nameplates[data], repr(data))):
            kva = data.kva or 0.0
            by_rating[kva * data.parallel] = transformer_of(data, kva), data.parallel
        ratings = np.array(sorted(by_rating))
        ratings = ratings[
            np.unique(
                np.linspace(0, len(ratings) - 1, MOST_TRANSFORMER_TYPES).round().astype(np.int64)
            )
        ]
        known, choice = (
            np.zeros(len(forest.parents), np.bool_),
            np.zeros(len(forest.parents), np.int64),
        )
        known[forest.roots] = ~np.isnan(self.networks.kva)
        choice[forest.roots] = np.searchsorted(ratings[:-1], self.networks.kva)
        law = self._law(fit_choice, "transformer", choice, known)
        return TransformerLaw([by_rating[kva] for kva in ratings.tolist()], law)

    def _law(
        self, fit: Callable[[Observed, Any], Law], part: str, values: Floats | Ints, *kinds: Bools
    ) -> Law:
        """Of the first of these kinds of vertex that has enough, or else of the last."""
        kind = next((kind for kind in kinds if kind.sum() >= _FEWEST_FOR_A_LAW), kinds[-1])
        vertices = np.flatnonzero(kind)
        observed = Observed(self.places.forest, vertices, self.places, TERMS[part])
        return fit(observed, values[vertices])


def is_placeholder(values: Floats) -> bool:
    """Whether one value stands all but throughout, in too many places to be chance."""
    if len(values) < FEWEST_KNOWN:
        return False
    return bool(np.unique(values.round(6), return_counts=True)[1].max() >= 0.9 * len(values))
