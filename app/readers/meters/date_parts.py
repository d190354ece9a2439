"""Joins columns of years, months and days into dates, and of hours and minutes into times."""

from collections.abc import Iterator
from dataclasses import replace

from app.readers.meters.words import date_part
from app.readers.open.sheet import Row, Sheet

_SEARCHED_COLUMNS = 30


def parts_in(header: list[str]) -> dict[str, int]:
    """The columns of a whole date's parts, and of an hour that its minute follows."""
    named = {date_part(cell): at for at, cell in enumerate(header[:_SEARCHED_COLUMNS])}
    parts = ["year", "month", "day"] if {"year", "month", "day"} <= named.keys() else []
    if "hour" in named and named.get("minute") == named["hour"] + 1:
        parts += ["hour", "minute"]
    return {part: named[part] for part in parts}


def joined(sheet: Sheet, top: list[Row], *, has_dates: bool) -> tuple[Sheet, list[int]]:
    """The year's column gets the date, and the hour's the time. Also gives the spent columns."""
    parts = next(filter(None, (parts_in(row) for _, row in top[:20])), {})
    if has_dates:
        parts = {part: at for part, at in parts.items() if part in ("hour", "minute")}
    elif "year" not in parts:
        parts = {}
    if not parts:
        return sheet, []

    def rows() -> Iterator[Row]:
        return ((number, _joined_row(row, parts)) for number, row in sheet.rows())

    spent = [at for part, at in parts.items() if part not in ("year", "hour")]
    return replace(sheet, rows=rows), spent


def _joined_row(row: list[str], parts: dict[str, int]) -> list[str]:
    if len(row) <= max(parts.values()):
        return row
    row, cells = (
        row.copy(),
        {part: row[at].strip().removesuffix(".0") for part, at in parts.items()},
    )
    if (year := cells.get("year", "")).isdecimal():
        month, day = cells["month"], cells["day"]
        year = f"20{year}" if len(year) == 2 else year
        is_named = not month.isdecimal()
        row[parts["year"]] = f"{day} {month} {year}" if is_named else f"{year}-{month}-{day}"
    if cells.get("hour", "").isdecimal():
        row[parts["hour"]] = f"{cells['hour']}:{cells['minute']:0>2}"
    return row
