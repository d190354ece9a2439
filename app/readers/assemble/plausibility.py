"""Judge the result as a whole. Each file may read without fault, and the sum still be absurd."""

import math
from collections.abc import Iterator
from itertools import islice
from statistics import median

from app.core.budget import checkpoint
from app.core.errors import listed, quoted
from app.core.network import Network
from app.readers.context import File

_FEWEST_NETWORKS, _FEWEST_MEAN_CONSUMERS = 20, 1.5
_MOST_CONSUMERS = 3000
_METRES_A_CONSUMER = (0.5, 3000.0)
_MOST_KW = 500.0
_OHMS_PER_KM = (0.01, 30.0)
_KVA = (2.0, 10_000.0)
_MOST_UNSUPPLIED = 0.25
_SAMPLE = 200
"""Of each network's cables and loads."""


def implausible(files: list[File]) -> list[str]:
    """Warnings that must come before any other. Our own JSON is taken as it is meant."""
    files = [file for file in files if file.format not in ("json", "ndjson")]
    sized = [(n, _consumers(n)) for file in files for n in file.networks]
    sized = [(network, consumers) for network, consumers in sized if consumers]
    findings = [*_sizes(files, sized), *_lengths(sized), *_ratings([n for n, _ in sized])]
    return [f"The result is implausible: {finding}" for finding in findings]


def _consumers(network: Network) -> int:
    checkpoint()
    if network.loads is not None:
        return len(network.loads)
    starts, ends = set(network.sources), set(network.targets)
    leaves = ends - starts if network.root is None else (ends ^ starts) - {network.root}
    return max(len(leaves), 1)


def _sizes(files: list[File], sized: list[tuple[Network, int]]) -> Iterator[str]:
    total = sum(consumers for _, consumers in sized)
    mean = total / max(len(sized), 1)
    # A circuit says which transformer feeds what, and in the country each may feed one house.
    all_circuits = all(file.is_circuit for file in files if file.networks)
    if joined := sum(file.joined_roots for file in files):
        yield (
            f'"several_roots" made roots of {joined:,} buses that edges join to each other, which '
            f"gave {len(sized):,} network(s) of {mean:.3g} consumers on average. Most likely the "
            "edges point either way. Leave that option out, and send a table of roots."
        )
    elif len(sized) >= _FEWEST_NETWORKS and mean < _FEWEST_MEAN_CONSUMERS and not all_circuits:
        yield (
            f"the {len(sized):,} networks have {mean:.3g} consumers on average. Most likely their "
            "edges or loads are missing, or the column that tells networks apart names something "
            "smaller."
        )
    if large := [network.name for network, consumers in sized if consumers > _MOST_CONSUMERS]:
        yield (
            f"{listed(large, 3)} would have over {_MOST_CONSUMERS:,} consumers on one transformer. "
            "Most likely it is several networks, or includes medium voltage."
        )
    lost = {file.name: file.unsupplied_loads for file in files if file.unsupplied_loads}
    if (count := sum(lost.values())) > _MOST_UNSUPPLIED * (total + count):
        yield (
            f"{count:,} of the {total + count:,} loads have no supply, the most in "
            f"{quoted(max(lost, key=lost.__getitem__))}. Most likely lines, switches or "
            "transformers are missing, or their buses are spelt in two ways."
        )


def _lengths(sized: list[tuple[Network, int]]) -> Iterator[str]:
    per_consumer = [
        metres / consumers
        for network, consumers in sized
        if (metres := sum(m for m in network.lengths_m or () if not math.isnan(m)))
    ]
    if (typical := _outside(per_consumer, *_METRES_A_CONSUMER)) is not None:
        yield (
            f"the median network has {typical:,.4g} m of cable for each consumer. Most likely the "
            "lengths are in another unit than the one stated."
        )


def _ratings(networks: list[Network]) -> Iterator[str]:
    loads = (load for n in networks for load in islice(n.load_data or (), _SAMPLE) if load)
    if (kw := _outside([abs(load.kw) for load in loads if load.kw], 0, _MOST_KW)) is not None:
        yield f"the median consumer takes {kw:,.0f} kW. Most likely the powers are in another unit."
    cables = (cable for n in networks for cable in islice(n.cables or (), _SAMPLE) if cable)
    resistances = [cable.r1 for cable in cables if cable.r1 and cable.per_km]
    if (ohms := _outside(resistances, *_OHMS_PER_KM)) is not None:
        yield (
            f"the median cable has {ohms:.3g} ohms per km. Most likely impedances or lengths are "
            "in another unit than the one stated."
        )
    ratings = [n.transformer.kva for n in networks if n.transformer and n.transformer.kva]
    if (kva := _outside(ratings, *_KVA)) is not None:
        yield f"the median transformer has {kva:,.6g} kVA. Most likely that is another unit."


def _outside(values: list[float], least: float, most: float) -> float | None:
    """The median, if it is out of this range."""
    middle = median(values) if values else least
    return None if least <= middle <= most else middle
