"""Columns of words and marks: yes and no, open and closed, roots, consumers and phases."""

import re
from collections.abc import Callable
from typing import TypeVar

from app.core.errors import listed, quoted
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key, meanings, words, words_in
from app.readers.open.numbers import any_number, whole_number
from app.readers.options import Role

T = TypeVar("T")

_MISSING = {"", "-", "--", "---", "–", "—", "?", "??", ".", "na", "n/a", "n.a.", "nan", "null"}
_MISSING |= {"none", "\\n", "<null>", "(null)", "(blank)", "unknown", "tbc", "tbd", "k.a.", "n/d"}
_MISSING |= {"unbekannt", "inconnu", "desconocido", "desconhecido", "onbekend", "ukendt"}
ERROR = re.compile(
    r"#(N/A|NV|N/D|N/B|I/T|REF!|¡REF!|BEZUG!|VALUE!|WERT!|VALEUR!|¡?VALOR!|NAME\?|NOM\?|¡?DIV/0!"
    r"|NUM!|ZAHL!|NULL!|SPILL!|CALC!|#{2,})|Err:5\d\d"
)
"""What spreadsheet programs show for a formula that failed."""
_PHASE_LETTERS = ("abc", "123", "rst", "ryb", "uvw")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(ERROR.fullmatch(cell))


def is_one(cell: str, sort: str) -> bool:
    """Whether a cell is one of the words of a list under `cells` in the vocabulary."""
    return (key(cell) or cell) in words("cells", sort)


def each(cells: list[str], meaning_of: Callable[[str], T]) -> list[T]:
    """The meaning of every cell, worked out once for each different one."""
    found = {cell: meaning_of(cell) for cell in dict.fromkeys(cells)}
    return [found[cell] for cell in cells]


def truth(cell: str) -> bool | None:
    word = re.sub(r"[.,]0$", "", cell)
    if len(word) > 1 and not word.isalpha():
        return None
    return True if is_one(word, "yes") else False if is_one(word, "no") else None


def rows_of_sort(table: Table, sort: str) -> list[bool]:
    """For each row, whether its kind is such a word as "transformer", "switch" or "PV"."""
    if "kind" not in table.columns:
        return [False] * len(table.numbers)
    return each(table.columns["kind"], lambda cell: is_one(cell, sort))


def root_marks(table: Table) -> list[bool]:
    """For each row of a table of buses, whether it is a root: by a mark, or else by its kind."""
    marks = each(table.columns.get("root", []), lambda cell: bool(truth(cell)))
    if any(marks) or "kind" not in table.columns:
        return marks or [False] * len(table.numbers)
    kinds = each(table.columns["kind"], key)
    present = set(kinds)
    best = next((kind for kind in words("cells", "root") if kind in present), None)
    return [kind == best for kind in kinds]


def unsurveyed(table: Table) -> list[bool]:
    """For each row, whether nothing is known below its bus."""
    by_status = each(table.columns.get("status", []), lambda cell: is_one(cell, "unsurveyed"))
    if "unsurveyed" not in table.columns:
        return by_status if table.is_free("unsurveyed") else []
    is_reversed = any(m.term == "surveyed" for m in meanings(table.header.name("unsurveyed")))

    def is_marked(cell: str) -> bool:
        if is_one(cell, "unsurveyed"):
            return True
        if (marked := truth(cell)) is None and not is_missing(cell):
            raise table.error(
                f'{quoted(cell)} is neither yes nor no. Write one of them, or set "columns" to '
                '{"unsurveyed": null} to ignore the column.',
                "bad_flag",
                table.columns["unsurveyed"].index(cell),
                "unsurveyed",
            )
        return marked is not None and marked != is_reversed

    cells = table.columns["unsurveyed"]
    marked = each(cells, is_marked)
    if is_reversed and not any(marked) and any(map(is_missing, set(cells))):
        table.note(
            f"Rows with nothing under {quoted(table.header.name('unsurveyed'))} were taken as "
            'surveyed. Where nothing is known below a bus, write "no" there.',
            warn=True,
        )
    return list(map(max, marked, by_status)) if by_status else marked


def out_of_use(table: Table) -> list[bool] | None:
    """For each row, whether a column marks it as open or out of service."""
    found = None
    for role in ("open", "closed", "status"):
        if role in table.columns:
            marks = _open_marks(table, role)
            found = marks if found is None else list(map(max, found, marks))
    return found


def _open_marks(table: Table, role: Role) -> list[bool]:
    cells = table.columns[role]
    present = set(cells)
    # A column of crosses leaves the other rows empty, and so does one of "open".
    if role == "closed" and "" in present and {truth(c) for c in present - {""}} == {True}:
        table.note(
            f"Rows with nothing under {quoted(table.header.name(role))} were taken as closed and "
            'in service. If they are not, write "no" there.',
            warn=True,
        )
    return each(cells, lambda cell: _is_open(table, role, cell, present))


