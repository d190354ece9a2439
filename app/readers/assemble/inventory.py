"""The model in the middle: what a file lists, before anything is decided about it.

Every format fills an `Inventory`, and `assemble.networks` makes networks of it. So a reader says
what is in its file, and never what a consumer or a network is.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from app.core.errors import Place
from app.core.nameplates import CableData, LoadData, TransformerData

IDEAL_LINK = CableData(r1=0.0, x1=0.0, r0=0.0, x0=0.0)


@dataclass(frozen=True)
class Terminal:
    """Where one winding of a transformer is connected."""

    bus: str
    kv: float | None = None
    phases: str = ""
    """Of a single-phase unit, such as "a" or "ab". They tell a bank from units in parallel."""


@dataclass(frozen=True)
class Transformer:
    name: str
    windings: list[Terminal]
    """Those that are connected, with the high side first as far as the file says."""
    data: TransformerData | None = None
    ratio: float = 1.0
    """The low side's voltage at no load, per unit, when the high side has its nominal voltage."""


@dataclass(frozen=True)
class Source:
    bus: str
    kv: float | None = None
    pu: float | None = None


@dataclass(frozen=True)
class Root:
    """A bus that is said to be a transformer's low-voltage side."""

    bus: str
    name: str | None = None
    data: TransformerData | None = None


@dataclass(slots=True)
class Load:
    bus: str
    data: LoadData | None = None
    """With the total power of all its customers."""
    name: str = ""
    customers: int = 1
    model: str = ""
    """How its power depends on the voltage, in the format's own words."""
    service_m: float | None = None
    service_cable: CableData | None = None
    is_appliance: bool = False
    """Whether the file says, other than by its name, that it is a charger or a heat pump."""


