"""Networks that an upload holds twice."""

from collections import defaultdict

from app.core.errors import quoted
from app.core.network import Network
from app.readers.context import File

_FEWEST_TELLING = 30
"""Edges. Smaller networks may be alike by chance, so they count only if their files are too."""


def drop_copies_of_circuits(files: list[File]) -> None:
    """Published data often has a feeder both as OpenDSS and as a table. It must count once."""

    def edges(network: Network) -> frozenset[frozenset[str]]:
        ends = zip(map(str.lower, network.sources), map(str.lower, network.targets), strict=True)
        return frozenset(map(frozenset, ends))

    tables = [file for file in files if file.format in ("csv", "xlsx", "xls") and file.networks]
    folders = {file.folder for file in tables}
    known: dict[str, dict[object, File]] = defaultdict(dict)
    for file in files:
        if file.format == "opendss" and file.folder in folders:
            known[file.folder].update((edges(n), file) for n in file.networks if n.sources)
    for file in tables:
        if file.folder in known:
            networks, file.networks = file.networks, []
            for network in networks:
                if master := known[file.folder].get(edges(network)):
                    file.warn(f"Left out a network that {quoted(master.name)} holds too.")
                else:
                    file.networks.append(network)


def warn_of_copies(files: list[File]) -> None:
    """A backup, or one grid in two scenarios. Both count, as only the user can tell."""
    first: dict[object, File] = {}
    for file in files:
        marks: list[object] = [file.data] if file.networks else []
        marks += [
            (*network.sources, *network.targets)
            for network in file.networks
            if len(network.sources) >= _FEWEST_TELLING
        ]
        for mark in marks:
            if (other := first.setdefault(mark, file)) is not file:
                file.warn(f"It repeats a network of {quoted(other.name)}, and both were counted.")