def _is_open(table: Table, role: Role, cell: str, present: set[str]) -> bool:
    name, marked = table.header.name(role), truth(cell)
    if is_one(cell, "open") or is_one(cell, "closed") or cell.lower() in _MISSING:
        return is_one(cell, "open")
    if role == "status" and table.kind in ("edges", "buses") and is_one(cell, "unsurveyed"):
        return False
    if cell.upper() in ("N.O.", "N/O") or (cell == "NO" and not present.isdisjoint({"NC", "NF"})):
        return True  # normally open
    if role == "status" and key(cell) in ("o", "c") and {"o", "c"} >= set(map(key, present - {""})):
        return key(cell) == "o"
    if marked is not None and role != "status":
        return marked == (role == "open")
    if marked is None and (role == "status" or is_missing(cell)):
        table.note(
            f"Rows with {quoted(cell)} under {quoted(name)} were taken as closed and in service. "
            'If they are not, write "open" there.',
            warn=True,
        )
        return False
    if role == "status" and key(name) == "status" and cell.lower() != "no":
        return not marked
    raise table.error(
        f'{quoted(cell)} does not say whether the edge is open. Write "open" or "closed", or set '
        f'"columns" to {{"open": "{name}"}} or {{"closed": "{name}"}}, by what 1 or yes means, or '
        f'to {{"{role}": null}} to ignore the column.',
        "ambiguous_switch",
        table.columns[role].index(cell),
        role,
    )


def consumers(table: Table) -> list[int] | None:
    """For each row, how many consumers it marks, if a column does."""
    role: Role = "consumers" if "consumers" in table.columns else "load"
    if role not in table.columns:
        is_of_buses = table.kind == "buses" or (table.kind == "edges" and lists_parents(table))
        return _consumers_by_kind(table, "kind") if is_of_buses else None
    if any(meaning.term == "end_kind" for meaning in meanings(table.header.name(role))):
        return _consumers_by_kind(table, role)
    cells = table.columns[role]
    if table.kind == "loads" and role == "consumers" and any(map(is_missing, set(cells))):
        name = quoted(table.header.name(role))
        table.note(f"Rows with no number under {name} were taken to have no consumer.", warn=True)
    return each(cells, lambda cell: _consumers(table, role, cell))


def lists_parents(table: Table) -> bool:
    """Whether its edges are a list of buses, each with the one that feeds it."""
    return any(meaning.term == "parent" for meaning in meanings(table.header.name("from")))


def _consumers_by_kind(table: Table, role: Role) -> list[int] | None:
    marks = each(table.columns.get(role, []), lambda cell: is_one(cell, "load"))
    if not any(marks):
        return None
    kinds = dict.fromkeys(table.columns[role])
    known = ("load", "root", "junction")
    if others := [k for k in kinds if k and not any(is_one(k, sort) for sort in known)]:
        table.note(f"Buses of the kind(s) {listed(others)} were not taken as consumers.", warn=True)
    return list(map(int, marks))


def _consumers(table: Table, role: Role, cell: str) -> int:
    name = table.header.name(role)
    if is_missing(cell):
        if ERROR.fullmatch(cell):
            table.note(f"{quoted(cell)} under {quoted(name)} was taken as no consumer.", warn=True)
        return 0
    if (marked := truth(cell)) is not None:
        return marked
    if role == "consumers" and (count := whole_number(cell)) is not None:
        return count
    if role == "load":
        number = any_number(cell)
        if number is None or not table.is_free("load") or key(name) != "load":
            return int(number != 0)
    raise table.error(
        f'{quoted(cell)} is not clearly a number of consumers. Set "columns" to {{"consumers": '
        f'"{name}"}} if the column holds whole counts, to {{"load": "{name}"}} if any value but 0 '
        f'marks one consumer, or to {{"{role}": null}} to ignore it.',
        "ambiguous_load",
        table.columns[role].index(cell),
        role,
    )


def phases(table: Table) -> list[tuple[int | None, str | None]] | None:
    """For each row, its number of phases and which they are, as far as its cell says."""
    if "phases" not in table.columns:
        return None
    cells = table.columns["phases"]
    spelt = {cell: _phase_letters(cell) for cell in set(cells) if not is_missing(cell)}
    used = set(spelt.values())
    header = words_in(table.header.name("phases"))
    is_plural = len(header) > 1 or header[:1] not in (["phase"], ["fase"], ["fas"], ["faza"])
    are_counts = is_plural or ("2" not in used and "4" not in used)
    are_counts &= not any(cell[:1] in "Ll" for cell in spelt)
    letters = "".join(word for word in used if len(word) <= 3)
    alphabet = max(_PHASE_LETTERS, key=lambda names: len(set(names) & set(letters)))

    def meaning_of(cell: str) -> tuple[int | None, str | None]:
        word = spelt.get(cell, "")
        if is_one(cell, "three_phase") or word == "4" or (are_counts and word == "3"):
            return 3, "abc"
        if is_one(cell, "single_phase") or (are_counts and word in ("1", "2")):
            return 2 if word == "2" else 1, None
        for names in (alphabet, *_PHASE_LETTERS):
            if word and set(word) <= set(names) and len(set(word)) == len(word):
                return len(word), "".join(sorted("abc"[names.index(letter)] for letter in word))
        if word:
            name = quoted(table.header.name("phases"))
            table.note(f"{quoted(cell)} under {name} names no phase that we know.", warn=True)
        return None, None

    return each(cells, meaning_of)


def _phase_letters(cell: str) -> str:
    """ "12" of "L1-L2-N", and "r" of "Red"."""
    word = key(re.sub(r"[.,]0$", "", cell))
    word = {"red": "r", "yellow": "y", "blue": "b"}.get(word, word)
    return re.sub(r"^(phase|fase|ph)|l(?=\d)|(pen|n|0)$", "", word)
