"""Transformers that work as one: units in parallel, and banks of single-phase units."""

import math
from collections import defaultdict
from dataclasses import replace

from app.core.budget import checkpoint
from app.core.errors import listed
from app.core.nameplates import TransformerData
from app.readers.assemble.inventory import Inventory
from app.readers.assemble.voltage_levels import Supply
from app.readers.context import File

_LONGEST_TAIL_M = 30.0
"""From a transformer to its busbar. Further apart, two units feed a mesh from two ends."""


def one_supply_a_busbar(file: File, inventory: Inventory, supplies: list[Supply]) -> list[Supply]:
    """Units on one bus are one supply, and so are units whose own short tails meet on one."""
    busbar_of = _busbars(inventory, supplies) if len({s.bus for s in supplies}) > 1 else {}
    inventory.merge_buses(busbar_of)
    units: dict[str, list[Supply]] = defaultdict(list)
    for supply in supplies:
        units[busbar_of.get(supply.bus, supply.bus)].append(supply)
    combined = []
    for bus, group in units.items():
        transformers = [unit for unit in group if unit.high_bus is not None]
        if len(transformers) > 1:
            say = file.warn if any(unit.bus != bus for unit in group) else file.note
            say(f"The transformers {listed([t.name for t in transformers])} were read as one.")
            data = _combined(transformers)
        else:
            data = next((unit.data for unit in (*transformers, *group) if unit.data), None)
        combined.append(replace(group[0], bus=bus, data=data))
    return combined


def _busbars(inventory: Inventory, supplies: list[Supply]) -> dict[str, str]:
    """For each bus on a tail that meets another's, the bus where they meet."""
    units = {supply.bus for supply in supplies if supply.high_bus is not None}
    if len(units) < 2:
        return {}
    lines: dict[str, dict[str, float]] = defaultdict(dict)
    for a, b, metres in zip(inventory.starts, inventory.ends, inventory.lengths_m, strict=True):
        lines[a][b] = lines[b][a] = metres
    stops = units | {load.bus for load in inventory.loads or ()}
    meeting: dict[str, list[tuple[Supply, list[str], float]]] = defaultdict(list)
    for supply in {s.bus: s for s in supplies if s.bus in units}.values():
        checkpoint()
        meeting[supply.bus].append((supply, [], 0.0))
        if tail := _tail(lines, supply.bus, stops):
            buses, metres = tail
            meeting[buses[-1]].append((supply, buses[:-1], metres))
    loaded = {load.bus for load in inventory.loads or ()}
    busbar_of: dict[str, str] = {}
    for busbar, tails in meeting.items():
        same_high_bus = len({supply.high_bus for supply, _, _ in tails}) == 1
        near = [
            buses
            for _, buses, metres in tails
            if loaded.isdisjoint(buses)
            and (metres <= _LONGEST_TAIL_M or (math.isnan(metres) and same_high_bus))
        ]
        if len(near) > 1 and busbar not in busbar_of:
            busbar_of.update((bus, busbar) for buses in near for bus in buses)
    return busbar_of


def _tail(
    lines: dict[str, dict[str, float]], start: str, stops: set[str]
) -> tuple[list[str], float] | None:
    """The buses from `start` to the first fork, load or other unit, and the way's length."""
    if len(lines[start]) != 1:
        return None
    buses, metres = [start], 0.0
    while len(buses) == 1 or (len(lines[buses[-1]]) == 2 and buses[-1] not in stops):
        onward = [bus for bus in lines[buses[-1]] if bus not in buses[-2:]]
        if not onward:
            return None
        metres += lines[buses[-1]][onward[0]]
        buses.append(onward[0])
    return buses, metres


def _combined(units: list[Supply]) -> TransformerData | None:
    plates = [unit.data for unit in units if unit.data]
    if not plates:
        return None
    first = plates[0]
    phases = {unit.phases for unit in units}
    is_bank = all(plate.phases == 1 for plate in plates) and (
        len(phases) > 1 or (phases == {""} and len(units) == 3)
    )
    if not is_bank and len(plates) == len(units) and all(plate == first for plate in plates):
        return replace(first, parallel=first.parallel * len(units))

    def total(name: str) -> float | None:
        values = [getattr(p, name) * p.parallel for p in plates if getattr(p, name) is not None]
        return sum(values) if len(values) == len(units) else None

    kva, uk_percent = total("kva"), None
    # Units in parallel share the load by their short-circuit powers, kVA / uk.
    powers = [p.kva * p.parallel / p.uk_percent for p in plates if p.kva and p.uk_percent]
    if kva and len(powers) == len(units) and sum(powers) > 0:
        uk_percent = kva / sum(powers)
    whole = replace(
        first,
        kva=kva,
        uk_percent=uk_percent,
        load_loss_w=total("load_loss_w"),
        no_load_loss_w=total("no_load_loss_w"),
        parallel=1,
    )
    if not is_bank:
        return whole
    in_star = whole.voltage_v and all(len(phase) == 1 for phase in phases)
    voltage_v = round(math.sqrt(3) * whole.voltage_v, 1) if whole.voltage_v and in_star else None
    return replace(whole, phases=3, voltage_v=voltage_v or whole.voltage_v)
