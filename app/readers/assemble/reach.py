"""Which buses the lines connect."""

from collections.abc import Iterable

from app.core.budget import checkpoint

Neighbours = dict[str, list[str]]


def neighbours_of(starts: Iterable[str], ends: Iterable[str]) -> Neighbours:
    neighbours: Neighbours = {}
    for a, b in zip(starts, ends, strict=True):
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    checkpoint()
    return neighbours


def nearest(
    neighbours: Neighbours, starts: Iterable[str], owners: dict[str, str] | None = None
) -> dict[str, str]:
    """Give each bus that has no owner yet to the nearest of `starts`, counting lines."""
    owners = {} if owners is None else owners
    queue = [bus for bus in dict.fromkeys(starts) if bus not in owners]
    owners.update((bus, bus) for bus in queue)
    for step, bus in enumerate(queue, 1):
        if not step % 4096:
            checkpoint()
        for other in neighbours.get(bus, ()):
            if other not in owners:
                owners[other] = owners[bus]
                queue.append(other)
    return owners


def islands(neighbours: Neighbours, starts: Iterable[str]) -> dict[str, str]:
    """For each bus that any of `starts` reaches, the first of them that does."""
    owners: dict[str, str] = {}
    for bus in starts:
        if bus not in owners:
            checkpoint()
            nearest(neighbours, [bus], owners)
    return owners
