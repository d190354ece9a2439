"""Find a table's header, what each of its columns means, and so what kind of table it is."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from app.readers.interpret.units import METRES
from app.readers.options import Role

Kind = Literal["edges", "roots", "loads", "buses", "counts"]
Columns = Mapping[Role, str | int | None]

_ENDS = [
    *(
        (pattern.format(thing, a), pattern.format(thing, b))
        for a, b in [("from", "to"), ("source", "target"), ("start", "end"), ("parent", "child")]
        for thing in ("", "bus", "node", "vertex")
        for pattern in ("{1}{0}", "{0}{1}", "{1}{0}id", "{1}{0}name", "{1}{0}no")
    ),
    *(
        (thing + a, thing + b)
        for thing in ("bus", "node", "vertex", "terminal")
        for a, b in [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j")]
    ),
    *(
        tuple(pair.split("/"))
        for pair in (
            "fbus/tbus", "src/dst", "source/destination", "origin/destination", "u/v",
            "upstream/downstream", "sending/receiving", "sendingbus/receivingbus",
            "sendingnode/receivingnode", "von/nach", "vonknoten/nachknoten", "van/naar", "fra/til",
            "desde/hasta", "origen/destino", "origem/destino", "de/para", "de/vers", "pac1/pac2",
        )
    ),
    *(
        (parent, own)
        for parent in ("parent", "parentid", "parentbus", "parentnode")
        for own in ("bus", "busid", "node", "nodeid", "vertex", "id", "name")
    ),
]  # fmt: skip
"""Names for an edge's two ends, best first. They count only in pairs."""

_NAMES: dict[Role, str] = {
    "network": "network networkid networkname net netid grid gridid gridname lvnetwork lvgrid "
    "substation substationid substationname feeder feederid feedername",
    "unit": "lengthunit lengthunits units unit",
    "open": "open isopen opened normallyopen nop openswitch switchopen outofservice disabled",
    "closed": "closed isclosed switchclosed normallyclosed inservice enabled active "
    "energised energized",
    "status": "switchstate switchstatus normalstate normalstatus operatingstatus status state "
    "switch",
    "root": "root rootbus rootnode rootid isroot lvbus buslv lvnode nodelv secondarybus slack "
    "slackbus transformerbus",
    "bus": "bus busid busname busno loadbus node nodeid nodename loadnode bus1 vertex",
    "kind": "kind nodetype bustype type role",
    "load": "load isload hasload consumer isconsumer customer iscustomer loadkw loadkva",
    "consumers": " ".join(
        pattern.format(thing)
        for thing in ("consumer", "customer", "load", "household")
        for pattern in ("{}s", "n{}s", "num{}s", "numberof{}s", "noof{}s", "{}count")
    ),
    "generation": "generation",
    "offspring": "offspring",
    "count": "count",
}
"""Best first, as `key` spells them."""

_TELLING = {*(end for _, end in _ENDS), *_NAMES["root"].split(), *_NAMES["bus"].split(), "count"}
"""Every header has one of these, which rules out most other rows quickly."""

_USED: dict[Kind, set[str]] = {
    "edges": {
        *("network", "from", "to", "length", "unit", "open", "closed", "status"),
        *("root", "load", "consumers"),
    },
    "roots": {"network", "root", "bus", "closed"},
    "loads": {"network", "bus", "load", "consumers", "open", "closed", "status"},
    "buses": {"network", "bus", "kind", "root", "load", "consumers", "closed"},
    "counts": {"generation", "offspring", "count"},
}

_LENGTH = re.compile(
    r"(?:line|cable|segment|section|route|span|shape)?"
    r"(?:length|leng|len|distance|dist|lange|laenge|longueur|longitud|lengte"
    rf"|comprimento|lunghezza|[ld](?=.))(?:in(?=.))?({'|'.join(METRES)})?"
)
_POWER = ("kw", "kva", "pkw", "pmw", "pd", "kwh", "power", "demand")
_TITLE_WORDS = {
    word: subject
    for subject, words in {
        "edges": "edge edges line lines cable cables branch branches",
        "links": "switch switches fuse fuses link links breaker breakers",
        "roots": "root roots transformer transformers trafo trafos source sources slack substation "
        "substations supply supplies",
        "loads": "load loads consumer consumers customer customers household households",
        "buses": "bus buses node nodes vertices buscoords coordinates",
        "other": "gen gens sgen generator generators pv storage shunt shunts capacitors res "
        "results profile profiles shape shapes code codes types geodata",
    }.items()
    for word in words.split()
}


@dataclass(frozen=True)
class Header:
    kind: Kind
    positions: dict[Role, int]
    cells: list[str]
    """As the file spells them. Empty for a table whose columns were given by position."""
    rivals: list[str]
    """Headers that occur twice, so that either column could be meant."""

    def name(self, role: Role) -> str:
        at = self.positions[role]
        return self.cells[at] if self.cells else str(at + 1)


