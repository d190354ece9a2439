"""A MATPOWER case file. Version 2 has the fields of one structure, and version 1 plain variables.

Our own export adds two matrices: `length_m`, with a row a branch, and `parts_mw`, whose first
column is each bus's load without its PV and its charger.
"""

import math
import re
from functools import partial

from app.core.errors import InputError, listed, quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.tools.matpower.case import Branch, Bus, Case, read_case
from app.readers.interpret.tools.matpower.variables import CASE_FIELDS, Variables, variables_of
from app.readers.open.text import decode

_BUS_FIELD = re.compile(r"(?:^|;)[ \t]*+\w++\.bus[ \t]*+=[ \t]*+(\[)?", re.MULTILINE)
_BUS_VARIABLE = re.compile(r"^[ \t]*+bus[ \t]*+=[ \t]*+\[", re.MULTILINE)
_FEWEST_COLUMNS = {"bus": 10, "branch": 11, "gen": 8}
_FIX = "Correct it, or save the case again with savecase."

Row = list[float | None]


def matches(file: File, start: str) -> bool:
    if file.suffix == ".m":
        is_version_1 = "baseMVA" in start and _BUS_VARIABLE.search(start)
        return bool(is_version_1 or _BUS_FIELD.search(start) or ".baseMVA" in start)
    return file.suffix in ("", ".txt") and any(m[1] for m in _BUS_FIELD.finditer(start))


def read(file: File, context: ReadContext) -> None:
    text = decode(file, context.options.encoding)
    context.allowance(200, "bytes in a MATPOWER case").spend(len(text), file)
    variables = variables_of(file, text, context)
    buses = [name for name in variables.lines if name.rpartition(".")[2] == "bus"]
    # A structure outranks the plain variables that its fields may have been made from.
    prefix = max(buses, key=lambda name: "." in name, default="bus").removesuffix("bus")
    script = _Script(file, variables, prefix)
    if not script.has_matrix("bus"):
        file.is_claimed = True
        say = file.warn if buses else file.note
        say("Left out: it is a program, which is never run. Send the case that savecase writes.")
        return
    base = script.rows("baseMVA")
    case = Case(
        base[0][0] if base else None,
        script.buses(),
        script.branches(),
        {row[0]: row[5] for row in script.rows("gen") if (row[7] or 0) > 0},
    )
    context.edges.spend(len(case.branches), file)
    script.warn_of_skipped_lines()
    read_case(file, file.title, case, context)


class _Script:
    def __init__(self, file: File, variables: Variables, prefix: str) -> None:
        self.file, self.variables, self.prefix = file, variables, prefix

    def has_matrix(self, field: str) -> bool:
        name = self.prefix + field
        return name in self.variables.values or self.variables.unknown.get(name, ("", False))[1]

    def error(self, field: str, row: int | None, message: str, code: str) -> InputError:
        name = self.prefix + field
        where = ("line", self.variables.lines.get(name, 1)) if row is None else ("row", row)
        return self.file.error(message, code, "matrix", name, *where)

    def rows(self, field: str) -> list[Row]:
        """With None for what is not a finite number."""
        name, is_needed = self.prefix + field, field in ("bus", "branch")
        if (matrix := self.variables.values.get(name)) is None or not matrix.size:
            if not is_needed:
                return []
            obstacle, _ = self.variables.unknown.get(name, ("", False))
            cause = (
                f"cannot be read as numbers, at {quoted(obstacle)}" if obstacle else "is missing"
            )
            raise self.error(field, None, f"it {cause}. {_FIX}", "matpower_syntax")
        if matrix.shape[1] < (fewest := _FEWEST_COLUMNS.get(field, 1)):
            if not is_needed:
                return []
            message = f"it has {matrix.shape[1]} columns, and needs at least {fewest}. {_FIX}"
            raise self.error(field, None, message, "bad_shape")
        return [[x if math.isfinite(x) else None for x in row] for row in matrix[:, :11].tolist()]

    def first_column(self, field: str, count: int) -> Row | None:
        """Of a matrix that has a row for each bus or branch."""
        rows = self.rows(field)
        return [row[0] for row in rows] if len(rows) == count else None

    def buses(self) -> list[Bus]:
        rows = self.rows("bus")
        loads = self.first_column("parts_mw", len(rows))
        return [
            Bus(
                partial(self.error, "bus", at + 1),
                number=row[0],
                kind=row[1],
                mw=loads[at] if loads else row[2],
                mvar=row[3],
                kv=row[9],
                pu=row[7],
                shunt=complex(row[4] or 0, row[5] or 0) if loads else 0j,
            )
            for at, row in enumerate(rows)
        ]

    def branches(self) -> list[Branch]:
        rows = self.rows("branch")
        lengths = self.first_column("length_m", len(rows))
        return [
            Branch(
                partial(self.error, "branch", at + 1),
                start=row[0],
                end=row[1],
                r=row[2],
                x=row[3],
                mva=row[5],
                ratio=row[8],
                closed=bool(row[10]),
                metres=lengths[at] if lengths else None,
            )
            for at, row in enumerate(rows)
        ]

    def warn_of_skipped_lines(self) -> None:
        """Only those that follow the matrices can change them."""
        names = {self.prefix + field for field in CASE_FIELDS}
        first = self.variables.lines[self.prefix + "bus"]
        lines = [
            line
            for line, name in self.variables.skipped
            if name in names or (name == self.prefix[:-1] and line > first)
        ]
        if lines:
            self.file.warn(
                f"The statement(s) on line {listed(sorted(set(lines)), 5)} change the case, but "
                "are more than plain arithmetic and were not applied. Send the case that "
                "savecase writes."
            )
