"""Says what had to be assumed to make real networks solvable."""

import numpy as np

from app.electrical.options import Options
from app.electrical.real.networks import UNKNOWN, RealNetworks


def assumptions_made(networks: RealNetworks, options: Options) -> list[str]:
    given, leaves = networks.cleaned.wiring, networks.forest.is_leaf
    laid = np.array([data.r1 != 0 for data in given.cables], np.bool_)[given.cable]

    def edges_without(field: str) -> int:
        lacks = np.array([getattr(data, field) is None for data in given.cables], np.bool_)
        return int((lacks[given.cable] & laid).sum())

    def networks_without(field: str) -> int:
        return (
            0 if field in options.chosen else sum(not getattr(t, field) for t in given.transformers)
        )

    cables = networks.has_cables
    gaps = [
        (
            (np.isnan(given.length_m) & laid).sum(),
            "edge(s) have no length",
            "one that suits their ohms, or else the usual one",
        ),
        (
            edges_without("r1"),
            "edge(s) have no resistance",
            "that of their size, or else the usual one"
            if cables
            else "cables by the planning rule",
        ),
        (cables and edges_without("x1"), "edge(s) have no reactance", "0.08 Ω/km"),
        (
            cables and edges_without("r0"),
            "edge(s) have no zero sequence",
            "four times the positive",
        ),
        (
            cables and edges_without("rating_a"),
            "edge(s) have no rating",
            "one that suits their resistance",
        ),
        (networks_without("kva"), "network(s) have no transformer", "one by the planning rule"),
        (
            sum(bool(t.kva) and not t.uk_percent for t in given.transformers),
            "transformer(s) have no impedance",
            "the catalogue's",
        ),
        (
            sum(bool(t.kva) and t.load_loss_w is None for t in given.transformers),
            "transformer(s) have no load loss",
            "the catalogue's as a part of their impedance",
        ),
        (networks_without("voltage_v"), "network(s) have no voltage", f"{options.voltage_v:g} V"),
        (
            networks_without("frequency_hz"),
            "network(s) have no frequency",
            f"{options.frequency_hz} Hz",
        ),
        (
            sum(t.phases in (1, 2) for t in given.transformers),
            "network(s) have a single-phase transformer",
            "a three-phase one of the same kVA",
        ),
        (
            (leaves & np.isnan(networks.load_kw)).sum(),
            "consumer(s) have no power",
            "the mean of the others, or else their part of a grid's peak",
        ),
        (
            (leaves & (networks.phases == UNKNOWN)).sum(),
            "consumer(s) have no phases",
            "them as in a designed grid",
        ),
    ]
    return [f"{count:,} {lack}, and got {assumed}." for count, lack, assumed in gaps if count]
