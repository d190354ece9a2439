"""What the name of a layer, or a feature's kind, says about it."""

import re

from app.readers.interpret.vocabulary import key, subject_of, words, words_in

_KILOVOLTS = re.compile(r"(?i)(?<![\d.,])(?:0_\d{1,3}|(\d{1,4}(?:[.,]\d{1,3})?))[ _]?kv(?!a)")
_BY_CELL = {
    "root": "substations",
    "load": "consumers",
    "switch": "switches",
    "junction": "buses",
    "generator": "other",
}
_BY_SUBJECT = {
    "roots": "substations",
    "loads": "consumers",
    "services": "consumers",
    "links": "switches",
}


def mentions(name: str, what: str) -> bool:
    """Whether a name has a word of a list under `layers`. A long one may be part of a word."""
    parts, whole = words_in(name), key(name)
    return any(w in parts or (len(w) > 5 and w in whole) for w in words("layers", what))


def is_low(name: str) -> bool:
    return mentions(name, "low") or not words("titles", "low").keys().isdisjoint(words_in(name))


def is_high(name: str, low_voltage_kv: float) -> bool:
    """Whether a name such as "mv_cables" or "Lines 11kV" says that it is above low voltage."""
    if is_low(name):
        return False
    if kv := [float(number.replace(",", ".") or 0) for number in _KILOVOLTS.findall(name[:200])]:
        return min(kv) > low_voltage_kv
    is_named = mentions(name, "high") or not words("titles", "high").keys().isdisjoint(
        words_in(name)
    )
    return is_named and low_voltage_kv <= 1


def sort_of(name: str) -> str:
    """What points of this name are, or "" if it does not say."""
    subject = subject_of(name)
    if subject in ("other", "results") and not mentions(name, "neutral"):
        return "other"
    for sort in ("open points", "transformers", "consumers", "buses"):
        if mentions(name, sort.replace(" ", "_")) and (subject != "loads" or sort == "consumers"):
            return sort
    if subject in _BY_SUBJECT:
        return _BY_SUBJECT[subject]
    for word in (key(name), *words_in(name)):
        for cell, sort in _BY_CELL.items():
            if word in words("cells", cell) or word.removesuffix("s") in words("cells", cell):
                return sort
    return "buses" if subject == "buses" else ""
