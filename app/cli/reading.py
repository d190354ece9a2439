"""What fit, check and read all say of the files that they have read."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import click

from app.cli import terminal
from app.cli.wording import reword

if TYPE_CHECKING:
    from app.schemas.networks import CleaningSummary
    from app.schemas.reading import FileSummary

_MOST_FILES = 10
_IMPLAUSIBLE = "The result is implausible"


def report(text: Iterable[str], warnings: Sequence[str]) -> None:
    """Warnings follow the results, but one that puts all of them in doubt comes first."""
    grave = [warning for warning in warnings if warning.startswith(_IMPLAUSIBLE)]
    terminal.warn(grave)
    terminal.show(text)
    terminal.warn(warning for warning in warnings if warning not in grave)
    if grave:
        terminal.say("Do not use this result before you have looked into the first warning.")


def files_table(files: Sequence["FileSummary"]) -> Iterator[str]:
    """Those that were left out come first, as they are the ones to look into."""
    context = click.get_current_context()
    shown = sorted(files, key=lambda file: file.format is not None)[:_MOST_FILES]
    yield from terminal.table(
        ["File", "Read as", "Networks", "Notes"],
        (
            [f.name, f.format or "-", _networks(f), reword(" ".join(f.notes), context)]
            for f in shown
        ),
        "<<><",
    )
    if len(files) > len(shown):
        yield f"and {len(files) - len(shown):,} more, which --json lists"


def _networks(file: "FileSummary") -> str:
    """A table of loads, of cable types or of totals is used although it holds no network."""
    return f"{file.networks:,}" if file.networks else "-"


def cleaning_line(cleaning: "CleaningSummary | None") -> Iterator[str]:
    tally = cleaning.model_dump(exclude={"networks_given"}) if cleaning else {}
    if done := [f"{name.replace('_', ' ')} {n:,}" for name, n in tally.items() if n]:
        yield f"Cleaning: {', '.join(done)}"
