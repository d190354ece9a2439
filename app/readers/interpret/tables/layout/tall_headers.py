"""Headers on several rows: titles over groups of columns, units, and translations."""

from functools import cache
from itertools import zip_longest

from app.readers.interpret.units import UNITS
from app.readers.interpret.vocabulary import key, meanings
from app.readers.open.sheet import MOST_COLUMNS, Merged


@cache
def _units() -> set[str]:
    return {unit for units in UNITS.values() for unit in units} | {"deg", "ms", "uf", "nf", "us"}


def _is_unit(cell: str) -> bool:
    return key(cell) in _units()


def is_header_word(cell: str) -> bool:
    return bool(meanings(cell)) or _is_unit(cell)


def _terms(cell: str) -> set[str]:
    return {meaning.term for meaning in meanings(cell)}


def joined(upper: list[str], lower: list[str], merged: list[Merged]) -> list[str]:
    """One header from two rows. A title over several columns is in the first of them."""
    spans = {at: m.columns[0] for m in merged for at in m.columns[:MOST_COLUMNS]}
    pairs = [(a.strip(), b.strip()) for a, b in zip_longest(upper, lower, fillvalue="")]
    owners: list[int] = []
    for at, (title, own) in enumerate(pairs):
        follows = not merged and at and own and not title and pairs[at - 1][1]
        owners.append(owners[-1] if follows else spans.get(at, at))
    cells = []
    for at, (_, own) in enumerate(pairs):
        title = pairs[owners[at]][0]
        is_shared = at != owners[at] or owners[at + 1 : at + 2] == [at]
        both = f"{title} ({own})" if _is_unit(own) and not meanings(own) else f"{title} {own}"
        if not title or not key(own):
            cells.append(pairs[at][0] or own)
        elif _is_unit(own) and any(meaning.unit for meaning in meanings(title)):
            cells.append(title)  # "length_m" over "m" is not in millimetres.
        elif not is_shared and _terms(title) & _terms(own):  # A translation.
            cells.append(title if any(meaning.unit for meaning in meanings(title)) else own)
        elif meanings(both):
            cells.append(both)
        elif meanings(own) and not (is_shared and lower.count(own) > 1) and not _is_unit(own):
            is_vague = _terms(own) <= {"id", "kind"}
            cells.append(title if is_vague and not is_shared and meanings(title) else own)
        else:
            cells.append(title if meanings(title) and not is_shared else both)
    return cells
