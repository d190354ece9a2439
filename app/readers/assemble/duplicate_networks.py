"""Networks that an upload holds twice."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.core.network import Network, tops
from app.readers.assemble.reach import neighbours_of
from app.readers.context import File

_FEWEST_TELLING = 30
"""Edges. Smaller networks may be alike by chance, so more than their shape must agree."""
_MOST_RIVALS = 50


@dataclass(eq=False)
class _Print:
    """What one network has in every format."""

    file: File
    network: Network
    names: int
    """A hash of its edges, by the names of their buses."""
    shape: int
    """A hash of its cleaned tree, whatever the names and the order."""
    metres: float
    """NaN if it has no lengths."""

    @property
    def keys(self) -> list[object]:
        """Under which a copy would be found, the most telling first."""
        return [("names", self.names), (self.shape, f"{self.metres:.1f}"), self.shape]


def drop_copies_in_other_formats(files: list[File]) -> None:
    """Published data often has a grid in several formats. The fullest copy counts, once."""
    files = [file for file in files if file.networks]
    if len(set(map(_format, files))) < 2:
        return
    by_key: dict[object, deque[_Print]] = defaultdict(deque)
    matched: set[tuple[_Print, tuple[str | None, str]]] = set()
    for file in sorted(files, key=_detail, reverse=True):
        prints, kept = [_print(file, network) for network in file.networks], []
        originals: Counter[File] = Counter()
        # A large network that is a copy is the evidence that the small ones beside it are too.
        for this in sorted(prints, key=lambda item: -len(item.network.sources)):
            for other in (other for key in this.keys for other in _in_turn(by_key[key])):
                if (other, _format(file)) not in matched and _is_copy(this, other, originals):
                    matched.add((other, _format(file)))
                    originals[other.file] += 1
                    break
            else:
                kept.append(this)
        for this in kept:
            for key in this.keys:
                by_key[key].append(this)
        wanted = {id(this.network) for this in kept}
        file.networks = [network for network in file.networks if id(network) in wanted]
        for original, count in originals.items():
            what = "a network" if count == 1 else f"{count:,} networks"
            file.warn(f"Left out {what} that {quoted(original.name)} holds too.")


def warn_of_copies(files: list[File]) -> None:
    """A backup, or one grid in two scenarios. Both count, as only the user can tell."""
    first: dict[object, File] = {}
    for file in files if len(files) > 1 else ():
        # A master script is the same in every folder, whatever the lines that it redirects to.
        sizes = tuple(len(network.sources) for network in file.networks)
        marks: list[object] = [(file.data, sizes)] if file.networks else []
        marks += [
            (*network.sources, *network.targets)
            for network in file.networks
            if len(network.sources) >= _FEWEST_TELLING
        ]
        for mark in marks:
            if (other := first.setdefault(mark, file)) is not file:
                file.warn(f"It repeats a network of {quoted(other.name)}, and both were counted.")


def _in_turn(prints: deque[_Print]) -> Iterator[_Print]:
    """A few, from where the last search stopped. Thousands of small networks have one shape."""
    for _ in range(min(len(prints), _MOST_RIVALS)):
        prints.rotate(-1)
        yield prints[-1]


def _format(file: File) -> tuple[str | None, str]:
    """A tool may write both JSON and workbooks."""
    return file.format, "" if file.format in ("csv", "opendss") else file.suffix


def _detail(file: File) -> tuple[bool, ...]:
    parts = ("loads", "lengths_m", "cables", "transformer", "load_data")
    known = [any(getattr(network, part) for network in file.networks) for part in parts]
    return *known, file.is_circuit


def _is_copy(this: _Print, other: _Print, originals: Counter[File]) -> bool:
    if _format(this.file) == _format(other.file):
        return False
    is_large = len(this.network.sources) >= _FEWEST_TELLING
    same_length = math.isclose(this.metres, other.metres, rel_tol=0.001)
    may_agree = same_length or math.isnan(this.metres + other.metres)
    is_twin = originals[other.file] > 0 or this.file.title == other.file.title
    if this.names == other.names and this.network.sources:
        return is_large or may_agree or this.file.folder == other.file.folder
    if this.shape != other.shape or not may_agree:
        return False
    return is_twin or (is_large and (same_length or _is_branched(this.network)))


def _is_branched(network: Network) -> bool:
    """A long cable to a few consumers has many edges, but a shape that others have too."""
    return len(network.loads or ()) >= _FEWEST_TELLING / 2


def _print(file: File, network: Network) -> _Print:
    checkpoint()
    ends = zip(map(str.casefold, network.sources), map(str.casefold, network.targets), strict=True)
    names = hash(frozenset(map(frozenset, ends)))
    known = [metres for metres in network.lengths_m or () if not math.isnan(metres)]
    return _Print(file, network, names, _shape(network), sum(known) or math.nan)


def _shape(network: Network) -> int:
    neighbours = neighbours_of(network.sources, network.targets)
    root = network.root or next(iter(tops(network.sources, network.targets)), "")
    order, parent = [root], {root: root}
    for bus in order:
        for other in neighbours.get(bus, ()):
            if other not in parent:
                parent[other] = bus
                order.append(other)
    leaf = hash(())
    below: dict[str, list[int]] = defaultdict(list)
    for bus in network.loads or ():
        below[bus].append(leaf)
    shape = 0
    for bus in reversed(order):
        if (offspring := below.pop(bus, [])) or network.loads is None:
            shape = offspring[0] if len(offspring) == 1 else hash(tuple(sorted(offspring)))
            below[parent[bus]].append(shape)
    return shape
