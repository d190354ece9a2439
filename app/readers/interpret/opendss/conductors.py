"""What a line or a line code says of its conductors, and the sequence impedances that follow."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from app.readers.interpret.opendss.syntax import number
from app.readers.interpret.sequence import sequence_impedances, without_earthed

MOST_CONDUCTORS = 24

Matrix = tuple[tuple[float, ...], ...]
Impedances = tuple[float | None, float | None, float | None, float | None]
"""R1, X1, R0 and X0."""


@dataclass(frozen=True, slots=True)
class Conductors:
    """Only what the script states. OpenDSS's defaults are those of one overhead line."""

    name: str | None = None
    """Of the line code, geometry or spacing."""
    is_geometry: bool = False
    r1: float | None = None
    x1: float | None = None
    r0: float | None = None
    x0: float | None = None
    rmatrix: Matrix | None = None
    xmatrix: Matrix | None = None
    unit: str | None = None
    """The impedances are per this, or else per unit of the line's length."""
    normamps: float | None = None
    basefreq: float | None = None

    def reduced(self, neutral: int) -> "Conductors":
        """What `kron=yes` leaves, with the neutral counted from 0."""
        if (z := self._matrix()) is None or len(z) < 2 or not 0 <= neutral < len(z):
            return self
        z = without_earthed(z, [neutral])
        rmatrix, xmatrix = (tuple(map(tuple, part.tolist())) for part in (z.real, z.imag))
        return replace(self, rmatrix=self.rmatrix and rmatrix, xmatrix=self.xmatrix and xmatrix)

    def impedances(self, roles: str) -> Impedances:
        """`roles` is as for `sequence_impedances`."""
        r0, x0 = self.r0, self.x0
        if self.rmatrix or self.xmatrix:
            z = self._matrix()
            has_r = has_r0 = self.rmatrix is not None
            has_x = has_x0 = self.xmatrix is not None
        elif set(roles) == {"p"} and len(roles) > 1:
            return self.r1, self.x1, r0, x0
        else:
            z1 = complex(self.r1 or 0, self.x1 or 0)
            z0 = complex(z1.real if r0 is None else r0, z1.imag if x0 is None else x0)
            # OpenDSS gives a line of one conductor its positive-sequence impedance.
            mutual = (z0 - z1) / 3 if len(roles) > 1 else 0
            z = np.full((len(roles), len(roles)), mutual, complex) + np.diag([z1] * len(roles))
            has_r, has_x = self.r1 is not None, self.x1 is not None
            # A neutral that carries all the return current cancels the earth's part.
            has_r0 = has_r and (r0 is not None or "n" in roles)
            has_x0 = has_x and (x0 is not None or "n" in roles)
        if z is None or len(z) != len(roles):
            return None, None, None, None
        z1, z0 = sequence_impedances(z, roles)
        return (
            z1.real if has_r else None,
            z1.imag if has_x else None,
            z0.real if has_r0 else None,
            z0.imag if has_x0 else None,
        )

    def _matrix(self) -> NDArray[np.complex128] | None:
        if len({len(part) for part in (self.rmatrix, self.xmatrix) if part}) != 1:
            return None
        with np.errstate(invalid="ignore"):  # A reduction may have overflowed.
            return np.asarray(np.array(self.rmatrix or 0.0) + 1j * np.array(self.xmatrix or 0.0))


@lru_cache(maxsize=16)
def parse_matrix(text: str) -> Matrix | None:
    """Symmetric, from its lower triangle or in full. Rows end at bars, if there are any."""
    rows = [row.replace(",", " ").split() for row in text[:20_000].split("|") if row.strip()]
    if len(rows) == 1 and (count := len(words := rows[0])) > 1:
        if (order := (math.isqrt(8 * count + 1) - 1) // 2) * (order + 1) // 2 == count:
            rows = [words[i * (i + 1) // 2 :] for i in range(order)]
        elif (order := math.isqrt(count)) ** 2 == count:
            rows = [words[i * order :] for i in range(order)]
        else:
            return None
    if not 0 < len(rows) <= MOST_CONDUCTORS:
        return None
    lower = [
        [value for word in row[: i + 1] if (value := number(word)) is not None]
        for i, row in enumerate(rows)
    ]
    if any(len(row) != i + 1 for i, row in enumerate(lower)):
        return None
    order = len(lower)
    return tuple(tuple(lower[max(i, j)][min(i, j)] for j in range(order)) for i in range(order))
