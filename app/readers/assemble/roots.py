"""Where a network starts when nothing says so, and the likeliest cause when that is unclear."""

import re
from collections import Counter
from collections.abc import Callable

from app.core.errors import InputError, listed, quoted
from app.core.network import tops
from app.readers.assemble.inventory import Inventory
from app.readers.assemble.reach import islands, neighbours_of
from app.readers.context import File
from app.readers.options import ReadOptions

_PHASE_SUFFIX = re.compile(r"(?:\.[0-4])+$|\.[abc]{1,3}n?$", re.IGNORECASE)
_LIKE_A_ROOT = re.compile(
    r"tra[fn]|xf|^t[xr]?[\W_]*\d*$|sub|stat|busbar|source|root", re.IGNORECASE
)
_NAME_THE_ROOT = 'Name the transformer\'s bus as "root", or in a table of roots or transformers.'

_SLIPS: list[tuple[Callable[[str], str], str]] = [
    (
        lambda bus: _PHASE_SUFFIX.sub("", bus),
        'differ only in a phase suffix. Remove the suffixes, or set "phase_suffixes" to true',
    ),
    (str.casefold, "differ only in case. Spell each bus in one way"),
    (
        lambda bus: re.sub(r"(?<!\d)0+(?=\d)|\.0+$", "", bus),
        "differ only in zeros, which a spreadsheet adds and drops. Spell each bus in one way",
    ),
    (
        lambda bus: "".join(filter(str.isalnum, bus)).casefold(),
        "differ only in spaces or punctuation. Spell each bus in one way",
    ),
]
"""A spelling under which two ids are one bus, and what to say of them."""


def roots_by_direction(file: File, inventory: Inventory, options: ReadOptions) -> list[str]:
    """The buses that no line points to. Several are refused, unless they are to be split."""
    if inventory.open_lines:
        # A part behind an open switch has a top of its own, which is no root.
        starts, ends = zip(*inventory.open_lines, strict=True)
        if len(found := tops([*inventory.starts, *starts], [*inventory.ends, *ends])) == 1:
            return found
    found = tops(inventory.starts, inventory.ends)
    if len(found) <= 1:
        return []
    joined = len(found) - len(_pieces(inventory, found))
    # Two transformers may feed one mesh, but a root every few buses means edges that point either
    # way. Unless meshes are cut, that would end in a refusal that blames loops.
    is_undirected = joined >= 3 and 10 * joined > len(inventory.starts)
    if not options.split_roots or (is_undirected and not options.split_meshes):
        cause = _likeliest_cause(inventory, found)
        place = inventory.locate(found[1]) if inventory.locate else ()
        raise file.error(f"network {quoted(inventory.name)} {cause}", "several_roots", *place)
    if slip := _misspelling(inventory, found):
        file.warn(f"Network {quoted(inventory.name)} was split, but the ids {slip}.")
    elif is_undirected:
        file.joined_roots += len(found)
    return found


def no_root(file: File, inventory: Inventory) -> InputError:
    buses = list(dict.fromkeys([*inventory.starts, *inventory.ends]))
    return file.error(
        f"nothing says where network {quoted(inventory.name)} is fed, and its lines have no "
        f"direction. {_NAME_THE_ROOT} It may be one of {listed(_candidates(buses) or buses, 3)}.",
        "no_root",
    )


def _likeliest_cause(inventory: Inventory, found: list[str]) -> str:
    if slip := _misspelling(inventory, found):
        return f"falls apart, as the ids {slip}."
    pieces = _pieces(inventory, found)
    no_edge = f"no edge points to {listed(found)}"
    if len(pieces) < len(found):
        likely = _candidates([*inventory.starts, *inventory.ends])
        return (
            f"gives no root, and its edges do not all point away from one: {no_edge}, and edges "
            f"join these to each other. {_NAME_THE_ROOT}"
            + (f" It may be {listed(likely, 3)}." if likely else "")
        )
    (main, most), *others = pieces.most_common()
    if most >= 4 * sum(size for _, size in others):
        return (
            f"has {len(found):,} possible roots, as {no_edge}. Nearly all of it hangs from "
            f"{quoted(main)}, so an edge to the others is probably missing, misspelt or open. Add "
            f'it, or set "root" to {quoted(main)} to leave them out. Only if each is a '
            'transformer, set "several_roots" to "split".'
        )
    return (
        f"is in {len(found):,} separate pieces, each with a possible root, as {no_edge}. If each "
        'is a transformer, set "several_roots" to "split". If it is one network, add the edges '
        'that join the pieces, or name the transformer\'s bus as "root".'
    )


def _pieces(inventory: Inventory, found: list[str]) -> Counter[str]:
    """The number of buses in each connected piece, under its first top."""
    return Counter(islands(neighbours_of(inventory.starts, inventory.ends), found).values())


def _misspelling(inventory: Inventory, found: list[str]) -> str | None:
    """A top is no root if an edge points to it under another spelling."""
    for spell, advice in _SLIPS:
        wanted = {spell(bus[:200]): bus for bus in found}
        pairs = {wanted[key]: bus for bus in inventory.ends if (key := spell(bus[:200])) in wanted}
        if pairs and 2 * len(pairs) >= len(found) - 1:
            top, fed = next(iter(pairs.items()))
            return f"{quoted(top)} and {quoted(fed)} {advice}"
    return None


def _candidates(buses: list[str]) -> list[str]:
    return [bus for bus in dict.fromkeys(buses) if _LIKE_A_ROOT.search(bus[:200])]
