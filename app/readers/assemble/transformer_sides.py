"""Which windings of each transformer are above low voltage, and which are not."""

from collections import Counter
from dataclasses import dataclass, replace

from app.core.errors import listed, quoted
from app.readers.assemble.inventory import Inventory, Terminal, Transformer
from app.readers.assemble.reach import islands, neighbours_of
from app.readers.context import File


@dataclass(frozen=True)
class Sides:
    transformer: Transformer
    high: list[Terminal]
    low: list[Terminal]


def sides_of(file: File, inventory: Inventory, limit_kv: float) -> list[Sides]:
    """By the voltages of windings or buses. Where there are none, by what is on each side."""
    found: dict[int, Sides] = {}
    for at, transformer in enumerate(inventory.transformers):
        windings = [
            replace(w, kv=inventory.bus_kv.get(w.bus)) if w.kv is None else w
            for w in transformer.windings
        ]
        high = [w for w in windings if w.kv is not None and w.kv > limit_kv]
        low = [w for w in windings if w.kv is not None and w.kv <= limit_kv]
        unknown = [w for w in windings if w.kv is None]
        if not unknown or low:
            found[at] = Sides(transformer, high + unknown, low)
    if unsure := [at for at in range(len(inventory.transformers)) if at not in found]:
        guessed = _sides_by_layout(file, inventory, unsure, limit_kv)
        found.update(zip(unsure, guessed, strict=True))
    return [found[at] for at in sorted(found)]


def _sides_by_layout(
    file: File, inventory: Inventory, unsure: list[int], limit_kv: float
) -> list[Sides]:
    """The high side has a source or other transformers, and the low side has the loads."""
    buses = [w.bus for transformer in inventory.transformers for w in transformer.windings]
    neighbours = neighbours_of(inventory.starts, inventory.ends)
    island = islands(neighbours, buses)
    sourced = {island.get(source.bus) for source in inventory.sources}
    loaded = {island.get(load.bus) for load in inventory.loads or ()}
    listed_first = Counter(island[t.windings[0].bus] for t in inventory.transformers)
    oriented, turned = [], []
    for at in unsure:
        transformer = inventory.transformers[at]
        first, *others = transformer.windings
        a, b = island[first.bus], island[others[-1].bus]
        kvs = [w.kv or inventory.bus_kv.get(w.bus, 0) for w in (first, others[-1])]
        if max(kvs) > limit_kv:
            is_turned = kvs[1] > limit_kv
        elif a in sourced or b in sourced:
            is_turned = a not in sourced
        elif inventory.loads:
            is_turned = a in loaded and b not in loaded and listed_first[a] == 1
        else:
            is_turned = first.bus in neighbours and others[-1].bus not in neighbours
            is_turned = is_turned and listed_first[a] == 1
        if is_turned:
            turned.append(transformer.name)
            first, others = others[-1], [first, *others[:-1]]
        oriented.append(Sides(transformer, [first], others))
    if turned:
        file.warn(f"Took the first bus of {listed(turned)} for the low-voltage side.")
    feeding = {island[side.high[0].bus] for side in oriented}
    for at, side in enumerate(oriented):
        below = island[side.low[-1].bus]
        if below in feeding and below != island[side.high[0].bus]:
            file.warn(
                f"Took {quoted(side.transformer.name)} for a primary transformer, as it feeds "
                "others. If it is not, give the buses their voltages."
            )
            oriented[at] = Sides(side.transformer, side.high + side.low, [])
    return oriented
