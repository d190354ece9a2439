"""From a sheet's stamps to local time: the order of dates, numbered periods and time zones."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from app.core.arrays import Ints
from app.core.budget import checkpoint
from app.core.errors import InputError, quoted
from app.readers.meters.cells import Cells
from app.readers.meters.options import DateOrder, MeterOptions
from app.readers.meters.stamps import DAY, UNIX_DAY, Clock, parse_clock, parse_stamp
from app.readers.meters.words import says

NO_TIME = -1
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_NO_OFFSET = 10**6


@dataclass(frozen=True, eq=False)
class Stamps:
    """A sheet's distinct stamps."""

    cells: Cells
    days: dict[DateOrder, Ints]
    """Each stamp's ordinal when read in each order, or 0."""
    seconds: Ints
    offsets: Ints
    are_ends: bool | None
    """Whether they mark the ends of steps, if the sheet shows it."""

    def evident_order(self) -> DateOrder | None:
        """The order that reads more dates than the other does."""
        dmy, mdy = (np.count_nonzero(self.days[order]) for order in _ORDERS[:2])
        return None if dmy == mdy else "dmy" if dmy > mdy else "mdy"


def parse_stamps(cells: Cells) -> Stamps:
    layout, parsed = cells.layout, np.zeros((len(cells.stamps), 5), np.int64)
    periods = _periods(cells)
    for at, (text, time) in enumerate(cells.stamps):
        checkpoint()
        stamp = parse_stamp(text, numbers=True)
        clock = (stamp.clock if stamp else None) or Clock(0)
        of_day = clock if layout.time is None else periods.get(time) or parse_clock(time)
        if stamp and of_day:
            offset = clock.offset if of_day.offset is None else of_day.offset
            days = (stamp.days.get(order, 0) for order in _ORDERS)
            parsed[at] = *days, of_day.seconds, _NO_OFFSET if offset is None else offset
    *days_by_order, seconds, offsets = parsed.T
    header = layout.headers[layout.timestamp if layout.time is None else layout.time]
    if says(header, "utc"):
        offsets[offsets == _NO_OFFSET] = 0
    are_ends = True if says(header, "end") or (seconds == DAY).any() else None
    if periods or layout.day_seconds:
        are_ends = False
    return Stamps(cells, dict(zip(_ORDERS, days_by_order, strict=True)), seconds, offsets, are_ends)


def _periods(cells: Cells) -> dict[str, Clock]:
    """Where times of day are numbers, such as hours from 1 to 24: when each starts."""
    texts = {time for _, time in cells.stamps}
    numbers = {text: int(text) for text in texts if text.strip().isdecimal() and len(text) < 6}
    if 2 * len(numbers) <= len(texts):
        return {}
    first, last = min(numbers.values()), max(numbers.values())
    if last >= 2300:
        return {text: Clock(n // 100 * 3600 + n % 100 * 60) for text, n in numbers.items()}
    for slots in 24, 48, 96:
        if first <= 1 and slots <= last - first + 1 <= slots + slots // 24:
            starts = {text: (n - first) * DAY // slots for text, n in numbers.items()}
            return {text: Clock(min(start, DAY - DAY // slots)) for text, start in starts.items()}
    raise cells.layout.error(
        f"its times of day are numbers from {first} to {last}, which are not the 24, 48 or 96 "
        'steps of a day. Write times as in 13:30, or name their column in "columns".',
        "bad_time",
    )


def local_seconds(stamps: Stamps, options: MeterOptions, usual: DateOrder | None) -> Ints:
    """For each row, its wall-clock time from the start of day 0, or NO_TIME.

    `usual` is the order of dates that the upload's other sheets show.
    """
    cells, file = stamps.cells, stamps.cells.layout.sheet.file
    days = stamps.days[options.date_order or stamps.evident_order() or _order(stamps, usual)]
    times, offsets = days * DAY + stamps.seconds, stamps.offsets
    zoned = (offsets != _NO_OFFSET) & (days > 0)
    if options.timezone and zoned.any():
        times[zoned] = _in_zone(times[zoned] - offsets[zoned], ZoneInfo(options.timezone))
    elif options.timezone:
        file.warn('Its times name no zone, so they were taken as local and "timezone" is unused.')
    elif zoned.any() and not offsets[zoned].any():
        file.warn(
            "Its times are in UTC, and were taken as local. If the homes keep another time, set "
            '"timezone", as in "Europe/Zurich".'
        )
    of_rows: Ints = np.where(days > 0, times, NO_TIME)[cells.stamp_of_row]
    _check_unread(cells, np.flatnonzero(of_rows == NO_TIME), options)
    return of_rows


def _order(stamps: Stamps, usual: DateOrder | None) -> DateOrder:
    cells = stamps.cells
    doubtful = np.flatnonzero(stamps.days["dmy"] != stamps.days["mdy"])
    if usual or not len(doubtful):
        return usual or "dmy"
    example = cells.stamps[doubtful[0]][0]
    if example.split()[0].count(".") >= 2:
        cells.layout.sheet.file.note(f"Dates such as {quoted(example)} were read day first.")
        return "dmy"
    raise _at_row(
        cells,
        int(np.argmax(cells.stamp_of_row == doubtful[0])),
        f"{quoted(example)} may have the day or the month first, and no date settles it. Set "
        '"date_order" to "dmy" or "mdy".',
        "date_order",
    )


def usual_order(sheets: list[Stamps]) -> DateOrder | None:
    orders = Counter(filter(None, (stamps.evident_order() for stamps in sheets)))
    return next(iter(orders)) if len(orders) == 1 else None


def _in_zone(utc: Ints, zone: ZoneInfo) -> Ints:
    quarters, which = np.unique(utc // 900, return_inverse=True)
    offsets = []
    for quarter in quarters.tolist():
        checkpoint()
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(0, 900 * quarter - UNIX_DAY * DAY)
        offsets.append(int((moment.astimezone(zone).utcoffset() or timedelta()).total_seconds()))
    local: Ints = utc + np.array(offsets)[which]
    return local


def _check_unread(cells: Cells, rows: Ints, options: MeterOptions) -> None:
    """A few rows without a time are totals or remarks. Many mean that something is misread."""
    rows = rows[~np.isnan(cells.values[rows]).all(axis=1)]
    if not len(rows):
        return
    example = quoted(" ".join(cells.stamps[cells.stamp_of_row[rows[0]]]).strip())
    if len(rows) > max(0.01 * len(cells.values), 5):
        fix = 'Check "date_order".' if options.date_order else "Write all as in 2013-01-31 13:30."
        message = f"{example} is no date and time, nor are those of {len(rows) - 1:,} more rows."
        raise _at_row(cells, rows[0], f"{message} {fix}", "bad_time")
    cells.layout.sheet.file.warn(
        f"Left out {len(rows):,} row(s) without a date and time, such as {example} in row "
        f"{cells.row_numbers[rows[0]]:,}."
    )


def _at_row(cells: Cells, row: int, message: str, code: str) -> InputError:
    sheet = cells.layout.sheet
    return sheet.file.error(message, code, *sheet.place(int(cells.row_numbers[row])))
