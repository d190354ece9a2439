"""Numbers as different countries write them."""

import re
from contextlib import suppress

GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
"""A number such as 1,234, which reads differently in different countries."""

_NUMBER = {
    mark: re.compile(
        rf"([-+−]?)(\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, group in [(".", ",'\u2019 \xa0\u202f"), (",", ".'\u2019 \xa0\u202f")]
}


def parse_number(text: str, mark: str) -> float | None:
    """The finite number in `text`, whose decimal mark is `mark`. Thousands may be grouped."""
    if match := _NUMBER[mark].fullmatch(text):
        sign, whole, fraction, exponent = match.groups("")
        with suppress(ValueError):
            number = float(re.sub(r"\D", "", whole) + fraction.replace(",", ".") + exponent)
            if number < 1e300:
                return -number if sign in ("-", "−") and number else number
    return None


def any_number(text: str) -> float | None:
    """The number in `text`, with whichever mark reads it."""
    number = parse_number(text, ".")
    return parse_number(text, ",") if number is None else number


def whole_number(cell: str) -> int | None:
    match = re.fullmatch(r"\+?([0-9]{1,15})([.,]0{1,2})?", cell)
    if match is None and re.fullmatch(r"[1-9](\.[0-9]{1,14})?[eE]\+?(0?[0-9]|1[0-4])", cell):
        return int(float(cell)) if float(cell).is_integer() else None
    return int(match[1]) if match else None