def key(header: str) -> str:
    """A header without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header[:200]).casefold()))


def subject_and_stem(title: str) -> tuple[str | None, str]:
    """What a file's or a sheet's name says it holds, and the rest: ("loads", "north")."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).casefold())
    # In "transformer_7_nodes", the word before the number is part of a name.
    ranked = sorted(pairwise([*words, ""]), key=lambda pair: pair[1].isdigit())
    subjects = [_TITLE_WORDS[word] for word, _ in ranked if word in _TITLE_WORDS]
    subject = next((s for s in ("other", "loads", "edges", *subjects) if s in subjects), None)
    return subject, " ".join(word for word in words if word not in _TITLE_WORDS)


def length_unit(header: str) -> str | None:
    """The unit in "length_m", "D[m]" or "Span (ft)"."""
    if match := _LENGTH.fullmatch(key(header)):
        return match[1]
    words = re.findall(r"[^\W_]+", header.casefold())
    return words[-1] if words and words[-1] in METRES else None


def by_position(columns: Columns) -> Header | None:
    """The layout of a table without headers, if `columns` gives one."""
    positions = {role: at - 1 for role, at in columns.items() if isinstance(at, int) and at > 0}
    return Header("edges", positions, [], []) if {"from", "to"} <= positions.keys() else None


def recognise(row: Sequence[str], subject: str | None, columns: Columns) -> Header | None:
    """The header that this row is, if it is one. `subject` comes from `subject_and_stem`."""
    keys = [key(cell) for cell in row]
    if subject != "buses" and not columns and _TELLING.isdisjoint(keys):
        return None
    positions = roles_of(row, columns)
    if subject == "buses" and "from" not in positions:
        if own := {"id", "name"} & set(keys):
            positions.setdefault("bus", keys.index(min(own)))
        if (power := [name for name in _POWER if name in keys]) and "load" not in columns:
            positions.setdefault("load", keys.index(power[0]))
    kind = _kind(positions, set(keys) - {""}, subject, columns)
    if kind is None:
        return None
    positions = {role: at for role, at in positions.items() if role in _USED[kind]}
    if kind == "loads" and "status" not in columns and "status" not in keys:
        positions.pop("status", None)  # A customer's "State" is part of an address.
    rivals = [row[at].strip() for at in positions.values() if keys.count(keys[at]) > 1]
    return Header(kind, positions, [cell.strip() for cell in row], rivals)


def roles_of(names: Sequence[str], columns: Columns) -> dict[Role, int]:
    """Where each role is among these headers: as `columns` says, or else by its usual names."""
    free = {key(name): at for at, name in reversed(list(enumerate(names))) if name}
    positions: dict[Role, int] = {}
    for role, name in columns.items():
        if isinstance(name, str) and key(name) in free:
            positions[role] = free[key(name)]
    free = {name: at for name, at in free.items() if at not in positions.values()}
    _find_ends(free, positions)
    _find_others(free, positions, columns)
    return positions


def _find_ends(free: dict[str, int], positions: dict[Role, int]) -> None:
    for a, b in _ENDS:
        if ("from" in positions or a in free) and ("to" in positions or b in free):
            if "from" not in positions:
                positions["from"] = free.pop(a)
            if "to" not in positions:
                positions["to"] = free.pop(b)
            return


def _find_others(free: dict[str, int], positions: dict[Role, int], columns: Columns) -> None:
    for role, names in _NAMES.items():
        found = next((free[name] for name in names.split() if name in free), None)
        if found is not None and role not in positions and columns.get(role, "") is not None:
            positions[role] = found
    if "length" not in positions and columns.get("length", "") is not None:
        lengths = [(not m[1], at) for name, at in free.items() if (m := _LENGTH.fullmatch(name))]
        if lengths:
            positions["length"] = min(lengths)[1]


def _kind(
    positions: dict[Role, int], keys: set[str], subject: str | None, columns: Columns
) -> Kind | None:
    roles = positions.keys()
    if {"from", "to"} <= roles:
        return "edges"
    if {"generation", "offspring", "count"} <= roles:
        return "counts"
    if "bus" not in roles:
        return "roots" if "root" in roles else None
    if subject in ("loads", "roots"):
        return "loads" if subject == "loads" else "roots"
    if subject == "other":
        return None
    has_power = not keys.isdisjoint({*_POWER, "phase", "phases"})
    only_buses = len(keys) == len(roles & {"network", "bus"})
    if roles & {"root", "load", "consumers"}:
        return "buses"
    if subject is None and (only_buses or has_power or columns.get("bus")):
        return "loads" if not columns.get("kind") else "buses"
    return "buses" if "kind" in roles else None
