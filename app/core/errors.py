"""The errors that a user can cause. Anything else that escapes is a bug."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

Place = tuple[str | int, ...]
T = TypeVar("T")
R = TypeVar("R")

MOST_REPORTED = 20
"""Of the problems or warnings in one response."""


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


def for_each(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """The work's result for every item, or one error with the problems of all of them."""
    results: list[R] = []
    problems: list[Problem] = []
    for item in items:
        try:
            results.append(work(item))
        except InputError as error:
            problems += error.problems
            if len(problems) >= MOST_REPORTED:
                break
    if problems:
        raise InputError(*problems)
    return results


def listed(names: Sequence[object], most: int = 8) -> str:
    """Names for a message: quoted, and cut to a readable length."""
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def quoted(name: object) -> str:
    """A user's text for a message: on one line, with control characters escaped."""
    text = str(name)
    return repr(text if len(text) <= 120 else text[:117] + "...")
