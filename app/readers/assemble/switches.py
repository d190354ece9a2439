"""What is connected: open switches and dead buses cut, and closed switches join."""

from collections import Counter

from app.readers.assemble.inventory import IDEAL_LINK, Inventory
from app.readers.assemble.reach import islands, neighbours_of


def apply_switches(inventory: Inventory) -> None:
    """Leave only lines that are live, between nodes that no closed switch joins."""
    _drop_dead_buses(inventory)
    _open_switched_lines(inventory)
    if inventory.closed_switches:
        _keep_switches_to_leaves(inventory)
        inventory.merge_buses(_nodes(inventory))


def _drop_dead_buses(inventory: Inventory) -> None:
    if not (dead := inventory.out_of_service):
        return
    _open_lines(inventory, [a in dead or b in dead for a, b in zip(*_ends(inventory), strict=True)])
    switches, inventory.closed_switches = inventory.closed_switches, []
    for a, b in switches:
        if a in dead or b in dead:
            inventory.add_line(a, b, closed=False)
        else:
            inventory.add_switch(a, b)
    transformers, inventory.transformers = inventory.transformers, []
    for old in transformers:
        live = [winding for winding in old.windings if winding.bus not in dead]
        inventory.add_transformer(old.name, live, old.data, ratio=old.ratio)
    inventory.sources = [source for source in inventory.sources if source.bus not in dead]
    inventory.roots = [root for root in inventory.roots if root.bus not in dead]
    if loads := inventory.loads:
        inventory.loads = [load for load in loads if load.bus not in dead]
        inventory.switched_off += len(loads) - len(inventory.loads)


def _open_switched_lines(inventory: Inventory) -> None:
    """In a table of switches, one that has the ends of a line is on that line."""
    if opened := {*inventory.open_switches, *((b, a) for a, b in inventory.open_switches)}:
        _open_lines(inventory, [ends in opened for ends in zip(*_ends(inventory), strict=True)])
        inventory.open_lines += inventory.open_switches
    if inventory.closed_switches and not inventory.is_circuit:
        lines = set(zip(*_ends(inventory), strict=True))
        inventory.closed_switches = [
            (a, b) for a, b in inventory.closed_switches if lines.isdisjoint([(a, b), (b, a)])
        ]


def _ends(inventory: Inventory) -> tuple[list[str], list[str]]:
    return inventory.starts, inventory.ends


def _open_lines(inventory: Inventory, is_open: list[bool]) -> None:
    for a, b, opened in zip(*_ends(inventory), is_open, strict=True):
        if opened:
            inventory.add_line(a, b, closed=False)
    inventory.keep_lines([not opened for opened in is_open])


def _keep_switches_to_leaves(inventory: Inventory) -> None:
    """Where every leaf is a consumer, the one behind a house's fuse must stay a leaf."""
    if inventory.loads is not None or inventory.is_circuit:
        return
    switches, inventory.closed_switches = inventory.closed_switches, []
    degree = Counter([*inventory.starts, *inventory.ends, *(b for ends in switches for b in ends)])
    degree.update(_supply_buses(inventory))
    for a, b in switches:
        if degree[a] == 1 or degree[b] == 1:
            inventory.add_line(a, b, 0.0, IDEAL_LINK)
        else:
            inventory.add_switch(a, b)


def _nodes(inventory: Inventory) -> dict[str, str]:
    """A node goes by the name of its supply's bus, or else of its first."""
    joined = neighbours_of(
        [a for a, _ in inventory.closed_switches], [b for _, b in inventory.closed_switches]
    )
    nodes = islands(joined, [*_supply_buses(inventory), *joined])
    return {bus: node for bus, node in nodes.items() if bus != node}


def _supply_buses(inventory: Inventory) -> list[str]:
    return [
        *([] if inventory.root is None else [inventory.root]),
        *(root.bus for root in inventory.roots),
        *(w.bus for transformer in inventory.transformers for w in transformer.windings),
        *(source.bus for source in inventory.sources),
    ]
