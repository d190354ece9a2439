"""A table: a sheet, what its rows are, and the columns that have a role."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

from app.core.errors import InputError, quoted
from app.readers.context import File
from app.readers.interpret.vocabulary import lists_open_points, stem_of, subject_of, words, words_in
from app.readers.open.sheet import Sheet, title_of
from app.readers.options import Kind, Role, TableOptions


@dataclass
class Header:
    cells: list[str] = field(default_factory=list)
    """As the file spells them, with the rows of a tall header joined. Empty if there is none."""
    positions: dict[Role, int] = field(default_factory=dict)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    """The sheet's rows that it was made from."""
    groupings: dict[str, int] = field(default_factory=dict)
    """The columns that could tell networks apart, by their term, with the widest first."""
    more_lengths: list[int] = field(default_factory=list)
    """The columns that add to that of `length`."""

    def name(self, role: Role) -> str:
        return self.name_at(self.positions[role]) if role in self.positions else role

    def name_at(self, position: int) -> str:
        return "".join(self.cells[position : position + 1]) or str(position + 1)


@dataclass(eq=False)
class Table:
    source: Sheet
    kind: Kind | None
    """None while we do not know what it holds, and once it is left out."""
    header: Header
    options: TableOptions = field(default_factory=TableOptions)
    """The user's, with the roles given for all tables among its columns."""
    columns: dict[Role, list[str]] = field(default_factory=dict)
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    """Of the rows in `columns`, as the sheet counts them."""
    item: str | None = None
    """What `numbers` counts, if not the lines of a text or the rows of a sheet."""
    inferred: bool = False
    dismissed: bool = False
    """Whether it was left out on purpose, with a note of why."""
    geometry_m: list[float] | None = None
    """Each row's length as drawn, for where no column gives one."""
    shapes: Any = None
    """The geometry of a GIS layer."""
    joins_all: bool = False
    """Whether its bus ids are those of all such tables beside it, which then are one whole."""
    has_exact_ids: bool = False
    """Whether its format declares its ids, so that none is a slip or a placeholder."""

    @property
    def has_edges(self) -> bool:
        return self.kind in ("edges", "switches") and {"from", "to"} <= self.columns.keys()

    @property
    def file(self) -> File:
        return self.source.file

    @property
    def sheet(self) -> str | None:
        return self.source.name

    @property
    def title(self) -> str:
        return self.source.title

    @cached_property
    def subject(self) -> str | None:
        """What the table's name says it holds."""
        return subject_of(self.title)

    @property
    def lists_open_points(self) -> bool:
        return lists_open_points(self.title)

    @cached_property
    def stem(self) -> str:
        """What is left of the table's name without words such as "edges" or "loads"."""
        parts = words_in(self.sheet or "")
        is_blank = len(parts) <= 2 and any(word in words("titles", "blank") for word in parts[:1])
        return stem_of(f"{title_of(self.file, None)} {'' if is_blank else self.sheet or ''}")

    def is_free(self, role: Role) -> bool:
        """Whether the user has left it to us which column has this role."""
        return role not in self.options.columns

    def cells_at(self, position: int) -> list[str]:
        """A column by its position. This reads the sheet again."""
        found = {n: row[position].strip() for n, row in self.source.rows() if position < len(row)}
        return [found.get(number, "") for number in self.numbers]

    def drop(self, role: Role) -> None:
        self.columns.pop(role, None)
        self.header.positions.pop(role, None)

    def keep(self, wanted: Sequence[bool]) -> None:
        if not all(wanted):
            self.take(list(compress(range(len(wanted)), wanted)))

    def take(self, rows: Sequence[int]) -> None:
        """Keep these rows, in this order. One may be given several times."""
        self.columns = {role: [cells[at] for at in rows] for role, cells in self.columns.items()}
        self.numbers = array("q", [self.numbers[at] for at in rows])
        if self.geometry_m is not None:
            self.geometry_m = [self.geometry_m[at] for at in rows]

    def error(self, message: str, code: str, row: int, role: Role | None = None) -> InputError:
        """About the table's `row`, counted from 0 below the header."""
        column = ("column", self.header.name(role)) if role else ()
        return self.file.error(message, code, *self.place(self.numbers[row]), *column)

    def place(self, number: int) -> tuple[str | int, ...]:
        if self.item is None:
            return self.source.place(number)
        return (*(() if self.sheet is None else ("layer", self.sheet)), self.item, number)

    def note(self, message: str, *, warn: bool = False) -> None:
        what = "Sheet" if self.item is None else "Layer"
        prefix = "" if self.sheet is None else f"{what} {quoted(self.sheet)}: "
        (self.file.warn if warn else self.file.note)(prefix + message)

    def dismiss(self, reason: str, *, warn: bool = True) -> None:
        self.kind, self.dismissed = None, True
        what = "Left out" if self.sheet is None else f"Left out the sheet {quoted(self.sheet)}"
        (self.file.warn if warn else self.file.note)(f"{what}, as {reason}")
