"""The evidence that some loads on a bus are parts of one consumer."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from app.readers.assemble.inventory import Load
from app.readers.assemble.phase_marks import marks_in, names_phases

Groups = Iterable[list[Load]]

NEARLY_ALL = 0.9
MODEL_SUFFIX = re.compile(r"(?:[\W_]|(?<=\d))(?:m(?:odel)?\d|(?:const)?[\W_]?[zip]|pq)$")
_LAST_MARK = re.compile(r"[\W_]?(?:\d|[a-c])$")
_PHASE_SUFFIX = re.compile(
    r"(?:(?:[\W_]+|(?<=\d))(?:(?:ph(?:ase)?|fase)[\W_]?)?(?P<letters>[a-z]{1,2})n?"
    r"|(?:[\W_]+|(?<=\d))(?:l|p|ph|phase|fase|leg|s)[\W_]?(?P<marked>\d{1,2})"
    r"|[\W_]+(?P<digits>\d{1,2}))$"
)
_DWELLING = re.compile(r"flat|apartment|apt|wohnung|dwelling|piso")


def grouped(loads: list[Load], key: Callable[[Load], object]) -> Groups:
    groups = defaultdict(list)
    for load in loads:
        groups[key(load)].append(load)
    return groups.values()


def name_of(load: Load) -> str:
    return load.name[-100:].casefold()


def _phases(load: Load) -> str:
    return (load.data and load.data.phases) or ""


def _kw(load: Load) -> float | None:
    return load.data.kw if load.data else None


def is_compensator(load: Load) -> bool:
    """A load that takes only reactive power stands for a device, which acts on each phase apart."""
    return bool(load.data and load.data.kw == 0 and load.data.kvar)


def _differ(values: list[str]) -> bool:
    return all(values) and len(set(values)) == len(values)


def model_parts(buses: list[list[Load]]) -> Groups:
    """Such as "home_M1" and "home_M2". A bare "_1" and "_2" need equal powers as well."""
    for loads in buses:
        named = [load for load in loads if load.name and load.model] if len(loads) > 1 else []
        rest: list[Load] = []
        for group in grouped(named, lambda x: (MODEL_SUFFIX.sub("", name_of(x)), _phases(x))):
            if len(group) > 1 and _differ([load.model for load in group]):
                yield group
            else:
                rest += group
        for group in grouped(rest, lambda x: (_LAST_MARK.sub("", name_of(x)), _phases(x), _kw(x))):
            stem = _LAST_MARK.sub("", name_of(group[0]))
            if _differ([load.model for load in group]) and _is_an_id(stem, group[0].bus):
                yield group


def unnamed_model_parts(buses: list[list[Load]]) -> Groups:
    """A converter writes every load three times: at constant power, impedance and current."""
    candidates = [[load for load in loads if load.model and not load.name] for loads in buses]
    by_model = [list(grouped(loads, lambda load: load.model)) for loads in candidates if loads]
    even = [parts for parts in by_model if len(parts) == 3 and len(set(map(len, parts))) == 1]
    is_the_rule = len(even) >= NEARLY_ALL * len(by_model)
    for parts in even:
        for group in zip(*parts, strict=True):
            if is_the_rule or sum(_kw(load) == 0 for load in group) >= 2:
                yield list(group)


def phase_parts(buses: list[list[Load]]) -> Groups:
    """Such as "house7a" on phase a and "house7b" on b, or one customer's id on each phase."""
    shared = [loads for loads in buses if len(loads) > 1]
    buses_named = Counter(name for loads in buses for name in set(map(name_of, loads)))
    # In "block_1", "block_2" and "block_3" the digit counts flats, if it does so anywhere.
    numbered = [
        _is_own_phase(load)
        for loads in buses
        for load in loads
        if (match := _PHASE_SUFFIX.search(name_of(load))) and match["digits"] and _phases(load)
    ]
    digits_are_phases = sum(numbered) >= NEARLY_ALL * len(numbered)
    for loads in shared:
        for group in grouped(loads, lambda load: _PHASE_SUFFIX.sub("", name_of(load))):
            if len(group) == 1 or not _differ(list(map(_phases, group))):
                continue
            if all(map(is_compensator, group)):
                continue
            name = name_of(group[0])
            if name and all(name_of(load) == name for load in group):
                if buses_named[name] == 1 and not _DWELLING.fullmatch(name):
                    yield group
            elif all(map(_is_own_phase, group)) and (match := _PHASE_SUFFIX.search(name)):
                stem = name[: match.start()]
                is_clear = not match["digits"] or (
                    digits_are_phases and _is_an_id(stem, group[0].bus)
                )
                if is_clear and not _DWELLING.search(stem):
                    yield group


def _is_own_phase(load: Load) -> bool:
    """Whether its name ends in its phases, or in the first of the two that it lies between."""
    if not (match := _PHASE_SUFFIX.search(name_of(load))):
        return False
    mark = match["letters"] or match["marked"] or match["digits"]
    return names_phases(mark.removesuffix("n"), _phases(load))


def marked_parts(buses: list[list[Load]]) -> Groups:
    """Such as "phA_house7" and "phB_house7", with the mark anywhere in their names."""
    marks = {
        id(load): list(marks_in(name_of(load), _phases(load)))
        for loads in buses
        for load in loads
        if _phases(load) and not is_compensator(load)
    }
    # In "L1_block" the number counts loads, if it does so anywhere.
    numbered = [m.is_own for found in marks.values() for m in found if m.form == "numbered"]
    numbers_are_phases = sum(numbered) >= NEARLY_ALL * len(numbered)
    for loads in (loads for loads in buses if len(loads) > 1):
        stems = defaultdict(list)
        for load in loads:
            for stem, form, is_own in marks.get(id(load), ()):
                is_clear = form == "spelt" or (
                    (form == "bare" or numbers_are_phases) and _is_an_id(stem, load.bus)
                )
                if is_own and is_clear and not _DWELLING.search(stem):
                    stems[stem].append(load)
        taken: set[int] = set()
        for group in stems.values():
            is_free = taken.isdisjoint(map(id, group))
            if len(group) > 1 and is_free and _differ(list(map(_phases, group))):
                taken.update(map(id, group))
                yield group


def _is_an_id(stem: str, bus: str) -> bool:
    """Whether it names one customer, unlike "flat" or "load"."""
    is_own = any(map(str.isdigit, stem)) or bus.casefold() in re.split(r"[\W_]+", stem)
    return is_own and not _DWELLING.search(stem)


def legs(buses: list[list[Load]]) -> Groups:
    """Whatever their names: if bus after bus has one load on each of two legs, and no third."""
    single = [loads for loads in buses if all(len(_phases(load)) == 1 for load in loads)]
    pairs = [loads for loads in single if sorted(map(_phases, loads)) == ["a", "b"]]
    return pairs if len(pairs) >= max(3, NEARLY_ALL * len(single)) else []


def look_like_parts(loads: list[Load]) -> bool:
    """One on each phase: three of one power, or with an id and only a word to tell them apart."""
    if len(loads) not in (2, 3) or not _differ(list(map(_phases, loads))):
        return False
    if any(_DWELLING.search(name_of(x)) or is_compensator(x) or _phases(x) == "abc" for x in loads):
        return False
    if len(loads) == 3 and _kw(loads[0]) and len(set(map(_kw, loads))) == 1:
        return True
    numbers = {tuple(re.findall(r"\d+", name_of(load))) for load in loads}
    return len(numbers) == 1 and all(numbers)
