"""An element of a circuit, and what assigning each property does to it."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from app.core.errors import quoted
from app.readers.interpret.opendss.conductors import MOST_CONDUCTORS, Conductors, parse_matrix
from app.readers.interpret.opendss.syntax import is_yes, items, number

_WORDS = {"model", "reduce", "switchedobj", "monitoredobj"}
_ESSENTIAL = {"length", "basekv", "phases", "nphases", "kv", "wdg", "windings"}
"""The networks depend on these, so one that is no number is refused."""
_OF_A_WINDING = {"kv", "kva", "tap", "%r"}
_SYNONYMS = {"x12": "xhl", "x13": "xht", "x23": "xlt"}
_POWERS = ("kw", "kva", "xfkva", "kwh")
_MOST_WINDINGS = 20
_NO_CONDUCTORS = Conductors()


class ScriptError(Exception):
    """The cause and the fix. Whoever reads the script adds the file and the line."""


class UnreadableError(Exception):
    """A rating that is no number. The script is read without it."""


@dataclass(slots=True, eq=False)
class Element:
    kind: str
    name: str
    buses: dict[int, str] = field(default_factory=dict)
    """By terminal from 0, as written: with case and phases."""
    values: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    """Those of a transformer's windings are under "kv0", "kv1", "kva0" and so on."""
    conductors: Conductors = _NO_CONDUCTORS
    winding: int = 0
    enabled: bool = True
    opened: frozenset[tuple[int, int]] = frozenset()
    """Terminals from 0, and conductors from 1."""

    def assign(self, name: str, value: str) -> None:
        if name in ("bus1", "bus2", "bus"):
            self.buses[self.winding if name == "bus" else int(name[3]) - 1] = value
        elif name in _WORDS:
            self.values[name] = value.lower()
        elif name == "enabled":
            self.enabled = is_yes(value)
        elif self.kind in ("line", "linecode"):
            self._assign_line(name, value)
        elif self.kind in ("transformer", "autotrans", "xfmrcode"):
            self._assign_transformer(_SYNONYMS.get(name, name), value)
        elif name in _POWERS:
            self._assign_power(name, _number(name, value))
        else:
            self.numbers[name] = _number(name, value)
            if name == "kvar":
                self.values["reactive"] = name

    def _assign_power(self, name: str, power: float) -> None:
        """A new power keeps the power factor that the load had."""
        if name == "kw" and self.values.get("reactive") and self.numbers.get("kw"):
            self.numbers["kvar"] *= power / self.numbers["kw"]
        elif "pf" in self.numbers:
            self.values.pop("reactive", "")
        self.values["power"], self.numbers[name] = name, power

    def _assign_line(self, name: str, value: str) -> None:
        if name == "units":
            self.values[name] = value.lower()
            if self.kind == "linecode" or self.values.pop("awaits_unit", ""):
                self.conductors = _with(self.conductors, "unit", value.lower())
        elif name in ("r1", "x1", "r0", "x0", "rmatrix", "xmatrix"):
            self._assign_impedance(name, value)
        elif name in ("normamps", "basefreq"):
            self.conductors = _with(self.conductors, name, _number(name, value))
        elif name == "switch":
            self.values[name] = "yes" if is_yes(value) else ""
            if is_yes(value):
                self.conductors = _NO_CONDUCTORS
                self.numbers.pop("length", None)
        elif name == "kron":
            neutral = int(self.numbers.get("neutral", self.count)) - 1
            if is_yes(value) and (reduced := self.conductors.reduced(neutral)) != self.conductors:
                self.conductors, self.numbers["phases"] = reduced, self.count - 1
        else:
            self.numbers["phases" if name == "nphases" else name] = _number(name, value)

    def _assign_impedance(self, name: str, value: str) -> None:
        """A line's own impedance is per the next unit that it names, whatever its code's was."""
        found = parse_matrix(value) if name.endswith("matrix") else _number(name, value)
        if found is None:
            raise UnreadableError(name)
        self.conductors = _with_impedance(self.conductors, name, found, self.kind == "line")
        if self.kind == "line":
            self.values["awaits_unit"] = "yes"

    def _assign_transformer(self, name: str, value: str) -> None:
        if name in ("wdg", "windings"):
            count = int(_number(name, value))
            if not 1 <= count <= _MOST_WINDINGS:
                raise ScriptError(f"{name} is {count:.6g}. Give 1 to {_MOST_WINDINGS}.")
            if name == "wdg":
                self.winding = count - 1
            else:
                self.numbers["windings"] = count
        elif name == "buses":
            self.buses.update(enumerate(items(value)[: self.terminals]))
            self.winding = self.terminals - 1
        elif name.removesuffix("s") in _OF_A_WINDING and name.endswith("s"):
            self.winding = self.terminals - 1
            for at, item in enumerate(items(value)[: self.terminals]):
                self.numbers[f"{name[:-1]}{at}"] = _number(name[:-1], item)
        elif name == "%loadloss":
            self.numbers["%r0"] = self.numbers["%r1"] = _number(name, value) / 2
        elif name in _OF_A_WINDING:
            winding = 0 if name == "kva" and self.terminals == 2 else self.winding
            self.numbers[f"{name}{winding}"] = _number(name, value)
        else:
            self.numbers[name] = _number(name, value)

    def copy(self, other: "Element") -> None:
        """What `like` and `xfmrcode` take over: the ratings, but not the buses."""
        self.values = other.values | {}
        self.numbers = other.numbers | {}
        self.conductors = other.conductors

    def take_code(self, name: str, code: "Element | None", *, is_geometry: bool) -> None:
        """A line takes what its code says now; later edits of the code do not reach it."""
        self.values.pop("awaits_unit", None)
        if code is None or is_geometry:
            self.conductors = Conductors(name, is_geometry)
        else:
            self.conductors = code.conductors = _with(code.conductors, "name", name)
            self.numbers["phases"] = code.count
        if code and is_geometry:
            is_reduced = code.kind == "linespacing" or is_yes(code.values.get("reduce", ""))
            self.numbers["phases"] = code.numbers.get("nphases" if is_reduced else "nconds", 3)

    @property
    def terminals(self) -> int:
        return int(self.numbers.get("windings", 2))

    @property
    def count(self) -> int:
        """What OpenDSS calls its phases. Those of a line include its neutrals."""
        return int(max(1, min(self.numbers.get("phases", 3), MOST_CONDUCTORS)))

    def switch(self, terminal: int, conductor: int, *, closed: bool) -> None:
        """Conductor 0 stands for all."""
        which = {(terminal, c) for c in ([conductor] if conductor else range(1, self.count + 1))}
        self.opened = self.opened - which if closed else self.opened | which

    def open_share(self, *terminals: int) -> float:
        """The share of its phases that are open at one or other of these terminals."""
        if not self.opened:
            return 0.0
        roles = self.roles if self.kind in ("line", "reactor", "capacitor") else "p" * self.count
        phases = [at for at, role in enumerate(roles, 1) if role == "p"] or [1]
        opened = [any((terminal, at) in self.opened for terminal in terminals) for at in phases]
        return sum(opened) / len(opened)

    def bus(self, terminal: int) -> str | None:
        """Without case or phases, as OpenDSS compares buses. None if unset, or wholly earthed."""
        name, _, nodes = self.buses.get(terminal, "").lower().partition(".")
        return None if nodes and not nodes.strip("0.") else name or None

    def bus_or_own(self, terminal: int) -> str:
        """OpenDSS gives a terminal without a bus one of its own."""
        return self.bus(terminal) or f"{self.name}_{terminal + 1}"

    def nodes(self, terminal: int, count: int) -> tuple[int, ...]:
        """Where its first conductors end. Those that the bus's name does not list go in order."""
        return _nodes(self.buses.get(terminal, "").partition(".")[2][:200], count)

    @property
    def roles(self) -> str:
        """For each conductor of a branch: p for a phase, n for a neutral, and e for earthed."""
        return _roles(self.nodes(0, self.count), self.nodes(1, self.count))


