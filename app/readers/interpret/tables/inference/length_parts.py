"""An edge that runs partly overhead and partly underground may have a length for each."""

from app.core.errors import quoted
from app.readers.interpret.tables.inference import evidence
from app.readers.interpret.tables.layout.rows import assign
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES
from app.readers.interpret.vocabulary import key, words, words_in


def infer_length_parts(table: Table) -> None:
    """Unless another column has the whole length."""
    header = table.header
    if not table.is_free("length") or table.geometry_m is not None:
        return
    whole = [header.positions["length"]] if "length" in header.positions else []
    lengths = [at for at in (*whole, *evidence.unused(table)) if _is_length(header.name_at(at))]
    overhead, underground, cabled = (
        [at for at in lengths if _has(header.name_at(at), "parts", name)]
        for name in ("overhead", "underground", "cabled")
    )
    below = [at for at in underground or cabled if at not in overhead]
    if len(overhead) == len(below) == 1 and {*whole} <= {*overhead, *below}:
        assign(table, "length", below[0])
        header.more_lengths = overhead
        first, second = (quoted(header.name_at(at)) for at in (*below, *overhead))
        # A "cable length" may be the whole, of which the overhead length is a part.
        table.note(
            f'Each length is the sum of {first} and {second}. If that is wrong, set "columns".',
            warn=not underground,
        )


def _is_length(header: str) -> bool:
    parts = words_in(header)
    if "/" in header or not words("hints", "not_lengths").keys().isdisjoint(parts):
        return False
    has_unit = bool(parts) and parts[-1] in METRES.keys() - {"mm", "in"}
    return has_unit or _has(header, "doubts", "length")


def _has(header: str, section: str, name: str) -> bool:
    parts, whole = words_in(header), key(header)
    return any(word in (whole if len(word) >= 5 else parts) for word in words(section, name))
