"""From a sheet's numbers to each home's mean power over its own steps."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import listed, quoted
from app.readers.context import File
from app.readers.meters.codes import HOUSEHOLD_KW, are_codes
from app.readers.meters.layout import Layout
from app.readers.meters.options import MeterOptions, Unit
from app.readers.meters.stamps import DAY
from app.readers.meters.steps import step_lengths, usual_step
from app.readers.meters.times import NO_TIME, Stamps
from app.readers.meters.words import KILO, unit_in

_MOST_KW = 1e6
_FINDINGS = {
    "empty": (True, "Left out {}, with no reading."),
    "register": (False, "The readings of {} only rise, and were read as a register's."),
    "reset": (True, "The register of {} falls at times. Those steps count as missing."),
    "ends": (False, "The times of {} were read as the ends of steps."),
    "repeats": (
        False,
        "A few times repeat for {}, as when daylight saving ends. Their readings were averaged.",
    ),
    "conflicts": (True, "Times repeat with other readings for {}. Those were averaged."),
    "negative": (True, "Negative readings of {} were set to 0. The model is of demand alone."),
    "sign": (True, "No reading of {} is positive, so their sign was turned."),
    "spikes": (True, "Readings of {} that are far beyond all its others count as missing."),
    "unit": (True, '"unit" overrules the other unit that the file states for {}.'),
}
"""Whether each is a warning, and its text."""


@dataclass(frozen=True, eq=False)
class Series:
    file: File
    name: str
    step: int
    """The usual one, in seconds."""
    starts: Ints
    """Rising, in seconds of local time."""
    seconds: Ints
    """The length of each step."""
    kw: Floats


def series_of(stamps: Stamps, times: Ints, options: MeterOptions) -> list[Series]:
    """`times` has each row's."""
    layout, findings = stamps.cells.layout, defaultdict[str, list[str]](list)
    all_series, codes, coded = [], Counter[float](), []
    for name, stated, when, values in _columns(stamps, times):
        checkpoint()
        known = ~np.isnan(values)
        if not known.any():
            findings["empty"].append(name)
            continue
        home = _Home(layout, name, findings)
        unit = home.unit(stated, options.unit)
        is_code = are_codes(values[known], _kw_a_unit(unit, usual_step(np.unique(when))))
        if is_code.any():
            codes.update(values[known][is_code].tolist())
            coded.append(name)
            known[np.flatnonzero(known)[is_code]] = False
            if not known.any():
                findings["empty"].append(name)
                continue
        are_ends = stamps.are_ends if options.stamps is None else options.stamps == "end"
        if are_ends is None:
            are_ends = _run_to_midnight(when)
        order = np.argsort(when[known], kind="stable")
        when, values, repeated = home.without_repeats(when[known][order], values[known][order])
        cumulative = _is_register(values) if options.cumulative is None else options.cumulative
        if cumulative:  # the mean of a register's two readings is that of neither time
            when, values = when[~repeated], values[~repeated]
        all_series.append(home.in_kw(when, values, unit, are_ends, cumulative))
    if codes:
        layout.sheet.file.warn(
            f"{codes.total():,} readings of {listed(coded, 3)} are error codes, such as "
            f"{codes.most_common(1)[0][0]:.12g}, and count as missing."
        )
    for finding, names in findings.items():
        warns, text = _FINDINGS[finding]
        (layout.sheet.file.warn if warns else layout.sheet.file.note)(text.format(listed(names, 3)))
    return all_series


def _columns(stamps: Stamps, times: Ints) -> Iterator[tuple[str, Unit | None, Ints, Floats]]:
    """Each home's name, the unit that the sheet states for it, and its times and readings."""
    cells, layout = stamps.cells, stamps.cells.layout
    rows = np.flatnonzero(times != NO_TIME)
    rows = rows[np.argsort(cells.home_of_row[rows], kind="stable")]
    for group in np.split(rows, np.flatnonzero(np.diff(cells.home_of_row[rows])) + 1):
        if not len(group):
            continue
        home, unit = cells.homes[cells.home_of_row[group[0]]]
        if (unit and not unit_in(unit)) or (layout.home is not None and not home):
            what = f"are in {quoted(unit)}" if home or layout.home is None else "name no home"
            layout.sheet.file.warn(f"Left out rows that {what}.")
        elif layout.day_seconds:
            when = (times[group, None] + layout.day_seconds).ravel()
            stated = unit_in(unit) or layout.units[0]
            yield home or "the home", stated, when, cells.values[group].ravel()
        else:
            for at, column in enumerate(layout.values):
                name = home or layout.headers[column] or f"column {column + 1}"
                yield name, unit_in(unit) or layout.units[at], times[group], cells.values[group, at]


