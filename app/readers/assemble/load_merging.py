"""Loads that are parts of one consumer. Merging needs evidence, as flats share a bus too."""

import math
import re
from collections import Counter
from collections.abc import Callable

from app.core.budget import checkpoint
from app.core.errors import listed, quoted
from app.core.nameplates import LoadData
from app.readers.assemble.inventory import Load
from app.readers.assemble.load_parts import (
    MODEL_SUFFIX,
    NEARLY_ALL,
    Groups,
    grouped,
    legs,
    look_like_parts,
    marked_parts,
    model_parts,
    name_of,
    phase_parts,
    unnamed_model_parts,
)
from app.readers.context import File

_APPLIANCE = re.compile(
    r"(?<![a-z])(?:ev|pev|evse|charger|wallbox|hp|heat[\W_]?pump|pv|battery)(?![a-z])"
)
_OFF = 'To count each load, set "merge_loads" to false.'


def merge_loads(file: File, loads: list[Load]) -> None:
    rules: list[tuple[Callable[[list[list[Load]]], Groups], str]] = [
        (model_parts, "parts with different load models"),
        (unnamed_model_parts, "parts with different load models"),
        (phase_parts, "parts on different phases"),
        (marked_parts, "parts on different phases"),
        (legs, "the two legs of a split-phase service"),
    ]
    for rule, what in rules:
        if len(buses := _by_bus(loads)) == len(loads):
            return
        if groups := [group for group in rule(buses) if len(group) > 1]:
            names = [load.name for load in groups[0] if load.name]
            example = listed(names) if names else f"those on {quoted(groups[0][0].bus)}"
            file.warn(
                f"Counted {sum(map(len, groups)):,} loads as {len(groups):,} consumer(s), as they "
                f"are {what}, such as {example}. {_OFF}"
            )
            for first, *others in groups:
                first.customers = max(load.customers for load in (first, *others))
                first.data = total_of([load.data for load in (first, *others)])
                if rule is model_parts:
                    first.name = MODEL_SUFFIX.sub("", name_of(first))
            _remove(loads, [load for group in groups for load in group[1:]])
    _drop_appliances(file, loads)
    _doubt_repeats(file, _by_bus(loads))


def _by_bus(loads: list[Load]) -> list[list[Load]]:
    checkpoint()
    return list(grouped(loads, lambda load: load.bus))


def _remove(loads: list[Load], unwanted: list[Load]) -> None:
    gone = set(map(id, unwanted))
    loads[:] = [load for load in loads if id(load) not in gone]


def _drop_appliances(file: File, loads: list[Load]) -> None:
    """A charger or a heat pump beside a household's load is that household's."""
    appliances = []
    for together in (bus for bus in _by_bus(loads) if len(bus) > 1):
        named = [load for load in together if load.is_appliance or _APPLIANCE.search(name_of(load))]
        if len(named) < len(together):
            appliances += named
    if appliances:
        # Our own exports name their chargers so, which leaves no doubt.
        names = [load.name or load.bus for load in appliances]
        is_certain = all(re.fullmatch(r"ev_\d+", name) for name in names)
        (file.note if is_certain else file.warn)(
            f"Left out {len(appliances):,} load(s) that are appliances, such as chargers, and "
            f"share a bus with a consumer: {listed(names, 3)}. {_OFF}"
        )
        _remove(loads, appliances)


def _doubt_repeats(file: File, buses: list[list[Load]]) -> None:
    """The same few loads on bus after bus are probably parts, although nothing else says so."""
    buses = [loads for loads in buses if all(load.customers == 1 for load in loads)]
    sizes = Counter(map(len, buses))
    for size in (2, 3):
        if sizes[size] >= max(10, NEARLY_ALL * len(buses)):
            file.warn(
                f"Nearly every bus with a load has exactly {size}, and each was counted as a "
                "consumer. If they are parts of one, give them one name and their phases."
            )
            return
    if alike := [loads for loads in buses if look_like_parts(loads)]:
        names = [load.name for load in alike[0] if load.name]
        example = listed(names) if names else f"those on {quoted(alike[0][0].bus)}"
        file.warn(
            f"On {len(alike):,} bus(es) the loads look like the phases of one consumer, such as "
            f"{example}, but each was counted. If they are one, give them one name."
        )


def total_of(parts: list[LoadData | None]) -> LoadData | None:
    known = [part for part in parts if part]
    if not known:
        return None

    def total(values: list[float | None]) -> float | None:
        given = [value for value in values if value is not None]
        return sum(given) if given and math.isfinite(sum(given)) else None

    phases = "".join(sorted({phase for part in known for phase in part.phases or ""}))
    kw, kvar = total([part.kw for part in known]), total([part.kvar for part in known])
    return LoadData(kw=kw, kvar=kvar, phases=phases or None)
