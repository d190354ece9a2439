"""How the offspring mean and variance depend on the generation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from app.core.arrays import Floats, Ints
from app.core.igwt.law import Values

SMALLEST_MEAN = 1e-50
LARGEST_VALUE = 1e50
"""A smaller mean counts as 0, and values stop at this, so that no law overflows."""

MAX_FITTED_TABLE = 64
_RATIOS = (0.05, 0.35, 0.7, 0.9, 1.0)


@dataclass(frozen=True)
class Tail:
    """Where a form ends up, and which parameter decides it."""

    limit: float
    ratio: float
    """The factor by which the values grow from one generation to the next, or 1 if they do not."""
    parameter: int


@dataclass(frozen=True)
class Observed:
    """For each generation: a value to start a fit from, its weight, and the offspring mean."""

    values: Floats
    weights: Floats
    means: Floats


class Form(ABC):
    """`params` has the parameters on its last axis, and any axes before that broadcast."""

    size: int | None = None
    """The number of parameters, where that is fixed."""
    for_mean = True

    @abstractmethod
    def names(self, size: int) -> list[str]: ...

    @abstractmethod
    def values(self, params: Floats, n: Ints, mean: Values = 0.0) -> Floats: ...

    @abstractmethod
    def tail(self, params: Sequence[float]) -> Tail: ...

    @abstractmethod
    def starts(self, observed: Observed) -> Floats:
        """Rows of parameters that roughly match the observed values."""

    def below_one(self, size: int) -> list[int]:
        """The parameters of a mean that a fit keeps below 1, for the finiteness condition."""
        return []

    def product(self) -> tuple[int, int] | None:
        """Parameters (a, b) that data fix only through a*b as b goes to 0."""
        return None


class Exponential(Form):
    """r at the root, then a * b**n + c, with only the parameters named in `letters`."""

    def __init__(self, letters: str) -> None:
        self.letters = letters
        self.size = len(letters)

    def names(self, size: int) -> list[str]:
        return list(self.letters)

    def values(self, params: Floats, n: Ints, mean: Values = 0.0) -> Floats:
        p = {letter: params[..., i, None] for i, letter in enumerate(self.letters)}
        with np.errstate(over="ignore"):
            powers = np.minimum(p.get("b", 1.0) ** n, 1e250)
            values = np.minimum(p["a"] * powers + p.get("c", 0.0), LARGEST_VALUE)
        return np.where(n == 0, p["r"], values) if "r" in p else values

    def tail(self, params: Sequence[float]) -> Tail:
        p = dict(zip(self.letters, params, strict=True))
        a, b, c = p["a"], p.get("b", 1.0), p.get("c", 0.0)
        if a > 0 and b > 1:
            return Tail(np.inf, b, self.letters.index("b"))
        if a > 0 and b == 1:
            culprit = "c" if c >= 1 else "b" if "b" in p else "a"
            return Tail(a + c, 1.0, self.letters.index(culprit))
        return Tail(c, 1.0, len(self.letters) - 1)

    def starts(self, observed: Observed) -> Floats:
        first = int("r" in self.letters)
        n = np.arange(first, len(observed.values), dtype=np.float64)
        rows = []
        for b in _RATIOS if "b" in self.letters else (1.0,):
            columns: list[Floats] = [np.power(b, n)] + [np.ones(len(n))] * ("c" in self.letters)
            a, *rest = _least_squares(columns, observed.values[first:], observed.weights[first:])
            p = {"r": observed.values[0], "a": a, "b": b, "c": sum(rest)}
            rows.append([p[letter] for letter in self.letters])
        return np.array(rows)

    def below_one(self, size: int) -> list[int]:
        return [i for i, letter in enumerate(self.letters) if letter in "bc"] or [0]

    def product(self) -> tuple[int, int] | None:
        return (1, 2) if "r" in self.letters else None


class LinearInMean(Form):
    """r at the root, then a + b * mean."""

    size = 3
    for_mean = False

    def names(self, size: int) -> list[str]:
        return ["r", "a", "b"]

    def values(self, params: Floats, n: Ints, mean: Values = 0.0) -> Floats:
        r, a, b = (params[..., i, None] for i in range(3))
        return np.where(n == 0, r, a + b * mean)

    def tail(self, params: Sequence[float]) -> Tail:
        return Tail(params[1], 1.0, 1)

    def starts(self, observed: Observed) -> Floats:
        means, values, weights = observed.means[1:], observed.values[1:], observed.weights[1:]
        ones, root = np.ones(len(means)), observed.values[0]
        return np.array(
            [
                [root, *_least_squares([ones, means], values, weights)],
                [root, *_least_squares([ones], values, weights), 0.0],
                [root, 0.0, *_least_squares([means], values, weights)],
            ]
        )


class Table(Form):
    """One value a generation; the last holds from there on."""

    def names(self, size: int) -> list[str]:
        return [f"v{n}" for n in range(size)]

    def values(self, params: Floats, n: Ints, mean: Values = 0.0) -> Floats:
        return params[..., np.minimum(n, params.shape[-1] - 1)]

    def tail(self, params: Sequence[float]) -> Tail:
        return Tail(params[-1], 1.0, len(params) - 1)

    def starts(self, observed: Observed) -> Floats:
        last = min(len(observed.values), MAX_FITTED_TABLE) - 1
        pooled = np.average(observed.values[last:], weights=observed.weights[last:] + 1e-9)
        return np.append(observed.values[:last], pooled)[None]

    def below_one(self, size: int) -> list[int]:
        return [size - 1]


def _least_squares(columns: list[Floats], values: Floats, weights: Floats) -> list[float]:
    """Weighted, with no negative coefficient."""
    if not weights.any():
        return [0.0] * len(columns)
    root = np.sqrt(weights / weights.sum())
    return list(nnls(np.column_stack(columns) * root[:, None], values * root)[0])


FORMS: dict[str, Form] = {
    "constant": Exponential("a"),
    "exponential": Exponential("ab"),
    "root_exponential": Exponential("rab"),
    "root_exponential_constant": Exponential("rabc"),
    "root_linear_in_mean": LinearInMean(),
    "table": Table(),
}


@dataclass(frozen=True)
class Curve:
    """A form with its parameters."""

    form: str
    params: tuple[float, ...]

    def __call__(self, n: Ints, mean: Values = 0.0) -> Floats:
        return FORMS[self.form].values(np.array(self.params), n, mean)

    @property
    def tail(self) -> Tail:
        return FORMS[self.form].tail(self.params)


def usable_mean(mean: Floats) -> Floats:
    return np.where(mean < SMALLEST_MEAN, 0.0, mean)
