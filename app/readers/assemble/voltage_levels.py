"""Where networks start, and what is above low voltage and so no part of them."""

from dataclasses import dataclass, replace

from app.core.errors import listed
from app.core.nameplates import TransformerData
from app.readers.assemble.inventory import IDEAL_LINK, Inventory, Source, Terminal
from app.readers.assemble.reach import Neighbours, islands, nearest, neighbours_of
from app.readers.assemble.transformer_sides import Sides, sides_of
from app.readers.context import File


@dataclass(frozen=True)
class Supply:
    """A transformer or a source that feeds a bus at low voltage."""

    bus: str
    name: str
    data: TransformerData | None = None
    high_bus: str | None = None
    phases: str = ""
    """Of a single-phase transformer's low side."""


def has_voltage_levels(inventory: Inventory) -> bool:
    return bool(
        inventory.transformers or inventory.sources or inventory.bus_kv or inventory.line_kv
    )


def low_voltage_supplies(file: File, inventory: Inventory, limit_kv: float) -> list[Supply]:
    """The supplies, with all that is above low voltage taken out of the inventory.

    With the option `root`, nothing is taken out: the user may mean to start anywhere.
    """
    _lines_across_levels(inventory, limit_kv)
    sides = sides_of(file, inventory, limit_kv)
    for side in sides:
        _join_windings(inventory, side)
    if within := [side.transformer.name for side in sides if not side.high]:
        file.warn(
            f"Read as links with no impedance, as both sides are low voltage: {listed(within)}."
        )
    ends_of_high_lines = _drop_high_lines(inventory, limit_kv) if inventory.root is None else []
    neighbours = neighbours_of(inventory.starts, inventory.ends)
    supplies = _transformer_supplies(file, inventory, sides, neighbours, ends_of_high_lines)
    high = [winding.bus for side in sides for winding in side.high]
    high += [bus for bus, kv in inventory.bus_kv.items() if kv > limit_kv]
    upstream = islands(neighbours, high)
    for source in inventory.sources:
        kv = inventory.bus_kv.get(source.bus) if source.kv is None else source.kv
        if source.bus in upstream if kv is None else kv > limit_kv:
            high.append(source.bus)
        else:
            data = TransformerData(voltage_v=_volts(kv), source_pu=_per_unit(source.pu))
            supplies.append(Supply(source.bus, source.bus, data))
    if not supplies and not inventory.roots:
        fed = [bus for bus in ends_of_high_lines if bus in neighbours and bus not in upstream]
        supplies = [Supply(bus, f"{inventory.name[:1000]}/{bus}") for bus in fed]
    if inventory.root is None:
        low = nearest(neighbours, [s.bus for s in supplies] + [r.bus for r in inventory.roots])
        above = set(nearest(neighbours, [bus for bus in high if bus not in low]))
        above.update(bus for bus in ends_of_high_lines if bus not in neighbours and bus not in low)
        _drop_buses(file, inventory, above)
        _warn_of_high_buses(
            file, [bus for bus in high if inventory.bus_kv.get(bus, 0) > limit_kv and bus in low]
        )
    return supplies


def _lines_across_levels(inventory: Inventory, limit_kv: float) -> None:
    """A branch from a bus above low voltage to one at low voltage is a transformer."""
    if not (kv := inventory.bus_kv) or inventory.is_circuit:
        return
    is_line = []
    for a, b in zip(inventory.starts, inventory.ends, strict=True):
        across = a in kv and b in kv and (kv[a] > limit_kv) != (kv[b] > limit_kv)
        is_line.append(not across)
        if across:
            name = f"{inventory.name[:1000]}/{min(a, b, key=kv.__getitem__)}"
            inventory.add_transformer(name, [Terminal(a), Terminal(b)])
    inventory.keep_lines(is_line)


def _join_windings(inventory: Inventory, sides: Sides) -> None:
    """A transformer within one side of the limit, such as a regulator, is just an edge."""
    first, *others = sides.high or sides.low
    for other in others:
        if other.bus != first.bus:
            inventory.add_line(first.bus, other.bus, 0.0, IDEAL_LINK)


