"""Wires trees from a learned model: phases, sizes, lengths, cables and then the transformer."""

from dataclasses import replace

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.core.lengths import DEFAULT_LENGTHS, SHORTEST_M, Lengths
from app.electrical.consumers import (
    THREE_PHASE,
    Draws,
    assumed_phases,
    assumed_sizes,
    choose,
    load_consumers,
    relative_sizes,
)
from app.electrical.designed.planning import plan
from app.electrical.equipment import Bundle, CableTable
from app.electrical.learned.model import CableLaws, LengthLaws, PhaseLaws, Wiring
from app.electrical.learned.phasing import Phasing, phases_of
from app.electrical.learned.places import Places
from app.electrical.options import Options
from app.electrical.statistics import PERCENT_PER_OHM
from app.electrical.sums import TreeSums
from app.electrical.wired import WiredTrees, link_cables

FAR_BEYOND = 2
"""A grid says so when it has this many times more, or fewer, consumers than the model has seen."""
_OVERSHOOT = 1.5
"""Cables on a path that is too weak grow more than in proportion, as the thickest cannot grow."""
_CHOSEN_PHASING = {"rotating": Phasing(1.0, 0.0, 0.0), "random": Phasing(0.0, 0.0, 0.0)}


def draw_wiring(
    wiring: Wiring,
    forest: Forest,
    seed: int,
    indices: Ints,
    options: Options,
    lengths: Lengths | None = None,
) -> WiredTrees:
    """Each grid is the same whatever else is in the batch.

    No option changes a learned length, cable or transformer. `lengths` serves where the wiring
    has none.
    """
    own = Options().with_defaults(wiring.defaults)
    options = options.with_defaults(wiring.defaults)
    layout, draw = Layout(forest), Draws(forest, seed, indices)
    places, leaves = Places(layout), np.flatnonzero(forest.is_leaf)

    if wiring.phases:
        phases = _draw_phases(wiring.phases, places, draw, options)
    else:
        phases = assumed_phases(layout, draw, options)
        places.set_phases(np.full(len(forest.parents), THREE_PHASE))

    places.size = forest.is_leaf.astype(np.float64)
    if wiring.sizes:
        for count, law in enumerate(wiring.sizes, 1):
            vertices = leaves[places.phase_count[leaves] == count]
            places.size[vertices] = law.amounts(draw, "size", places, vertices)
        places.size = relative_sizes(forest, places.size)
    size = places.size if wiring.sizes else assumed_sizes(draw)
    consumers = load_consumers(draw, phases, size, options)

    if wiring.lengths:
        _draw_lengths(wiring.lengths, places, draw)
    else:
        places.attached = np.zeros(len(forest.parents), np.bool_)
        uniforms = draw("length", np.arange(len(forest.parents)))
        places.lengths_m = (lengths or DEFAULT_LENGTHS).quantile(forest, uniforms)
    lengths_m = np.where(forest.parents < 0, 0.0, places.lengths_m.clip(min=SHORTEST_M))

    places.ohm_per_km = np.ones(len(forest.parents))
    notes = _size_notes(forest, wiring)
    if wiring.cables:
        table = _table(wiring.cables, options.frequency_hz / own.frequency_hz)
        cable = link_cables(forest, table, _draw_cables(wiring.cables, table, places, draw))
    if wiring.transformers:
        supplies = tuple(options.supply(*units) for units in wiring.transformers.types)
        supply = wiring.transformers.choice.choose(draw, "transformer", places, forest.roots)
    if not (wiring.cables and wiring.transformers):
        planned = plan(layout, lengths_m, consumers, options)
        if not wiring.cables:
            table, cable = planned.cables, planned.cable
            notes |= {row: [*notes.get(row, ()), *texts] for row, texts in planned.notes.items()}
        if not wiring.transformers:
            supplies, supply = planned.supplies, planned.supply
    return WiredTrees(layout, lengths_m, table, cable, supplies, supply, consumers, notes)


def _draw_phases(laws: PhaseLaws, places: Places, draw: Draws, options: Options) -> Ints:
    """Later laws see the learned phases, even where the options replace them."""
    forest, layout = places.forest, places.layout
    counts, leaves = np.full(len(forest.parents), 3), np.flatnonzero(forest.is_leaf)
    counts[leaves] = laws.count.choose(draw, "phase_count", places, leaves)
    phases = phases_of(counts, laws.phasing.turns(layout, draw, counts))
    places.set_phases(phases)
    if not options.chosen & {"three_phase_share", "phasing"}:
        return phases
    if "three_phase_share" in options.chosen:
        chosen = choose(forest, draw, "three_phase", options.three_phase_share)
        counts = np.where(chosen | ~forest.is_leaf, 3, np.where(counts == 2, 2, 1))
    phasing = _CHOSEN_PHASING[options.phasing] if "phasing" in options.chosen else laws.phasing
    return phases_of(counts, phasing.turns(layout, draw, counts))


