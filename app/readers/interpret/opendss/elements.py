"""The classes of element that bear on topology, and what their properties do."""

from dataclasses import dataclass, field

from app.core.errors import quoted
from app.readers.interpret.opendss.syntax import is_yes, items, number

_COMMON = "normamps emergamps faultrate pctperm repair basefreq enabled like"
_WINDING = "phases windings wdg bus conn kv kva tap %r"
_THERMAL = "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva"
_PROTECTION = "monitoredobj monitoredterm switchedobj switchedterm"

PROPERTIES = {
    kind: tuple(names.split())
    for kind, names in {
        "line": "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch "
        "rg xg rho geometry units spacing wires earthmodel cncables tscables b1 b0 seasons "
        f"ratings linetype {_COMMON}",
        "linecode": "nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix like",
        "load": "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status "
        "class vminpu vmaxpu vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts "
        "cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm "
        "xrharm spectrum basefreq enabled like",
        "transformer": f"{_WINDING} rneut xneut buses conns kvs kvas taps xhl xht xlt {_THERMAL} "
        "sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 "
        f"x23 leadlag wdgcurrents core rdcohms seasons ratings {_COMMON}",
        "autotrans": f"{_WINDING} rdcohms core buses conns kvs kvas taps xhx xht xxt {_THERMAL} "
        f"{_COMMON}",
        "xfmrcode": "phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl "
        f"xht xlt {_THERMAL} like",
        "reactor": "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z "
        f"rcurve lcurve lmh {_COMMON}",
        "capacitor": "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states "
        f"{_COMMON}",
        "vsource": "bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 "
        "r0 x0 scantype sequence bus2 basemva basefreq enabled like",
        "swtcontrol": "switchedobj switchedterm action lock delay normal state enabled like",
        "fuse": f"{_PROTECTION} fusecurve ratedcurrent delay action normal state enabled like",
        "relay": f"{_PROTECTION} type action normal state enabled like",
        "recloser": f"{_PROTECTION} numfast action normal state enabled like",
    }.items()
}
"""In OpenDSS's order, which gives positions and abbreviations their meaning."""

_KEPT = {"linecode", "units", "switchedobj", "monitoredobj", "action", "normal", "state"}
_NUMBERS = {"length", "basekv", "phases", "nphases"}
TOPOLOGICAL = {
    *_KEPT, *_NUMBERS,
    *("bus1", "bus2", "bus", "buses", "kv", "kvs", "wdg", "windings", "switch", "enabled"),
    *("like", "xfmrcode"),
}  # fmt: skip
_MOST_WINDINGS = 20
MOST_CONDUCTORS = 24


class ScriptError(Exception):
    """The cause and the fix. Whoever reads the script adds the file and the line."""


@dataclass(slots=True, eq=False)
class Element:
    kind: str
    name: str
    buses: dict[int, str] = field(default_factory=dict)
    """By terminal from 0, as written: with case and phases."""
    values: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    """A winding's voltage is under "kv0", "kv1" and so on; a load's under "kv0"."""
    winding: int = 0
    enabled: bool = True
    opened: frozenset[tuple[int, int]] = frozenset()
    """Terminals from 0, and conductors from 1."""

    def assign(self, name: str, value: str) -> None:
        if name in ("bus1", "bus2", "bus"):
            self.buses[self.winding if name == "bus" else int(name[3]) - 1] = value
        elif name in _KEPT:
            self.values[name] = value.lower()
        elif name in _NUMBERS or name == "kv":
            self.numbers[f"kv{self.winding}" if name == "kv" else name] = _number(name, value)
        elif name == "enabled":
            self.enabled = is_yes(value)
        elif name == "switch":
            self.values["switch"] = "yes" if is_yes(value) else ""
        else:
            self._assign_windings(name, value)

    def _assign_windings(self, name: str, value: str) -> None:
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
        elif name == "kvs":
            for at, kv in enumerate(items(value)[: self.terminals]):
                self.numbers[f"kv{at}"] = _number(name, kv)
            self.winding = self.terminals - 1

    def copy(self, other: "Element") -> None:
        """What `like` and `xfmrcode` take over: the ratings, but not the buses."""
        self.values = other.values | {}
        self.numbers = other.numbers | {}

    @property
    def terminals(self) -> int:
        return int(self.numbers.get("windings", 2))

    @property
    def conductors(self) -> range:
        return range(1, min(int(self.numbers.get("phases", 3)), MOST_CONDUCTORS) + 1)

    def switch(self, terminal: int, conductor: int, *, closed: bool) -> None:
        """Conductor 0 stands for all."""
        which = {(terminal, c) for c in ([conductor] if conductor else self.conductors)}
        self.opened = self.opened - which if closed else self.opened | which

    def is_open(self, *terminals: int) -> bool:
        """Whether every phase is open at one or other of these terminals."""
        return bool(self.opened) and all(
            any((terminal, conductor) in self.opened for terminal in terminals)
            for conductor in self.conductors
        )

    def bus(self, terminal: int) -> str | None:
        """Without case or phases, as OpenDSS compares buses. None if unset, or wholly earthed."""
        name, _, nodes = self.buses.get(terminal, "").lower().partition(".")
        return None if nodes and not nodes.strip("0.") else name or None


def _number(name: str, value: str) -> float:
    found = number(value)
    if found is None:
        raise ScriptError(f"{name} is {quoted(value)}, which is not a number. Correct it.")
    return found
