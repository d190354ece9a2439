"""What the words of a header mean. The words themselves are in words.toml."""

import re
import tomllib
import unicodedata
from importlib.resources import files
from typing import get_args

from app.readers.meters.options import Unit
from app.readers.open.numbers import any_number

_FILE = tomllib.loads((files("app.readers.meters") / "words.toml").read_text("utf-8"))
_WORDS = {name: set(text.split()) for name, text in _FILE.items() if isinstance(text, str)}
_UNITS: dict[str, Unit] = {unit.lower(): unit for unit in get_args(Unit)}
_UNITS |= {"watt": "W", "watts": "W", "kilowatt": "kW", "kilowatts": "kW"}
_PARTS: dict[str, str] = {w: part for part, text in _FILE["parts"].items() for w in text.split()}
_WITH_UNIT = re.compile(r"(.{0,40}[0-9])\s*([km]?wh?)", re.IGNORECASE)

KILO = {"W": 1e-3, "kW": 1, "MW": 1e3, "Wh": 1e-3, "kWh": 1, "MWh": 1e3}
MISSING = {"", *_WORDS["missing"]}
MONTHS = {start: at + 1 for at, text in enumerate(_FILE["months"]) for start in text.split()}
ZONES: dict[str, int] = _FILE["zones"]


def words_of(text: str) -> list[str]:
    """ "MeterID 2 [kWh]" gives meter, id, 2 and kwh."""
    plain = unicodedata.normalize("NFKD", text[:300]).encode("ascii", "ignore").decode()
    plain = re.sub(r"(?i)(kilo)?watt[- ]?hours?", lambda m: " kwh " if m[1] else " wh ", plain)
    plain = re.sub(r"kW[ ]?h\b|kWh|KWh|MWh|kW|kVA[Rr]?h?", lambda m: f" {_joined(m[0])} ", plain)
    return re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())


def _joined(unit: str) -> str:
    return unit.replace(" ", "").lower()


def says(text: str, meaning: str) -> bool:
    return not _WORDS[meaning].isdisjoint(words_of(text))


def names_homes(header: str) -> bool:
    """Whether this heads a column of homes' names, as "Meter ID" does and "meter 7" does not."""
    words = set(words_of(header))
    return words == {"name"} or (says(header, "home") and words <= _WORDS["home"] | _WORDS["label"])


def date_part(header: str) -> str | None:
    """Which part of a date or a time a column holds, such as "month"."""
    return _PARTS.get(" ".join(words_of(header)))


def split_unit(cell: str) -> tuple[str, Unit | None]:
    """ "0.5 kWh" gives 0.5 and kWh."""
    found = _WITH_UNIT.fullmatch(cell := cell.strip())
    return (found[1], _UNITS[found[2].lower()]) if found else (cell, None)


def is_reading(cell: str) -> bool:
    return any_number(split_unit(cell)[0]) is not None


def unit_in(text: str) -> Unit | None:
    """The one unit that a text names. A lone W must be marked as a unit, as it may be a name."""
    words = words_of(text)
    units = {_UNITS[word] for word in words if word in _UNITS}
    is_marked = len(words) == 1 or re.search(r"(?i)[(\[]w[)\]]|(_|in )w$", text.strip())
    if "w" in words and not (is_marked or says(text, "value") or says(text, "unit")):
        units.discard("W")
    return units.pop() if len(units) == 1 else None
