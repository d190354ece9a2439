"""Decides what each column means, from its header and its first cells."""

import re

from app.core.budget import checkpoint
from app.core.errors import listed, quoted
from app.readers.meters.layout import Layout
from app.readers.meters.options import MeterOptions, MeterRole
from app.readers.meters.stamps import DAY, parse_clock, parse_stamp
from app.readers.meters.words import MISSING, is_reading, names_homes, says, unit_in

_SLOTS = {24: 24, 25: 24, 48: 48, 50: 48, 96: 96, 100: 96}
"""By the number of a day's columns, which may have room for the hour that autumn repeats."""


def assign_roles(layout: Layout, samples: list[list[str]], options: MeterOptions) -> None:
    """Fills in the layout. `samples` has the first cells of each column."""
    headers = layout.headers
    given = {role: _find(layout, name, "columns") for role, name in options.columns.items()}
    layout.only = {_at(layout, name, "only"): text for name, text in options.only.items()}
    free = [at for at in range(len(headers)) if at not in (*given.values(), *layout.spent)]
    filled = [[cell for cell in cells if cell.lower() not in MISSING] for cells in samples]

    def choose(role: MeterRole, candidates: list[int]) -> int | None:
        free[:] = [at for at in free if at not in candidates]
        starts = sorted(candidates, key=lambda at: says(headers[at], "end"))
        return given.get(role, starts[0] if starts else None)

    dates = [at for at in free if at == layout.timestamp or _all_dates(filled[at])]
    finest = max((len(set(filled[at])) for at in dates), default=0)
    chosen = choose("timestamp", [at for at in dates if 2 * len(set(filled[at])) >= finest])
    layout.timestamp = layout.timestamp if chosen is None else chosen
    free[:] = [at for at in free if at not in dates]
    stamps = (parse_stamp(cell, numbers=True) for cell in filled[layout.timestamp])
    only_dates = not any(stamp and stamp.clock and stamp.clock.seconds for stamp in stamps)
    if only_dates and given.get("time") is None:
        _find_day(layout, free)
    free[:] = [at for at in free if at not in layout.values]
    time = choose("time", [at for at in free if _is_time(headers[at], filled[at])])
    layout.time = time if (only_dates and not layout.values) or "time" in given else None
    layout.unit = choose("unit", [at for at in free if _is_unit(headers[at], filled[at])])

    others = _others(layout, free, filled)
    free[:] = [at for at in free if at not in others and (headers[at] or filled[at])]
    numeric = [at for at in free if _all_numbers(filled[at])]
    layout.home = choose("home", _homes(layout, free, numeric, filled, "value" in given))
    if not layout.values:
        value = given.get("value")
        candidates = [at for at in numeric if at in free]
        layout.values = _values(layout, candidates) if value is None else [value]
    _report(layout, sorted({*free, *others} - {*layout.values, *layout.only}))


def _find(layout: Layout, name: str | int | None, option: str) -> int | None:
    return None if name is None else _at(layout, name, option)


def _at(layout: Layout, name: str | int, option: str) -> int:
    headers = [header.casefold() for header in layout.headers]
    if isinstance(name, int) and name <= len(headers):
        return name - 1
    if isinstance(name, str) and name.strip().casefold() in headers:
        return headers.index(name.strip().casefold())
    raise layout.error(
        f'it has no column {quoted(name)}, which "{option}" names. Its headers are '
        f"{listed(layout.headers)}.",
        "unknown_column",
    )


def _all_dates(cells: list[str]) -> bool:
    return bool(cells) and all(map(parse_stamp, cells[:5]))


def _all_numbers(cells: list[str]) -> bool:
    """A column that starts empty may be a home whose meter came later."""
    checkpoint()
    return 2 * sum(is_reading(cell) for cell in cells[:10]) >= len(cells[:10])


def _is_time(header: str, cells: list[str]) -> bool:
    """A time of day, or the number of an hour or a period."""
    if cells and all(":" in cell and parse_clock(cell) for cell in cells[:5]):
        return True
    is_named = says(header, "time") and not (unit_in(header) or says(header, "value"))
    return is_named and bool(cells) and all(c.isdigit() or parse_clock(c) for c in cells)


def _is_unit(header: str, cells: list[str]) -> bool:
    is_unit = bool(cells) and all(
        len(c) < 12 and unit_in(c) and not is_reading(c) for c in cells[:5]
    )
    return is_unit or (says(header, "unit") and not _all_numbers(cells) and not names_homes(header))


