"""The words of the OpenDSS language: statements, parameters, lists and numbers."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

from app.readers.context import File
from app.readers.open.text import lines

Parameter = tuple[str, str]
"""A name in lower case, which is empty if the value was given by position, and the value."""

_PARAMETER = re.compile(
    r"""
    \s*+(?:
        (?:!|//).*
      | (?:((?:[^\s,=!/"'(\[{]|/(?!/))(?:[^\s,=!/]++|/(?!/))*+)\s*+=\s*+)?
        (?: "([^"]*+)"? | '([^']*+)'? | \(([^)]*+)\)? | \[([^\]]*+)\]? | \{([^}]*+)\}?
          | ((?:[^\s,=!/]++|/(?!/))*+) )
        \s*+[,=]?
    )""",
    re.VERBOSE,
)
_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "sqr": lambda x: x * x,
    "inv": lambda x: 1 / x,
    "ln": math.log,
    "log10": math.log10,
    "exp": math.exp,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "tan": lambda degrees: math.tan(math.radians(degrees)),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
}
_SIMPLE_PATTERN = re.compile(r"(?:(?:[\w.#@:/ -]|\\[dw.\-_]|\[\^?\w(?:\w|-\w)*\])[*+?]?|[\^$|])+")


def statements(file: File, text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not a comment, with its number.

    As in OpenDSS, a block comment starts at the start of a line, and takes its last line whole.
    """
    in_block = False
    for number, raw in enumerate(lines(file, text, longest=len(text)), 1):
        line = raw.strip()
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
        elif line and not line.startswith(("!", "//")):
            yield number, "~ " + line[1:] if line[0] == "~" else line


def parameters(line: str) -> Iterator[Parameter]:
    """Up to a comment. Like OpenDSS, callers stop at the first empty value."""
    for match in _PARAMETER.finditer(line):
        if match.lastindex is None:
            return
        yield (match[1] or "").lower(), match[match.lastindex].strip()


def items(value: str) -> list[str]:
    """The members of a list such as [a, "b c" d]."""
    return [item for _, item in parameters(value[:10_000]) if item]


@lru_cache(maxsize=4096)
def expand(word: str, names: tuple[str, ...]) -> int | None:
    """The index of the name that `word` is, or else of the first that it abbreviates."""
    if word in names:
        return names.index(word)
    return next((at for at, name in enumerate(names) if word and name.startswith(word)), None)


def is_yes(value: str) -> bool:
    return value[:1].lower() in ("y", "t")


def number(value: str) -> float | None:
    """A number, or arithmetic in reverse Polish notation such as "0.4 3 sqrt /"."""
    with suppress(ValueError):
        return plain if math.isfinite(plain := float(value)) else None
    stack: list[float] = []
    try:
        for word in value.lower().replace(",", " ").split():
            if word in _BINARY:
                right = stack.pop()
                stack.append(_BINARY[word](stack.pop(), right))
            elif word in _UNARY:
                stack.append(_UNARY[word](stack.pop()))
            elif word == "swap":
                stack += [stack.pop(), stack.pop()]
            elif word in ("rollup", "rolldn"):
                stack = [*stack, stack[-1]] if word == "rollup" else stack[:-1]
            else:
                stack.append(math.pi if word == "pi" else float(word))
    except (ArithmeticError, IndexError, ValueError):
        return None
    return stack[-1] if stack and math.isfinite(stack[-1]) else None


def simple_pattern(pattern: str) -> tuple[re.Pattern[str], int] | None:
    """A regular expression and its number of repeats. A richer one could take exponential time."""
    repeats = sum(map(pattern.count, "*+?"))
    if len(pattern) <= 1000 and repeats <= 2 and _SIMPLE_PATTERN.fullmatch(pattern):
        with suppress(re.error):
            return re.compile(pattern, re.IGNORECASE), repeats
    return None
