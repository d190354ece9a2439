"""The little arithmetic that case files use: matrices, their rows and columns, and + - * / ^.

Nothing is called but the functions listed here, and every matrix is paid for before it is made.
"""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats

Positions = NDArray[np.intp]

_TOKEN = re.compile(
    r"(\s*+)((?:\d++(?:\.(?![*/^])\d*+)?|\.\d++)(?:[eE][-+]?\d++)?|[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+"
    r"|\.[*/^]|\S|$)"
)
_PLAIN_MATRIX = re.compile(r"[-+\d.eE\s;,]*+\]")
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
}  # fmt: skip
_OPERATORS: dict[str, tuple[int, Callable[[Floats, Floats], Floats]]] = {
    "+": (1, np.add), "-": (1, np.subtract),
    "*": (2, np.multiply), ".*": (2, np.multiply), "/": (2, np.divide), "./": (2, np.divide),
    "^": (4, np.power), ".^": (4, np.power),
}  # fmt: skip
"""With how tightly each binds. A sign binds with 3."""
_DEEPEST = 40
_STEPS_PER_TOKEN, _STEPS_PER_CELL = 5, 8


class NotArithmeticError(Exception):
    """The text is more than arithmetic on known numbers. The message says what it holds."""


class Expression:
    """Every value is a matrix, so a number has one row and one column."""

    def __init__(
        self, text: str, variables: Mapping[str, Floats], spend: Callable[[int], None]
    ) -> None:
        self._text, self._variables, self._spend = text, variables, spend
        self._at, self._depth, self._gap, self._token = 0, 0, "", ""
        self._in_matrix = False
        self._last: int | None = None
        """What `end` stands for."""
        self._take()

    def value(self) -> Floats:
        with np.errstate(all="ignore"):
            found = self._range()
        self._expect("")
        return found

    def place_in(self, matrix: Floats) -> tuple[Positions, Positions]:
        """The rows and columns that a text such as "(:, [PD QD])" picks."""
        with np.errstate(all="ignore"):
            found = self._subscripts(matrix)
        self._expect("")
        return found

    def _take(self) -> str:
        self._spend(_STEPS_PER_TOKEN)
        taken, match = self._token, _TOKEN.match(self._text, self._at)
        if match:
            self._gap, self._token, self._at = match[1], match[2], match.end()
        return taken

    def _pay_for(self, cells: int) -> None:
        self._spend(_STEPS_PER_CELL * cells)

    def _expect(self, token: str) -> None:
        if self._token != token:
            raise NotArithmeticError(self._token or "its end")
        self._take()

    def _range(self) -> Floats:
        first = self._operation(0)
        if self._token != ":":
            return first
        self._take()
        last = self._operation(0)
        if first.size != 1 or last.size != 1 or not abs(last.item() - first.item()) < 1e9:
            raise NotArithmeticError(":")
        count = max(0, math.floor(last.item() - first.item()) + 1)
        self._pay_for(count)
        return first + np.arange(count)

    def _operation(self, least: int) -> Floats:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise NotArithmeticError("brackets within too many others")
        if self._token in ("+", "-"):
            sign, left = self._take(), self._operation(max(least, 3))
            self._pay_for(left.size)
            left = -left if sign == "-" else left
        else:
            left = self._operand()
        while self._token in _OPERATORS and not self._starts_a_cell():
            binding, operate = _OPERATORS[self._token]
            if binding <= least:
                break
            sign, right = self._take(), self._operation(binding)
            are_numbers = {"*": 1 in (left.size, right.size), "/": right.size == 1}
            is_elementwise = are_numbers.get(sign, sign != "^" or left.size == right.size == 1)
            if not is_elementwise or (
                left.shape != right.shape and 1 not in (left.size, right.size)
            ):
                raise NotArithmeticError(f"{sign} of two matrices")
            self._pay_for(max(left.size, right.size))
            left = operate(left, right)
        self._depth -= 1
        return left

    def _starts_a_cell(self) -> bool:
        """In a matrix, "1 -2" is two cells, and "1 - 2" is one."""
        is_sign = self._token in "+-" and not self._text[self._at : self._at + 1].isspace()
        return self._in_matrix and ("\n" in self._gap or (bool(self._gap) and is_sign))

    def _operand(self) -> Floats:
        found = self._matrix() if self._token == "[" else self._named(self._token)
        while self._token == "'" and not self._gap:
            self._take()
            found = found.T
        return found

    def _named(self, token: str) -> Floats:
        if token == "(":
            return self._bracketed()
        self._take()
        is_called = self._token == "(" and not (self._in_matrix and self._gap)
        if (matrix := self._variables.get(token)) is not None:
            return matrix[np.ix_(*self._subscripts(matrix))] if is_called else matrix
        if token in _FUNCTIONS and is_called:
            argument = self._bracketed()
            self._pay_for(argument.size)
            return _FUNCTIONS[token](argument)
        number = self._last if token == "end" else _CONSTANTS.get(token)
        if token.lstrip(".")[:1].isdecimal():
            number = float(token)
        if number is None:
            raise NotArithmeticError(token or "its end")
        return np.array([[number]], dtype=float)

    def _bracketed(self) -> Floats:
        outer, self._in_matrix = self._in_matrix, False
        self._expect("(")
        found = self._range()
        self._in_matrix = outer
        self._expect(")")
        return found

    def _subscripts(self, matrix: Floats) -> tuple[Positions, Positions]:
        outer, self._in_matrix = (self._in_matrix, self._last), False
        picked = []
        for before, size in zip("(,", matrix.shape, strict=True):
            self._expect(before)
            self._last = size
            if self._token == ":":
                self._take()
                numbers = np.arange(1.0, size + 1)
            else:
                numbers = self._range().ravel(order="F")
            self._spend(numbers.size)
            if not np.all((numbers >= 1) & (numbers <= size) & (numbers == numbers.round())):
                raise NotArithmeticError("a row or a column outside the matrix")
            picked.append(numbers.astype(np.intp) - 1)
        self._in_matrix, self._last = outer
        self._expect(")")
        rows, columns = picked
        self._pay_for(len(rows) * len(columns))
        return rows, columns

    def _matrix(self) -> Floats:
        if (plain := _PLAIN_MATRIX.match(self._text, self._at)) and (rows := _numbers(plain[0])):
            self._at = plain.end()
        else:
            rows = self._rows()
        self._take()
        for at, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise NotArithmeticError(f"row {at + 1} of {len(row)} cells, not {len(rows[0])}")
        return np.array(rows, dtype=float) if rows else np.zeros((0, 0))

    def _rows(self) -> list[list[float]]:
        """Up to the closing bracket. A whole matrix within it adds its rows."""
        outer, self._in_matrix = self._in_matrix, True
        rows: list[list[float]] = [[]]
        self._take()
        while self._token != "]":
            if "\n" in self._gap or self._token == ";":
                rows.append([])
            if self._token in (",", ";"):
                self._take()
                continue
            cell = self._range()
            self._pay_for(cell.size)
            if len(cell) == 1:
                rows[-1] += cell[0].tolist()
            elif rows[-1]:
                raise NotArithmeticError("matrices side by side")
            else:
                rows += cell.tolist()
        self._in_matrix = outer
        return [row for row in rows if row]


def _numbers(text: str) -> list[list[float]]:
    """The rows of a matrix of plain numbers, quickly. Empty if it has anything else."""
    lines = text[:-1].replace(",", " ").replace(";", "\n").split("\n")
    try:
        return [list(map(float, cells)) for line in lines if (cells := line.split())]
    except ValueError:
        return []