@lru_cache(maxsize=1024)
def _nodes(suffix: str, count: int) -> tuple[int, ...]:
    given = [int(n) if n.isascii() and n.isdigit() else 0 for n in suffix.split(".") if n.strip()]
    return (*given[:count], *range(len(given) + 1, count + 1))


@lru_cache(maxsize=1024)
def _roles(starts: tuple[int, ...], ends: tuple[int, ...]) -> str:
    """By custom the nodes 1 to 3 are phases. Three or more above 4 are another circuit's."""
    pairs = list(zip(starts, ends, strict=True))
    is_phase = [1 <= a <= 3 and 1 <= b <= 3 for a, b in pairs]
    if not any(is_phase) and sum(others := [{0, 4}.isdisjoint(pair) for pair in pairs]) >= 3:
        is_phase = others
    return "".join(
        "p" if p else "n" if any(pair) else "e" for p, pair in zip(is_phase, pairs, strict=True)
    )


def _with(conductors: Conductors, name: str, value: Any) -> Conductors:
    return (
        conductors if getattr(conductors, name) == value else replace(conductors, **{name: value})
    )


def _with_impedance(conductors: Conductors, name: str, value: Any, is_own: bool) -> Conductors:
    changes = {name: value}
    if not name.endswith("matrix"):
        changes |= {"rmatrix": None, "xmatrix": None}
    if is_own:
        changes |= {"name": None, "unit": None, "is_geometry": False}
    return replace(conductors, **changes)


def _number(name: str, value: str) -> float:
    found = number(value)
    if found is None and name in _ESSENTIAL:
        raise ScriptError(f"{name} is {quoted(value)}, which is not a number. Correct it.")
    if found is None:
        raise UnreadableError(name)
    return found