@dataclass(eq=False)
class Inventory:
    """Line i joins `starts[i]` and `ends[i]`. Assembling an inventory uses it up."""

    name: str
    """Of its network, if it gives only one."""
    directed: bool = False
    """Whether lines may be taken to point away from the root, if nothing else says where it is."""
    locate: Callable[[str], Place] | None = None
    """The place in the file of a line that starts at this bus, such as ("line", 3)."""
    is_circuit: bool = False
    """Whether it was made for a power flow, and so would list its loads if it had any."""
    root: str | None = None
    """The option of that name, where the format spells buses otherwise than the user may."""
    frequency_hz: float | None = None

    starts: list[str] = field(default_factory=list)
    ends: list[str] = field(default_factory=list)
    lengths_m: list[float] = field(default_factory=list)
    cables: list[CableData | None] = field(default_factory=list)
    line_kv: dict[tuple[str, str], float] = field(default_factory=dict)
    """By a line's ends, where the file gives voltages to lines and not to buses."""
    open_lines: list[tuple[str, str]] = field(default_factory=list)
    closed_switches: list[tuple[str, str]] = field(default_factory=list)
    open_switches: list[tuple[str, str]] = field(default_factory=list)
    transformers: list[Transformer] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    roots: list[Root] = field(default_factory=list)
    loads: list[Load] | None = None
    """None if the file has no list of loads."""
    bus_kv: dict[str, float] = field(default_factory=dict)
    out_of_service: set[str] = field(default_factory=set)
    """Buses. All that is on them is left out."""
    unsurveyed: list[str] = field(default_factory=list)
    geometries: set[str | None] = field(default_factory=set)
    """The names of cables that the file gives only by where their conductors hang."""
    switched_off: int = 0
    """How many elements were left out as open or out of service."""

    def add_line(
        self,
        a: str,
        b: str,
        length_m: float = math.nan,
        cable: CableData | None = None,
        *,
        closed: bool = True,
        kv: float | None = None,
    ) -> None:
        if not closed:
            self.open_lines.append((a, b))
            self.switched_off += 1
        elif a != b or not self.is_circuit:
            self.starts.append(a)
            self.ends.append(b)
            self.lengths_m.append(length_m)
            self.cables.append(cable)
            if kv is not None:
                self.line_kv[a, b] = kv

    def add_lines(
        self,
        starts: Sequence[str],
        ends: Sequence[str],
        lengths_m: Sequence[float] | None = None,
        cables: Sequence[CableData | None] | None = None,
    ) -> None:
        """Many at once, all closed."""
        self.starts += starts
        self.ends += ends
        self.lengths_m += lengths_m or [math.nan] * len(starts)
        self.cables += cables or [None] * len(starts)

    def add_switch(self, a: str, b: str, *, closed: bool = True) -> None:
        """A closed one makes its buses one node. An open one opens any line with the same ends."""
        (self.closed_switches if closed else self.open_switches).append((a, b))
        self.switched_off += not closed

    def add_transformer(
        self,
        name: str,
        windings: Sequence[Terminal],
        data: TransformerData | None = None,
        *,
        closed: bool = True,
        ratio: float = 1.0,
    ) -> None:
        if closed and len(windings) > 1:
            self.transformers.append(Transformer(name, list(windings), data, ratio))
        else:
            self.switched_off += 1

    def add_source(self, bus: str, kv: float | None = None, pu: float | None = None) -> None:
        self.sources.append(Source(bus, kv, pu))

    def add_root(
        self, bus: str, name: str | None = None, data: TransformerData | None = None
    ) -> None:
        self.roots.append(Root(bus, name, data))

    def add_load(
        self,
        bus: str,
        data: LoadData | None = None,
        *,
        name: str = "",
        customers: int = 1,
        model: str = "",
        service_m: float | None = None,
        service_cable: CableData | None = None,
        is_appliance: bool = False,
        in_service: bool = True,
    ) -> None:
        """`name`, `model` and the phases in `data` are the evidence that loads are one consumer."""
        loads = self.expect_loads()
        if in_service:
            loads.append(
                Load(bus, data, name, customers, model, service_m, service_cable, is_appliance)
            )
        else:
            self.switched_off += 1

    def add_loads(self, buses: Iterable[str]) -> None:
        """A consumer on each, of which nothing more is known."""
        self.expect_loads().extend(map(Load, buses))

    def expect_loads(self) -> list[Load]:
        """Say that loads are listed, even if none is here. Otherwise every leaf is a consumer."""
        if self.loads is None:
            self.loads = []
        return self.loads

    def keep_lines(self, wanted: Sequence[bool]) -> None:
        self.starts = list(compress(self.starts, wanted))
        self.ends = list(compress(self.ends, wanted))
        self.lengths_m = list(compress(self.lengths_m, wanted))
        self.cables = list(compress(self.cables, wanted))

    def merge_buses(self, node_of: Mapping[str, str]) -> None:
        """Move all that is on a bus to its node. A line within one node is dropped."""

        def node(bus: str) -> str:
            return node_of.get(bus, bus)

        if not node_of:
            return
        pairs = zip(self.starts, self.ends, strict=True)
        self.keep_lines([a == b or node(a) != node(b) for a, b in pairs])
        self.starts, self.ends = list(map(node, self.starts)), list(map(node, self.ends))
        self.line_kv = {(node(a), node(b)): kv for (a, b), kv in self.line_kv.items()}
        self.open_lines = [(node(a), node(b)) for a, b in self.open_lines]
        self.transformers = [
            replace(t, windings=[replace(w, bus=node(w.bus)) for w in t.windings])
            for t in self.transformers
        ]
        self.sources = [replace(source, bus=node(source.bus)) for source in self.sources]
        self.roots = [replace(root, bus=node(root.bus)) for root in self.roots]
        self.root = self.root and node(self.root)
        self.unsurveyed = list(map(node, self.unsurveyed))
        for bus in node_of.keys() & self.bus_kv.keys():
            self.bus_kv.setdefault(node(bus), self.bus_kv[bus])
        for load in self.loads or ():
            load.bus = node(load.bus)
