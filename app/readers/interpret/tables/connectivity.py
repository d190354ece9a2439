"""How many connected pieces and loops some edges make: the evidence for most of our inferences."""

from collections.abc import Hashable, Iterable

from app.core.budget import checkpoint


class Pieces:
    """A union-find structure. An edge that repeats another, or ends where it starts, is a loop."""

    def __init__(self, edges: Iterable[tuple[Hashable, Hashable]] = ()) -> None:
        self.parents: dict[Hashable, Hashable] = {}
        self.joins = 0
        self.loops = 0
        for step, (a, b) in enumerate(edges):
            if not step % 4096:
                checkpoint()
            self.add(a, b)

    @property
    def count(self) -> int:
        return len(self.parents) - self.joins

    def piece_of(self, bus: Hashable) -> Hashable:
        parents = self.parents
        parent = parents.setdefault(bus, bus)
        while parent != bus:
            parents[bus] = grandparent = parents[parent]
            bus, parent = grandparent, parents[grandparent]
        return bus

    def add(self, a: Hashable, b: Hashable) -> None:
        first, second = self.piece_of(a), self.piece_of(b)
        if first == second:
            self.loops += 1
        else:
            self.parents[second] = first
            self.joins += 1
