"""The errors that a user can cause. Anything else that escapes is a bug."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong: where in the request, the cause and its fix, and a stable code."""

    loc: Place
    msg: str
    type: str


class GridgroveError(Exception):
    """A refusal, with every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return " ".join(problem.msg for problem in self.problems)

    @classmethod
    def at(cls, loc: Iterable[str | int], msg: str, code: str) -> Self:
        return cls(Problem(tuple(loc), msg, code))

    def under(self, *prefix: str | int) -> Self:
        """The same error, with its places taken as relative to `prefix`."""
        return type(self)(*(replace(p, loc=(*prefix, *p.loc)) for p in self.problems))


class InputError(GridgroveError):
    """The input is wrong, or asks for something impossible."""


class TooLargeError(GridgroveError):
    """The input, or the work that it asks for, is over a stated limit."""


class UnknownModelError(GridgroveError):
    """No preset or cached model has this name."""


def listed(names: Sequence[object], most: int = 8) -> str:
    """Names for a message: quoted, and cut to a readable length."""
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def quoted(name: object) -> str:
    """A user's text for a message: on one line, with control characters escaped."""
    text = str(name)
    return repr(text if len(text) <= 120 else text[:117] + "...")
