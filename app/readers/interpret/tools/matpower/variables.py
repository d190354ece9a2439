"""The numbers that a case file gives its variables.

Many distribution cases list ohms and kW, and convert them below their matrices. So assignments of
plain arithmetic are followed in their order. Loops, conditions and calls are not.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from app.core.arrays import Floats
from app.readers.context import File, ReadContext
from app.readers.interpret.tools.matpower.arithmetic import (
    Expression,
    NotArithmeticError,
    Positions,
)
from app.readers.interpret.tools.matpower.statements import statements

CASE_FIELDS = ("baseMVA", "bus", "branch", "gen")

_INDICES = {
    "idx_bus": "PQ=1 PV=2 REF=3 NONE=4 BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE "
    "VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    "idx_brch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT "
    "QT MU_SF MU_ST ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX",
    "idx_gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
}
"""What these functions return, in order. Each is one more than the last, unless it is given."""
_ASSIGNMENT = re.compile(
    r"(?P<name>[A-Za-z][\w.]*+)\s*+(?P<place>\((?:[=~!<>]=|[^=])*+)?"
    r"(?P<operator>[-+*/]?)=(?!=)(?P<value>.*)",
    re.DOTALL,
)
_EQUALS = re.compile(r"(?<![=~!<>])=(?!=)")
_INDEX_NAMES = re.compile(r"\[([\w\s,~]*+)\]\s*+=\s*+(idx_\w+)(?:\(\))?")
_KEYWORD = re.compile(r"(if|for|parfor|while|switch|try|function|return|end[a-z]*)(?![\w.])")
_TOO_MUCH = "its statements ask for too much arithmetic. Save the case again with savecase."


@dataclass
class Variables:
    values: dict[str, Floats] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    """Where each was last assigned as a whole."""
    unknown: dict[str, tuple[str, bool]] = field(default_factory=dict)
    """For those with no value: what stood in the way, and whether it was in a matrix."""
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """The lines that would change a variable and were not followed, each with that variable."""


def variables_of(file: File, text: str, context: ReadContext) -> Variables:
    found, depth, has_started = Variables(), 0, False
    for line, statement in statements(file, text):
        if keyword := _KEYWORD.match(statement):
            word = keyword[1]
            if not depth and has_started and word in ("function", "return"):
                break
            if word not in ("function", "return"):
                depth = max(0, depth + (-1 if word.startswith("end") else 1))
                _skip(found, statement, line)
        elif statement.startswith("define_constants"):
            for function in _INDICES:
                found.values |= _indices(function)
        elif names := _INDEX_NAMES.fullmatch(statement):
            own = re.findall(r"\w+|~", names[1])
            found.values |= zip(own, _indices(names[2]).values(), strict=False)
        elif assignment := _ASSIGNMENT.match(statement):
            has_started = True
            _assign(found, assignment, line, file, context, is_certain=not depth)
        else:
            _skip(found, statement, line)
    return found


def _skip(found: Variables, statement: str, line: int) -> None:
    """Any name before an equals sign may be changed, as in "[a, b] = f()" or "else a = 1"."""
    targets = " ".join(_EQUALS.split(statement)[:-1])
    for name in dict.fromkeys(re.findall(r"[A-Za-z][\w.]*", targets)):
        found.skipped.append((line, name))
        if name.rpartition(".")[2] not in CASE_FIELDS:
            found.values.pop(name, None)


def _indices(function: str) -> dict[str, Floats]:
    numbers, number = {}, 0
    for item in _INDICES.get(function, "").split():
        name, _, given = item.partition("=")
        number = int(given) if given else number + 1
        numbers[name] = np.array([[number]], dtype=float)
    return numbers


def _assign(
    found: Variables,
    assignment: re.Match[str],
    line: int,
    file: File,
    context: ReadContext,
    *,
    is_certain: bool,
) -> None:
    name, place, operator, text = assignment.groups("")

    def expression(text: str) -> Expression:
        return Expression(text, found.values, lambda steps: context.expand(steps, file, _TOO_MUCH))

    try:
        if not is_certain or operator:
            raise NotArithmeticError(f"{operator}=" if operator else "a condition or a loop")
        value = expression(text).value()
        if not place:
            found.values[name], found.lines[name] = value, line
            found.unknown.pop(name, None)
        elif name in found.values:
            matrix = found.values[name]
            context.expand(matrix.size // 16, file, _TOO_MUCH)
            found.values[name] = _changed(matrix, *expression(place).place_in(matrix), value)
    except NotArithmeticError as error:
        found.skipped.append((line, name))
        is_matrix = text.lstrip().startswith("[")
        if place and name not in found.values:
            return
        is_of_case = name.rpartition(".")[2] in CASE_FIELDS and name in found.values
        if not is_of_case or (is_certain and is_matrix and not place):
            found.values.pop(name, None)
            found.unknown[name], found.lines[name] = (str(error), is_matrix), line


def _changed(matrix: Floats, rows: Positions, columns: Positions, value: Floats) -> Floats:
    """Assigning [] deletes whole rows."""
    if not value.size and len(set(columns.tolist())) == matrix.shape[1]:
        return np.delete(matrix, rows, axis=0)
    shape = len(rows), len(columns)
    if 1 in shape and 1 in value.shape and value.size == len(rows) * len(columns):
        value = value.reshape(shape)
    if value.size != 1 and value.shape != shape:
        raise NotArithmeticError("a matrix of another size")
    changed = matrix.copy()
    changed[np.ix_(rows, columns)] = value
    return changed
