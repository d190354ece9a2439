"""Says which parts of a fitted wiring were learned, which assumed, and what looks doubtful."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.core.arrays import Floats
from app.electrical.consumers import PHASE_COUNT
from app.electrical.learned.fitting import is_placeholder
from app.electrical.learned.model import Wiring
from app.electrical.learned.peak import LoadMeaning
from app.electrical.options import Options
from app.electrical.real.networks import UNKNOWN, RealNetworks

_MOSTLY, _FEW_NETWORKS = 0.5, 10


@dataclass(frozen=True)
class WiringPart:
    part: str
    source: Literal["learned", "assumed"]
    note: str


def account(
    wiring: Wiring, networks: RealNetworks, meaning: LoadMeaning | None
) -> list[WiringPart]:
    return [
        WiringPart(part, "learned" if learned else "assumed", if_learned if learned else otherwise)
        for parts in (
            _lines(wiring, networks),
            _supply(wiring, networks),
            _loads(wiring, networks, meaning),
        )
        for part, learned, if_learned, otherwise in parts
    ]


_Part = tuple[str, object, str, str]
"""Its name, whether it was learned, and what to say if so and if not."""


def _lines(wiring: Wiring, networks: RealNetworks) -> Iterator[_Part]:
    given = networks.cleaned.wiring

    def share_with(field: str) -> float:
        has = np.array([bool(getattr(data, field)) for data in given.cables], np.bool_)
        laid = np.array([data.r1 != 0 for data in given.cables], np.bool_)[given.cable]
        return float(has[given.cable][laid].mean()) if wiring.cables and laid.any() else 0.0

    yield (
        "lengths",
        wiring.lengths and networks.has_lengths.any(),
        f"From {networks.has_lengths.sum():,} network(s).",
        "Each edge's resistance was learned, and its length follows from a usual cable."
        if wiring.lengths
        else "Lognormal, with medians of 35 m for mains and 15 m for service cables.",
    )
    types = len(wiring.cables.types) if wiring.cables else 0
    yield (
        "cables",
        wiring.cables,
        f"{types} type(s) of the networks' own.",
        "Catalogue cables, sized by the planning rule.",
    )
    for part, field, assumption in (
        ("resistances", "r1", "That of aluminium of the cable's size or rating."),
        ("reactances", "x1", "0.08 Ω/km."),
        ("zero_sequence", "r0", "Four times the positive sequence: the neutral is like a phase."),
        ("ratings", "rating_a", "That of a buried aluminium cable of the same resistance."),
    ):
        share = share_with(field)
        rest = f" For the other {1 - share:.0%}: {assumption}" if 0 < share < 0.995 else ""
        if wiring.cables:
            note = f"Given for {share:.0%} of the edges.{rest}"
            yield part, share >= _MOSTLY, note, note if share else assumption


def _supply(wiring: Wiring, networks: RealNetworks) -> Iterator[_Part]:
    rated = [data for data in networks.cleaned.wiring.transformers if data.kva]
    yield (
        "transformers",
        wiring.transformers,
        f"From {len(rated):,} network(s), each taken for a three-phase Dyn11 unit.",
        "A catalogue transformer, sized by the planning rule.",
    )
    if wiring.transformers:
        for part, field in (
            ("transformer_impedance", "uk_percent"),
            ("transformer_losses", "load_loss_w"),
        ):
            known = sum(getattr(data, field) is not None for data in rated)
            note = f"Given for {known:,} of {len(rated):,} transformer(s)."
            yield part, known >= _MOSTLY * len(rated), note, "As in the catalogue at that rating."
    options = Options().with_defaults(wiring.defaults)
    for part, name, unit in (
        ("voltage", "voltage_v", "V, line to line"),
        ("medium_voltage", "medium_voltage_kv", "kV"),
        ("frequency", "frequency_hz", "Hz"),
    ):
        value = f"{getattr(options, name):g} {unit}"
        advice = f'{value}. If that is wrong, give "{name}" in the fit\'s "wiring".'
        yield part, name in wiring.defaults, f"{value}.", advice


def _loads(wiring: Wiring, networks: RealNetworks, meaning: LoadMeaning | None) -> Iterator[_Part]:
    counts = np.bincount(PHASE_COUNT[networks.phases[networks.phases != UNKNOWN]], minlength=4)
    one, two, three = counts[1:] / max(counts.sum(), 1)
    yield (
        "phases",
        wiring.phases,
        f"{one:.0%} of the consumers have one phase, {two:.0%} two and {three:.0%} three. Their "
        "imbalance is learned too.",
        "30% of the consumers are three-phase, and the rest take the phases in turn.",
    )
    yield (
        "consumer_sizes",
        wiring.sizes,
        "From the loads' powers, relative to each other.",
        "Evenly between 0.5 and 1.5 times the mean.",
    )
    options = Options().with_defaults(wiring.defaults)
    peak = f"{options.peak_kw:g} kW a consumer"
    rule = (
        ": the most at which the median transformer is within 60%, and nine networks in ten stay "
        "above 0.9 pu, as far as the files give transformers and cables"
    )
    yield (
        "peak_load",
        meaning and (networks.load_kw > 0).any(),
        f"{peak}, from the loads' powers.",
        f"{peak}{rule * ('peak_kw' in wiring.defaults)}.",
    )
    factor = f"{options.power_factor:g}."
    yield "power_factor", "power_factor" in wiring.defaults, factor, factor


def doubts(networks: RealNetworks) -> list[str]:
    """Of the data, whatever is fitted to it or compared with it."""
    edges, given = networks.edges, networks.cleaned.wiring
    laid = edges.likest >= 0
    kept = "The model repeats it."
    columns: list[tuple[str, Floats, str, str]] = [
        ("transformers", networks.kva, "{:g} kVA", kept),
        ("loads", networks.load_kw, "{:g} kW", "Consumers' sizes are assumed instead."),
        ("edges", given.length_m[given.length_m > 0], "{:g} m", kept),
        (
            "cables",
            1000 * edges.cables.z1_ohm_per_m.real[edges.likest[laid & edges.has_resistance]],
            "{:g} Ω/km",
            kept,
        ),
    ]
    warnings = []
    if 0 < (count := networks.has_resistances.sum()) < _FEW_NETWORKS and networks.has_cables:
        warnings.append(
            f"The cables rest on only {count} network(s), so grids may be far weaker or stronger "
            "than yours. Compare them with a check, or borrow a preset's wiring."
        )
    for what, values, unit, outcome in columns:
        if is_placeholder(values := values[~np.isnan(values)]):
            warnings.append(
                f"All or nearly all of the {what} have {unit.format(np.median(values))}, which "
                f"looks like a placeholder. {outcome}"
            )
    if is_placeholder(1.0 * (phases := networks.phases[networks.phases != UNKNOWN])):
        how = (
            "are three-phase"
            if PHASE_COUNT[int(np.median(phases))] == 3
            else "have the same phases"
        )
        warnings.append(
            f"All or nearly all of the consumers {how}, which looks like a placeholder. {kept} "
            'To override it, set "three_phase_share" and "phasing" when you generate.'
        )
    if single := sum(data.phases in (1, 2) for data in given.transformers):
        warnings.append(
            f"{single:,} of the {len(given.transformers):,} networks have a single-phase "
            "transformer. Each is taken for a three-phase unit of the same kVA, so its "
            "voltages and its loading are only approximate."
        )
    return warnings
