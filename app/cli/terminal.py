"""Results go to stdout and messages to stderr, and neither carries a control character."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from app.cli.wording import reword

if TYPE_CHECKING:
    from pydantic import BaseModel


def show(lines: Iterable[str]) -> None:
    for line in lines:
        _write(line, sys.stdout)


def say(message: str) -> None:
    try:
        _write(message, sys.stderr)
    except OSError:  # work goes on though nobody reads its messages
        drop(sys.stderr)


def drop(stream: TextIO | None) -> None:
    """Python flushes a stream as it exits, which would fail again, or wait for a stalled reader."""
    if stream in (sys.__stdout__, sys.__stderr__) and stream is not None:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {reword(warning, click.get_current_context())}")


def json_of(response: "BaseModel") -> str:
    """In ASCII, so that it is safe on a terminal and survives any redirection."""
    return json.dumps(response.model_dump(mode="json"), indent=2) + "\n"


def show_json(response: "BaseModel") -> None:
    click.echo(json_of(response), nl=False)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> list[str]:
    """`align` has "<" or ">" for each column."""
    cells = [[_escaped(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, align, widths, strict=True)).rstrip()
        for row in cells
    ]


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def working(message: str) -> None:
    """Tell a person who is watching why nothing happens for a while."""
    if is_terminal(sys.stderr):
        say(message)


@contextmanager
def progress(total: int, *, wanted: bool) -> Iterator[Callable[[int], None]]:
    """A function that advances a bar on stderr, which is drawn only on a terminal."""
    if not (wanted and is_terminal(sys.stderr)):
        yield lambda _steps: None
        return
    with click.progressbar(length=total, label="Grids", show_pos=True, file=sys.stderr) as bar:
        yield bar.update


def _write(line: str, stream: TextIO | None) -> None:
    if stream is not None:
        encoding = stream.encoding or "ascii"
        click.echo(_escaped(line).encode(encoding, "backslashreplace").decode(encoding), stream)


def _escaped(text: str) -> str:
    """Names come from files, and could otherwise move the cursor or start a line of their own."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