def _kw_a_unit(unit: Unit, seconds: int) -> float:
    return KILO[unit] * (3600 / seconds if unit[-1] == "h" else 1)


def _is_register(values: Floats) -> bool:
    """Whether they rise nearly always, and by little beside their size."""
    changes = np.diff(values)
    rises, falls = changes[changes > 0], (changes < 0).sum()
    return bool(len(rises) > 20 * max(falls, 1) and np.median(values) > 15 * np.median(rises))


def _usual_peak(kw: Floats) -> float:
    """The 99th percentile. In what is mostly a household, impossible readings cannot raise it."""
    if not len(kw):
        return 0
    is_household = np.median(kw) < HOUSEHOLD_KW / 5
    return float(np.quantile(kw[kw <= 4 * HOUSEHOLD_KW] if is_household else kw, 0.99))


def _run_to_midnight(times: Ints) -> bool:
    """Times that run from one step after a midnight to a midnight are the ends of steps."""
    distinct = np.unique(times)
    return bool(distinct[-1] % DAY == 0 and distinct[0] % DAY == usual_step(distinct))


@dataclass(frozen=True)
class _Home:
    layout: Layout
    name: str
    findings: dict[str, list[str]]

    def found(self, finding: str, when: object = True) -> None:
        if when:
            self.findings[finding].append(self.name)

    def unit(self, stated: Unit | None, given: Unit | None) -> Unit:
        self.found("unit", stated and given and stated != given)
        if unit := given or stated:
            return unit
        raise self.layout.error(
            f"nothing says whether the readings of {quoted(self.name)} are power or energy. Set "
            '"unit" to "kW", "W", "kWh" or "Wh".',
            "unit",
        )

    def without_repeats(self, times: Ints, values: Floats) -> tuple[Ints, Floats, Bools]:
        """Each time once, its mean reading, and whether it had readings that differ."""
        firsts = np.flatnonzero(np.diff(times, prepend=-1))
        differ = np.maximum.reduceat(values, firsts) > np.minimum.reduceat(values, firsts)
        days = np.unique(times[firsts[differ]] // DAY)
        if differ.sum() > max(0.1 * len(firsts), 12):
            raise self.layout.error(
                f"{quoted(self.name)} has several readings for each of {differ.sum():,} times, "
                f"first on {date.fromordinal(days[0])}. If they are of several homes, or a column "
                'has the time of day, name it as in "columns": {"home": "Meter"} or {"time": '
                '"Hour"}. If they are of several channels, pick one as in "only": {"Channel": '
                '"Import"}.',
                "repeated_times",
            )
        self.found("repeats" if (np.diff(days) > 300).all() else "conflicts", len(days))
        means = np.add.reduceat(values, firsts) / np.diff(firsts, append=len(times))
        return times[firsts], means, differ

    def in_kw(
        self, times: Ints, values: Floats, unit: Unit, are_ends: bool, cumulative: bool
    ) -> Series:
        step = usual_step(times)
        seconds = step_lengths(times, step, are_ends)
        if cumulative:
            times, seconds, values = self._from_register(times, values, unit, step)
        elif are_ends:
            self.found("ends")
            times = times - seconds
        kw = values * KILO[unit] * (3600 / seconds if unit[-1] == "h" else 1)
        if len(kw) and kw.max() <= 0 and kw.min() < 0:
            self.found("sign")
            kw = -kw
        self.found("negative", (kw < 0).any())
        usual = _usual_peak(kw)
        if usual > _MOST_KW / 20:
            raise self.layout.error(
                f"{quoted(self.name)} reaches {usual:.3g} kW, which is no household's demand. "
                'Check "unit" and "columns".',
                "unit",
            )
        sound = kw <= max(20 * usual, HOUSEHOLD_KW)
        self.found("spikes", not sound.all())
        file = self.layout.sheet.file
        return Series(file, self.name, step, times[sound], seconds[sound], np.maximum(kw[sound], 0))

    def _from_register(
        self, times: Ints, values: Floats, unit: Unit, step: int
    ) -> tuple[Ints, Ints, Floats]:
        """The energy between readings a step apart. A rise just after a fall is not trusted."""
        if unit[-1] != "h":
            raise self.layout.error(
                f"the readings of {quoted(self.name)} are a register's, but {unit} is no unit of "
                'energy. Set "unit" to "kWh" or "Wh", or "cumulative" to false.',
                "unit",
            )
        energy, gaps = np.diff(values), np.diff(times)
        falls = energy < 0
        self.found("register")
        self.found("reset", falls.any())
        kept = ~(falls | np.roll(falls, 1)) & (gaps < 1.5 * step_lengths(times, step, False)[:-1])
        return times[:-1][kept], gaps[kept], energy[kept]
