"""What the power-flow formats share: from a whole circuit to its low-voltage networks."""

import math
from dataclasses import dataclass, field, replace

from app.core.errors import listed, quoted
from app.core.network import Network
from app.readers.assemble.supplies import divide, neighbours_of, spread
from app.readers.context import File, ReadContext


@dataclass(frozen=True)
class Terminal:
    bus: str
    kv: float


@dataclass(frozen=True)
class Transformer:
    name: str
    windings: list[Terminal]
    """Those that are connected."""


@dataclass
class Circuit:
    """Only what is in service and switched on."""

    sources: list[Terminal] = field(default_factory=list)
    transformers: list[Transformer] = field(default_factory=list)
    starts: list[str] = field(default_factory=list)
    ends: list[str] = field(default_factory=list)
    lengths_m: list[float] = field(default_factory=list)
    couplers: list[tuple[str, str]] = field(default_factory=list)
    """Those edges that are only a closed switch."""
    loads: list[str] | None = None
    """None if the file defines no load at all."""
    switched_off: int = 0

    def add_edge(self, a: str, b: str, length_m: float = math.nan) -> None:
        if a != b:
            self.starts.append(a)
            self.ends.append(b)
            self.lengths_m.append(length_m)

    def add_coupler(self, a: str, b: str) -> None:
        self.add_edge(a, b, 0.0)
        self.couplers.append((a, b))


def low_voltage_networks(
    file: File, circuit: Circuit, context: ReadContext, root: str | None
) -> list[Network]:
    """One network for each bus that a transformer or a source supplies at low voltage.

    `root` is the option of that name, as the format spells its buses.
    """
    limit = context.options.low_voltage_kv
    circuit = _with_series_transformers(circuit, limit)
    if circuit.switched_off:
        file.note(f"Left out {circuit.switched_off:,} element(s) that are open or out of service.")
    if circuit.loads is None:
        file.note("There are no loads, so every leaf counts as a consumer.")
    neighbours = neighbours_of(circuit.starts, circuit.ends)
    if root is not None:
        _check_root(file, circuit, root, list(neighbours))
    names = {root: root} if root is not None else _supplies(file, circuit, neighbours, limit)
    if not names:
        file.warn(
            f"Left out, as no transformer or source supplies a bus at {limit:g} kV or less. Raise "
            '"low_voltage_kv", or name the bus to start from as "root".'
        )
        return []
    above: dict[str, str] = {}
    if root is None:
        spread(neighbours, list(names), low := dict[str, str]())
        windings = [w for transformer in circuit.transformers for w in transformer.windings]
        high = [t.bus for t in (*circuit.sources, *windings) if t.kv > limit and t.bus not in low]
        spread(neighbours, high, above)
    del neighbours
    whole = _low_voltage_part(file, circuit, above, _busbars(circuit, names))
    networks = divide(file, whole, names, split=context.options.split_meshes)
    if len(networks) == 1:
        networks[0].name = file.title
    return networks


def _with_series_transformers(circuit: Circuit, limit: float) -> Circuit:
    """A transformer within one side of the limit, such as a regulator, is just an edge."""
    joined = replace(
        circuit, starts=[*circuit.starts], ends=[*circuit.ends], lengths_m=[*circuit.lengths_m]
    )
    for transformer in circuit.transformers:
        high = [w.bus for w in transformer.windings if w.kv > limit]
        low = [w.bus for w in transformer.windings if w.kv <= limit]
        side = high or low
        for bus in side[1:]:
            joined.add_edge(side[0], bus, 0.0)
    return joined


def _check_root(file: File, circuit: Circuit, root: str, buses: list[str]) -> None:
    if root not in buses and root not in (circuit.loads or ()):
        raise file.error(
            f'"root" is {quoted(root)}, but no live line or load is on that bus. Give one such as '
            f'{listed(buses, 3)}, or leave "root" out.',
            "unknown_root",
        )


def _supplies(
    file: File, circuit: Circuit, neighbours: dict[str, list[str]], limit: float
) -> dict[str, str]:
    """Each root, with its network's name."""
    energised: dict[str, str] = {}
    spread(neighbours, [source.bus for source in circuit.sources], energised)
    names: dict[str, str] = {}
    dead: dict[str, str] = {}
    for transformer in circuit.transformers:
        high = [w.bus for w in transformer.windings if w.kv > limit]
        low = list(dict.fromkeys(w.bus for w in transformer.windings if w.kv <= limit))
        is_live = not circuit.sources or any(bus in energised for bus in high)
        for bus in low if high else ():
            name = transformer.name if len(low) == 1 else f"{transformer.name}/{bus}"
            (names if is_live else dead).setdefault(bus, name)
    for source in circuit.sources:
        if source.kv <= limit:
            names.setdefault(source.bus, source.bus)
    if dead:
        # Beside a live supply, a transformer that no source reaches is fed rather than feeding.
        spread(neighbours, list(names), supplied := dict[str, str]())
        if dead := {bus: name for bus, name in dead.items() if bus not in supplied}:
            file.warn(f"No source reaches {listed(list(dead.values()))}; read all the same.")
    return names | dead


def _busbars(circuit: Circuit, names: dict[str, str]) -> dict[str, str]:
    """Roots joined by nothing but closed switches are one. Leaves only the first in `names`."""
    owners: dict[str, str] = {}
    couplers = neighbours_of([a for a, _ in circuit.couplers], [b for _, b in circuit.couplers])
    for root in names:
        spread(couplers, [root], owners)
    shared = {owners[root] for root in names if owners[root] != root}
    for root in [root for root in names if owners[root] != root]:
        del names[root]
    return {bus: owner for bus, owner in owners.items() if owner in shared}


def _low_voltage_part(
    file: File, circuit: Circuit, above: dict[str, str], merged: dict[str, str]
) -> Network:
    lengths: list[float] = []
    whole = Network(file.title, file.loc)
    for a, b, length in zip(circuit.starts, circuit.ends, circuit.lengths_m, strict=True):
        if a not in above and merged.get(a, a) != merged.get(b, b):
            whole.sources.append(merged.get(a, a))
            whole.targets.append(merged.get(b, b))
            lengths.append(length)
    whole.lengths_m = None if all(map(math.isnan, lengths)) else lengths
    if circuit.loads is not None:
        whole.loads = [merged.get(bus, bus) for bus in circuit.loads if bus not in above]
    if above:
        loads = len(circuit.loads or ()) - len(whole.loads or ())
        file.note(f"Left out {len(above):,} bus(es) and {loads:,} load(s) above low voltage.")
    return whole
