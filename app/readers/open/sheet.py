"""A sheet: rows of text cells, from a text file, a workbook or a web page."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from app.readers.context import File

Row = tuple[int, list[str]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""

TOP_ROWS = 50
MOST_COLUMNS = 1000


class Number(str):
    """A cell that a workbook stores as a number, so that its point is beyond doubt."""

    __slots__ = ()

    def strip(self, chars: str | None = None, /) -> str:
        return self


@dataclass(frozen=True)
class Merged:
    """Cells that show as one. Only the first holds the value."""

    rows: range
    """By their numbers."""
    columns: range
    """Counted from 0."""


@dataclass(eq=False)
class Sheet:
    file: File
    name: str | None
    """None for a text file."""
    format: str
    rows: Callable[[], Iterator[Row]]
    """The rows that hold something. Each call starts at the top again."""
    top: list[Row]
    """The first of them. They are there even if the file turns out to be faulty further down."""
    separator: str | None = None
    hidden: bool = False
    merged: list[Merged] = field(default_factory=list)

    @property
    def title(self) -> str:
        return title_of(self.file, self.name)

    def place(self, number: int) -> tuple[str | int, ...]:
        """Of a row, for `File.error`."""
        return ("line", number) if self.name is None else ("sheet", self.name, "row", number)


def title_of(file: File, sheet: str | None) -> str:
    return sheet or file.title.rpartition("/")[2]


def text_of(value: object) -> str:
    """A typed cell or attribute as text: the number 8.0 is "8"."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return Number(int(value) if value.is_integer() and abs(value) < 1e21 else value)
    return "" if value is None or isinstance(value, list | dict) else str(value)