def _drop_high_lines(inventory: Inventory, limit_kv: float) -> list[str]:
    """Returns their ends."""
    high = {ends: None for ends, kv in inventory.line_kv.items() if kv > limit_kv}
    if high:
        lines = zip(inventory.starts, inventory.ends, strict=True)
        inventory.keep_lines([ends not in high for ends in lines])
    return list(dict.fromkeys(bus for ends in high for bus in ends))


def _transformer_supplies(
    file: File,
    inventory: Inventory,
    all_sides: list[Sides],
    neighbours: Neighbours,
    ends_of_high_lines: list[str],
) -> list[Supply]:
    sources = {source.bus: source for source in reversed(inventory.sources)}
    energised = nearest(neighbours, [*sources, *ends_of_high_lines])
    cut_off = {bus for ends in inventory.open_lines for bus in ends} - neighbours.keys()
    live: list[Supply] = []
    dead: list[Supply] = []
    for sides in all_sides:
        if not sides.high:
            continue
        feeds = [energised[w.bus] for w in sides.high if w.bus in energised]
        is_live = bool(feeds) or not (sources or sides.high[0].bus in cut_off)
        data = _with_source(sides, sources.get(feeds[0]) if feeds else None, inventory)
        buses = dict.fromkeys(winding.bus for winding in sides.low)
        for bus in buses:
            name = sides.transformer.name + ("" if len(buses) == 1 else f"/{bus}")
            phases = "".join(sorted({p for w in sides.low if w.bus == bus for p in w.phases}))
            (live if is_live else dead).append(Supply(bus, name, data, sides.high[0].bus, phases))
    if dead:
        # Beside a live supply, a transformer that no source reaches is fed rather than feeding.
        supplied = nearest(neighbours, [*(supply.bus for supply in live), *sources])
        if dead := [supply for supply in dead if supply.bus not in supplied]:
            names = listed([supply.name for supply in dead])
            file.warn(f"No source reaches {names}; read all the same.")
    return live + dead


def _with_source(
    sides: Sides, source: Source | None, inventory: Inventory
) -> TransformerData | None:
    """The nameplate, with what the buses and the source add to it."""
    data, ratio = sides.transformer.data or TransformerData(), sides.transformer.ratio
    pu = source.pu if source else None
    if data.source_pu is None and (pu is not None or ratio != 1):
        data = replace(data, source_pu=_per_unit((pu or 1) * ratio))
    if sides.low and not inventory.is_circuit:
        data = replace(
            data,
            voltage_v=data.voltage_v or _volts(sides.low[0].kv),
            medium_voltage_kv=data.medium_voltage_kv or sides.high[0].kv,
        )
    return None if data == TransformerData() else data


def _volts(kv: float | None) -> float | None:
    return round(1000 * kv, 6) if kv and kv > 0.001 else None


def _per_unit(pu: float | None) -> float | None:
    """No grid is run this far from its nominal voltage, so such a value says something else."""
    return round(pu, 7) if pu and 0.5 < pu < 1.5 else None


def _drop_buses(file: File, inventory: Inventory, above: set[str]) -> None:
    if not above:
        return
    inventory.keep_lines([bus not in above for bus in inventory.starts])
    inventory.open_lines = [ends for ends in inventory.open_lines if above.isdisjoint(ends)]
    loads = 0
    if inventory.loads:
        kept = [load for load in inventory.loads if load.bus not in above]
        loads, inventory.loads = len(inventory.loads) - len(kept), kept
    file.note(f"Left out {len(above):,} bus(es) and {loads:,} load(s) above low voltage.")


def _warn_of_high_buses(file: File, buses: list[str]) -> None:
    if buses:
        file.warn(
            f"The bus(es) {listed(list(dict.fromkeys(buses)))} are rated above low voltage, but "
            "lines join them to a low-voltage network, so they were read as part of it."
        )
