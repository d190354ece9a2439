"""Dates and times as meter exports write them."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from app.readers.meters.options import DateOrder
from app.readers.meters.words import MONTHS, ZONES, words_of

DAY = 86_400
UNIX_DAY = date(1970, 1, 1).toordinal()
_EXCEL_DAY = date(1899, 12, 30).toordinal()

_TIME = (
    r"(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]\.? ?m\.?)?(?: ?uhr)?"
    r" ?(?P<zone>[a-z]{1,4})? ?(?P<offset>[-+]\d\d:?(?:\d\d)?)?"
)
_CLOCK = re.compile(_TIME)
_SPAN = re.compile(r"(\d\d?[:.]\d\d(?::\d\d)?) ?(?:-|–|to) ?\d\d?[:.]\d\d(?::\d\d)?")
_STAMP = re.compile(
    r"(?:[^\W\d]{2,10}\.?,? (?=\d+[-/.]\d|\d+\.? [^\W\d]|[^\W\d]))?"
    r"(?P<date>\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}\.?"
    r"|\d\d?\.?[-/ ]?[^\W\d]{3,10}\.?[-/ ]?\d\d(?:\d\d)?"
    r"|[^\W\d]{3,10}\.? \d\d?,? \d{4})"
    r"(?:(?:t|,? |[_:]| - )(?P<time>\d.*))?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d):?(\d\d):?(\d\d)?(z?))?")


class Clock(NamedTuple):
    seconds: int
    """From midnight, up to a whole day for 24:00."""
    offset: int | None = None
    """Seconds ahead of UTC, where the text says."""


class Stamp(NamedTuple):
    days: dict[DateOrder, int]
    """The date's ordinal in each order that makes sense of it."""
    clock: Clock | None


def parse_clock(text: str) -> Clock | None:
    """A time of day. Of a span such as 00:00-00:30, its start."""
    text = " ".join(text[:60].lower().split())
    span = _SPAN.fullmatch(text)
    return _clock(span[1] if span else text)


def _clock(text: str) -> Clock | None:
    found = _CLOCK.fullmatch(text)
    if not found or (found["zone"] and found["zone"] not in ZONES):
        return None
    hour, minute = int(found["hour"]), int(found["minute"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"][0] == "p")
    seconds = 3600 * hour + 60 * minute + round(float((found["second"] or "0").replace(",", ".")))
    offset = 3600 * ZONES[found["zone"]] if found["zone"] else None
    if shift := (found["offset"] or "").replace(":", ""):
        offset = int(shift[0] + "1") * (3600 * int(shift[1:3]) + 60 * int(shift[3:] or 0))
    return Clock(seconds, offset) if minute < 60 and seconds <= DAY else None


def parse_stamp(text: str, *, numbers: bool = False) -> Stamp | None:
    """With `numbers`, also 201301010030, Unix time, and the day numbers of spreadsheets."""
    text = " ".join(text[:100].lower().split()).lstrip("'")
    if found := _STAMP.fullmatch(text):
        days, time = _days(found["date"]), found["time"]
        if not time:
            return Stamp(days, None) if days else None
        # After an ISO date, -05:00 is an offset. After another it is the end of a span.
        is_iso = found["date"][:4].isdigit()
        first = re.split(" [-–] | to |/", time)[0]
        clock = (_clock(first) if is_iso else None) or parse_clock(first)
        return Stamp(days, clock) if days and clock else None
    if (found := _COMPACT.fullmatch(text)) and (numbers or not text.isdigit()):
        year, month, day, hour, minute, second, zone = found.groups("")
        days, clock = (
            _days(f"{year}-{month}-{day}"),
            _clock(f"{hour}:{minute}:{second or '00'}{zone}"),
        )
        return Stamp(days, clock) if days and (clock or not hour) else None
    return _from_number(text) if numbers else None


def _from_number(text: str) -> Stamp | None:
    if not re.fullmatch(r"[0-9]{5,19}([.,][0-9]+)?", text):
        return None
    number = float(text.replace(",", "."))
    if 20_000 < number < 80_000:
        day, seconds = divmod(60 * round(number * 1440), DAY)
        return Stamp(_in_any_order(_EXCEL_DAY + day), Clock(seconds) if seconds else None)
    for per_second in 1, 1e3, 1e6, 1e9:
        if 3e8 < number / per_second < 4e9:
            day, seconds = divmod(round(number / per_second), DAY)
            return Stamp(_in_any_order(UNIX_DAY + day), Clock(seconds, 0))
    return None


def _in_any_order(ordinal: int | None) -> dict[DateOrder, int]:
    return {"dmy": ordinal, "mdy": ordinal, "ymd": ordinal} if ordinal else {}


@lru_cache(4096)
def _days(text: str) -> dict[DateOrder, int]:
    parts = re.findall(r"\d+|[^\W\d]+", text)
    if names := [part for part in parts if not part.isdigit()]:
        name = "".join(words_of(names[0]))
        day, year = (part for part in parts if part.isdigit())
        month = MONTHS.get(name[:4]) or MONTHS.get(name[:3], 0)
        return _in_any_order(_ordinal(year, str(month), day))
    first, second, third = parts
    if len(first) == 4:
        return _in_any_order(_ordinal(first, second, third))
    readings: dict[DateOrder, int | None] = {
        "dmy": _ordinal(third, second, first),
        "mdy": _ordinal(third, first, second),
        "ymd": _ordinal(first, second, third),
    }
    return {order: ordinal for order, ordinal in readings.items() if ordinal}


def _ordinal(year: str, month: str, day: str) -> int | None:
    full = int(year) if len(year) == 4 else 1970 + (int(year) + 30) % 100
    try:
        is_plausible = len(year) in (2, 4) and 1800 < full < 2300
        return date(full, int(month), int(day)).toordinal() if is_plausible else None
    except ValueError:
        return None