def _draw_lengths(laws: LengthLaws, places: Places, draw: Draws) -> None:
    forest = places.forest
    fed = np.flatnonzero(forest.is_leaf & (forest.parents >= 0))
    places.attached = np.zeros(len(forest.parents), np.bool_)
    places.attached[fed] = laws.attached.choose(draw, "attached", places, fed) > 0
    places.lengths_m = np.zeros(len(forest.parents))
    for law, purpose, kind in (
        (laws.mains, "main_length", places.is_main),
        (laws.shared_services, "service_length", places.is_shared_service),
        (laws.services, "service_length", places.is_service),
    ):
        vertices = np.flatnonzero(kind)
        places.lengths_m[vertices] = law.amounts(draw, purpose, places, vertices).round(1)


def _draw_cables(laws: CableLaws, table: CableTable, places: Places, draw: Draws) -> Ints:
    """Negative for an attached consumer."""
    cable = np.full(len(places.attached), -1)
    services = places.is_service | places.is_shared_service
    ohm_per_km = 1000 * table.z1_ohm_per_m.real
    kinds = (
        (laws.mains, "main_cable", places.is_main),
        *(
            (law, "service_cable", services & (places.phase_count == count))
            for count, law in enumerate(laws.services, 1)
        ),
    )
    for law, purpose, kind in kinds:
        vertices = np.flatnonzero(kind)
        cable[vertices] = law.choose(draw, purpose, places, vertices)
        places.ohm_per_km[vertices] = ohm_per_km[cable[vertices]]
    if laws.worst_path or laws.worst_drop_percent:
        excess = _excess(laws, places)
        for law, _, kind in kinds:
            if not len(vertices := np.flatnonzero(kind & (excess > 1))):
                continue
            types = np.array(law.values, np.int64)
            wanted = places.ohm_per_km[vertices] / excess[vertices] ** _OVERSHOOT
            own = ohm_per_km[types]
            thicker = types[np.searchsorted(-np.sqrt(own[1:] * own[:-1]), -wanted)]
            gains = ohm_per_km[thicker] < places.ohm_per_km[vertices]
            cable[vertices[gains]] = thicker[gains]
            places.ohm_per_km[vertices] = ohm_per_km[cable[vertices]]
    return cable


def _excess(laws: CableLaws, places: Places) -> Floats:
    """How far the worst path through each vertex is over its grid's bounds, as a factor."""
    forest, excess = places.forest, np.zeros(len(places.attached))
    ohms = places.lengths_m * places.ohm_per_km / 1000
    sums = TreeSums.of(places.layout).above(
        np.column_stack((ohms, ohms * places.layout.consumers_below))
    )
    if bound := laws.worst_path:
        drawn = np.maximum.reduceat(sums[:, 0], forest.roots).clip(min=1e-6)
        allowed = drawn * np.exp(bound(np.log(drawn)))
        excess = sums[:, 0] / allowed[forest.tree]
    if laws.worst_drop_percent:
        excess = np.maximum(excess, sums[:, 1] * PERCENT_PER_OHM / laws.worst_drop_percent)
    return places.layout.max_below(excess)


def _table(laws: CableLaws, frequency_ratio: float) -> CableTable:
    def at_frequency(bundle: Bundle) -> Bundle:
        cable = bundle.cable
        x1, x0 = (round(x * frequency_ratio, 6) for x in (cable.x1_ohm_per_km, cable.x0_ohm_per_km))
        return replace(bundle, cable=replace(cable, x1_ohm_per_km=x1, x0_ohm_per_km=x0))

    return CableTable(tuple(laws.types if frequency_ratio == 1 else map(at_frequency, laws.types)))


def _size_notes(forest: Forest, wiring: Wiring) -> dict[int, list[str]]:
    (fewest, most), consumers = wiring.consumers_seen, forest.consumers
    beyond = (consumers > FAR_BEYOND * most) | (FAR_BEYOND * consumers < fewest)
    return {
        row: [
            f"With {consumers[row]:,} consumer(s), this grid is far beyond the {fewest:,} to "
            f"{most:,} that its wiring was learned from, so its cables and transformer may not "
            'suit it. Ask for a size in that range, or set "equipment" to "designed".'
        ]
        for row in np.flatnonzero(beyond).tolist()
    }
