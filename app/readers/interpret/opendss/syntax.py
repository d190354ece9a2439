"""The words of the OpenDSS language: statements, parameters, lists and numbers."""

import math
import operator
import re
from collections.abc import Callable, Iterator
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
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "sqr": lambda x: x * x,
    "inv": lambda x: 1 / x,
}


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
    stack: list[float] = []
    try:
        for word in value.lower().replace(",", " ").split():
            if word in _BINARY:
                right = stack.pop()
                stack.append(_BINARY[word](stack.pop(), right))
            elif word in _UNARY:
                stack.append(_UNARY[word](stack.pop()))
            else:
                stack.append(math.pi if word == "pi" else float(word))
    except (ArithmeticError, IndexError, ValueError):
        return None
    return stack[-1] if stack and math.isfinite(stack[-1]) else None
