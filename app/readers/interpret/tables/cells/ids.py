"""Make the ids of related tables comparable. They stay text, so 08 is not 8 without evidence."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, repeat

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.interpret.tables.cells.marks import ERROR
from app.readers.interpret.tables.connectivity import Pieces
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import words_in
from app.readers.options import ReadOptions, Role

_BUS_ROLES: tuple[Role, ...] = ("from", "to", "bus", "root")
_NO_ID = re.compile(r"^(<Null>|<null>|NULL|\\N)$", re.M)
_SPOILT = re.compile(rf"^({ERROR.pattern}|\d[.,]\d+E\+\d\d)$", re.M)
_FLOAT_ID = re.compile(r"^-?\d+[.,](\d+)$", re.M)
_SUFFIX = re.compile(r"(?<=.)(?:\.[0-4]){1,5}$", re.M)
_Column = tuple[Table, Role]


def tidy_ids(tables: list[Table], options: ReadOptions) -> None:
    buses = [(t, role) for t in tables for role in _BUS_ROLES if role in t.columns]
    _tidy(buses)
    _tidy([(table, "network") for table in tables if "network" in table.columns])
    if options.phase_suffixes is not False:
        _strip_phases(buses, always=bool(options.phase_suffixes))


def join_spellings(tables: list[Table]) -> None:
    """Ids that differ in case or spaces are one, if that joins pieces and closes no loop."""
    edges = [table for table in tables if table.has_edges]
    for roles in (("network",), _BUS_ROLES):
        columns: list[_Column] = [(t, role) for t in tables for role in roles if role in t.columns]
        is_network = roles == ("network",)
        if usual := _usual_spellings(columns, _plain_name if is_network else _plain):
            _respell(columns, edges, usual, is_network=is_network)


def _tidy(columns: list[_Column]) -> None:
    """A column in which every id ends in ".0" went through floating point, unless there are other
    fractions too, as in a numbering like 1.0, 1.1, 1.2.
    """
    floats, fractions = False, False
    for table, role in columns:
        cells = table.columns[role]
        text = "\n".join(cells)
        if any(mark in text for mark in ("#", "E+", "Err:")) and (spoilt := _SPOILT.search(text)):
            raise table.error(
                f"{quoted(spoilt[0])} is what a spreadsheet has left of an id. Restore the id, "
                "and format the column as text.",
                "spoilt_id",
                next(row for row, cell in enumerate(cells) if spoilt[0] in cell),
                role,
            )
        if any(mark in text for mark in ("<", "NULL", "\\")) and _NO_ID.search(text):
            cells[:] = ["" if _NO_ID.fullmatch(cell) else cell for cell in cells]
        if not text.isascii():
            cells[:] = [unicodedata.normalize("NFC", cell).replace("\xa0", " ") for cell in cells]
        if ("." in text or "," in text) and (decimals := _FLOAT_ID.findall(text)):
            fractions = fractions or any(digits.strip("0") for digits in decimals)
            floats = floats or len(decimals) == len(cells) - cells.count("")
    if floats and not fractions:
        for table, role in columns:
            cells = table.columns[role]
            cells[:] = [cell.rstrip("0")[:-1] if _FLOAT_ID.match(cell) else cell for cell in cells]
        columns[0][0].note("Ids such as 8.0 were read as whole numbers.")


def _strip_phases(columns: list[_Column], *, always: bool) -> None:
    """A load on "b.1" is on phase a of "b", if the edges know "b" and no "b.1"."""
    marked = [(t, role) for t, role in columns if "." in "".join(t.columns[role])]
    marked = [(t, role) for t, role in marked if _SUFFIX.search("\n".join(t.columns[role]))]
    if not marked:
        return
    edges = [table for table in dict(columns) if table.has_edges]
    if not always:
        _refuse_phases_on_edges([table for table in edges if table in dict(marked)], edges)
    known = {bus for table in edges for role in _BUS_ROLES[:2] for bus in table.columns[role]}
    for table, role in marked:
        cells = table.columns[role]
        stems = [_SUFFIX.sub("", cell) for cell in cells]
        pairs = list(zip(cells, stems, strict=True))
        if not always:
            stems = [a if a in known or b not in known else b for a, b in pairs]
        if stems != cells:
            if table.kind == "loads":
                _keep_phases(table, [a[len(b) :] for a, b in zip(cells, stems, strict=True)])
            table.columns[role] = stems
            table.note("Endings such as .1 on its buses were read as phases.")


def _keep_phases(table: Table, suffixes: list[str]) -> None:
    letters = [s.translate(str.maketrans("123", "abc", ".04")) for s in suffixes]
    stated = table.columns.get("phases") or [""] * len(letters)
    table.columns["phases"] = [a or b for a, b in zip(letters, stated, strict=True)]


def _refuse_phases_on_edges(marked: list[Table], edges: list[Table]) -> None:
    """A numbering such as 1.1, 1.2 holds together as it is. Buses with phases fall apart."""
    if not marked:
        return
    whole, stripped = _pieces(edges, str, str), _pieces(edges, str, lambda b: _SUFFIX.sub("", b))
    if whole.count - stripped.count > stripped.loops - whole.loops:
        table = marked[0]
        row, role = next(
            (row, role)
            for role in _BUS_ROLES
            for row, cell in enumerate(table.columns.get(role, ()))
            if _SUFFIX.search(cell + "\n")
        )
        raise table.error(
            f"ids such as {quoted(table.columns[role][row])} seem to end in a phase suffix, as in "
            'OpenDSS, and the edges hold together only without it. Set "phase_suffixes" to true '
            "to drop these endings, or to false if they are part of the ids.",
            "phase_suffix",
            row,
            role,
        )


def _plain(name: str) -> str:
    return name.casefold().replace(" ", "").lstrip("'0")


def _plain_name(name: str) -> str:
    """Without accents too. Punctuation between numbers counts, as 1-12 is not 11-2."""
    return (
        " ".join(word.lstrip("0") for word in words_in(name.casefold()))
        if len(name) < 200
        else name
    )


def _usual_spellings(columns: list[_Column], plain: Callable[[str], str]) -> dict[str, str]:
    """For each id that has a commoner spelling, that one. Those of edges come first."""
    ids = set(chain.from_iterable(table.columns[role] for table, role in columns)) - {""}
    if len(set(map(plain, ids))) == len(ids):
        return {}
    uses: Counter[str] = Counter()
    for table, role in columns:
        checkpoint()
        for name, count in Counter(table.columns[role]).items():
            uses[name] += count * (10**9 if table.has_edges else 1)
    del uses[""]
    usual: dict[str, str] = {}
    found = {name: usual.setdefault(plain(name), name) for name, _ in uses.most_common()}
    return {name: spelling for name, spelling in found.items() if name != spelling}


def _respell(
    columns: list[_Column], edges: list[Table], usual: dict[str, str], *, is_network: bool
) -> None:
    def spell(name: str) -> str:
        return usual.get(name, name)

    on_edges = {name for t, role in columns if t.has_edges for name in t.columns[role]}
    if not on_edges.isdisjoint(usual):
        before = _pieces(edges, str, str)
        after = _pieces(edges, spell, str) if is_network else _pieces(edges, str, spell)
        if after.loops > before.loops or after.count == before.count:
            usual = {name: other for name, other in usual.items() if name not in on_edges}
    for table, role in columns:
        if name := next((name for name in table.columns[role] if name in usual), None):
            table.columns[role] = list(map(spell, table.columns[role]))
            table.note(
                "Ids that differ only in case, spaces or the like were read as one, such as "
                f"{quoted(name)} and {quoted(usual[name])}.",
                warn=True,
            )


def _pieces(edges: list[Table], network: Callable[[str], str], bus: Callable[[str], str]) -> Pieces:
    """Tables that are named for different places number their buses each in its own way."""

    def ends() -> Iterator[tuple[object, object]]:
        for table in edges:
            labels = table.columns.get("network") or repeat("")
            for label, a, b in zip(
                labels, table.columns["from"], table.columns["to"], strict=False
            ):
                if a and b:
                    place = network(label) or table.stem
                    yield (place, bus(a)), (place, bus(b))

    return Pieces(ends())
