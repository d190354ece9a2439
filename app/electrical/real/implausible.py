"""Warns of figures that no low-voltage network has, which mostly come from a wrong unit."""

import numpy as np

from app.core.errors import quoted
from app.electrical.real.networks import LOW_VOLTAGE_V, RealNetworks


def implausible_figures(networks: RealNetworks) -> list[str]:
    forest, edges, given = networks.forest, networks.edges, networks.cleaned.wiring
    laid = (edges.likest >= 0) & edges.has_resistance & (edges.length_m >= 1)
    likest, of_edges, each = edges.likest[laid], forest.tree[laid], np.arange(len(forest))
    ratings = np.array([data.rating_a or np.nan for data in given.cables])[given.cable]
    uk = np.array([data.uk_percent or np.nan for data in given.transformers])
    volts = np.array([data.voltage_v or np.nan for data in given.transformers])
    warnings = []
    metres = edges.length_m[edges.has_length & (edges.length_m > 0)]
    if len(metres) and np.quantile(metres, 0.95) < 1:
        warnings.append(
            "Nearly every edge is shorter than 1 m, which counts as no cable. If the "
            "lengths are in km, say so, or give them in metres."
        )
    for what, unit, values, trees, least, most in (
        (
            "cable(s) have a resistance",
            "Ω/km",
            1000 * edges.cables.z1_ohm_per_m.real[likest],
            of_edges,
            0.002,
            100,
        ),
        ("cable(s) have a rating", "A", ratings, forest.tree[given.vertex], 3, 1e6),
        ("edge(s) have a length", "m", given.length_m, forest.tree[given.vertex], 0, 10_000),
        ("transformer(s) have a rating", "kVA", networks.kva, each, 2, 20_000),
        ("transformer(s) have a low voltage", "V", volts, each, *LOW_VOLTAGE_V),
        ("transformer(s) have an impedance", "%", uk, each, 0.5, 20),
    ):
        if len(odd := np.flatnonzero((values < least) | (values > most))):
            name = networks.cleaned.names[trees[odd[0]]]
            warnings.append(
                f"{len(odd):,} {what} that is hard to believe, such as {values[odd[0]]:.3g} {unit} "
                f"in the network {quoted(name)}. Check the unit."
            )
    return warnings