def _others(layout: Layout, free: list[int], filled: list[list[str]]) -> list[int]:
    """The columns that are no home's demand: the weather, a price, a total, the rows' numbers."""
    headers = layout.headers
    counters = {"", "#", "no", "nr"}
    if not _times_repeat(layout, filled) or sum(names_homes(headers[at]) for at in free) > 1:
        counters.add("id")
    others = [
        at
        for at in free
        if says(headers[at], "other") or (headers[at].lower() in counters and _counts(filled[at]))
    ]
    rest = [at for at in free if at not in others and not names_homes(headers[at])]
    totals = [at for at in rest if says(headers[at], "summary")]
    has_parts = any(filled[at] and _all_numbers(filled[at]) for at in rest if at not in totals)
    return others + totals if has_parts or layout.values else others


def _counts(cells: list[str]) -> bool:
    if len(cells) < 3 or not re.fullmatch("[0-9]{1,15}", cells[0]):
        return False
    return cells == [str(int(cells[0]) + at) for at in range(len(cells))]


def _times_repeat(layout: Layout, filled: list[list[str]]) -> bool:
    columns = [filled[at] for at in (layout.timestamp, layout.time) if at is not None]
    return 2 * len(set(zip(*columns, strict=False))) <= len(columns[0])


def _find_day(layout: Layout, free: list[int]) -> None:
    """Headers such as 00:30 or hh_7, over a row that has only a date, are the steps of its day."""
    headers = {at: layout.headers[at] for at in free}
    bare = {
        at: re.sub(r"^\D*|[\s_]*[(\[]?k?wh?[)\]]?$", "", h.lower()) for at, h in headers.items()
    }
    clocks = {at: c.seconds for at, text in bare.items() if (c := parse_clock(text))}
    if len(clocks) >= 24:
        seconds = list(clocks.values())
        step = seconds[1] - seconds[0]
        ends = seconds[0] == step and seconds[-1] % DAY == 0
        layout.values = list(clocks)
        layout.day_seconds = [(s - step) % DAY for s in seconds] if ends else seconds
        return
    numbered = [at for at, text in bare.items() if re.fullmatch("[0-9]{1,3}", text)]
    numbers = [int(bare[at]) for at in numbered]
    if len(numbers) in _SLOTS and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        stem = re.sub(r"\d+", "", headers[numbered[0]])
        if numbers[0] <= 1 and not says(stem, "home"):
            slots = _SLOTS[len(numbers)]
            layout.values, layout.day_seconds = numbered[:slots], [*range(0, DAY, DAY // slots)]


def _homes(
    layout: Layout, free: list[int], numeric: list[int], filled: list[list[str]], has_value: bool
) -> list[int]:
    """The columns that may name each row's home, the likeliest first."""
    names = [at for at in free if at not in numeric or all(map(_is_label, filled[at]))]
    names = [at for at in names if filled[at] and at not in layout.only]
    if known := [at for at in names if names_homes(layout.headers[at])]:
        return sorted(known, key=lambda at: -len(set(filled[at])))
    if len(numeric) > 2 and not has_value:
        return []
    if texts := [at for at in names if at not in numeric]:
        return [max(texts, key=lambda at: len(set(filled[at])))]
    is_spare = len(numeric) == 2 or has_value or bool(layout.values)
    if is_spare and names[:1] == numeric[:1] != []:
        cells = set(filled[names[0]])
        if _times_repeat(layout, filled) or layout.values or (len(cells) == 1 and cells != {"0"}):
            return names[:1]
    return []


def _is_label(cell: str) -> bool:
    """A number that may name a home, as 12 or the flat 12W does."""
    return cell.removesuffix("W").isdigit()


def _values(layout: Layout, numeric: list[int]) -> list[int]:
    headers = layout.headers
    is_marked = {at: bool(unit_in(headers[at])) or says(headers[at], "value") for at in numeric}
    if layout.home is not None:
        numeric = [at for at in numeric if is_marked[at]] or numeric
    if not numeric:
        raise layout.error(
            f"no column holds readings of demand. Its headers are {listed(headers)}. Name the "
            'column as in "columns": {"value": "Usage"}.',
            "no_readings",
        )
    if layout.home is not None and len(numeric) > 1:
        raise layout.error(
            f"any of {listed([headers[at] or at + 1 for at in numeric])} could hold the readings. "
            'Name one as in "columns": {"value": "Usage"}, or set "columns": {"home": null} if '
            "each is a home.",
            "several_values",
        )
    return numeric


def _report(layout: Layout, unused: list[int]) -> None:
    def named(at: int) -> str | int:
        return layout.headers[at] or at + 1

    file = layout.sheet.file
    roles = {"times": layout.timestamp, "times of day": layout.time, "homes": layout.home}
    found = ", ".join(
        f"{role} in {quoted(named(at))}" for role, at in roles.items() if at is not None
    )
    file.note(f"Read as {layout.name}, with {found}.")
    if unused:
        is_wide = layout.home is None and not layout.day_seconds
        say = file.warn if is_wide else file.note
        say(f"Left out the column(s) {listed([named(at) for at in unused])}, as no home's demand.")
