"""Marks of a phase at the start or in the middle of a load's name, as in "phA_house7"."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_AS_PHASES = str.maketrans("123rstuvw", "abcabcabc")
_LETTERS = "(?:ab|bc|ca|ac|[abcrstuvw])"
_MARK = re.compile(
    rf"(?:phase|fase|ph|leg)[\W_]?(?P<spelt>{_LETTERS}|[123](?!\d))"
    r"|(?<![a-z])[lp](?P<numbered>\d+)"
    rf"|(?<![a-z])(?P<bare>{_LETTERS})n?(?![^\W_])"
)


class Mark(NamedTuple):
    stem: str
    """The name, with a star in place of the mark."""
    form: str
    """ "spelt" as in "phA", "numbered" as in "L1", or "bare" as in "A"."""
    is_own: bool
    """Whether it names the phases that the load is on."""


def marks_in(name: str, phases: str) -> Iterator[Mark]:
    for match in _MARK.finditer(name):
        form = str(match.lastgroup)
        stem = f"{name[: match.start()]}*{name[match.end() :]}"
        yield Mark(stem, form, names_phases(match[form], phases))


def names_phases(mark: str, phases: str) -> bool:
    """A load between two phases may be named for the first of them."""
    named = "".join(sorted(mark.translate(_AS_PHASES)))
    return phases in (named, {"a": "ab", "b": "bc", "c": "ac"}.get(named))
