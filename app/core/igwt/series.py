"""Truncated power series with no negative coefficient.

Nothing is subtracted and there is no FFT, so even a coefficient of 1e-200 keeps its digits.
"""

import numpy as np
from scipy.linalg import solve_triangular

from app.core.arrays import Floats

_BLOCK = 64
_LAGS = np.maximum(np.subtract.outer(np.arange(_BLOCK), np.arange(_BLOCK)), 0)


def multiply(left: Floats, right: Floats) -> Floats:
    """The product, to the length of the factors. Pieces skip the half that would be dropped."""
    length, piece = len(left), 512
    product = np.zeros(length)
    for start in range(0, length, piece):
        kept = length - start
        product[start:] += np.convolve(left[start : start + piece], right[:kept])[:kept]
    return product


def panjer(first: float, a: float, b: float, terms: Floats) -> Floats:
    """Panjer's recursion s h[s] = sum_j (a s + b j) terms[j] h[s - j], from h[0] = `first`.

    `terms[0]` must be 0. The recursion is a triangular system, solved a block at a time.
    """
    length = len(terms)
    padded = np.concatenate((terms, np.zeros(_BLOCK)))
    weighted = padded * np.arange(len(padded))
    near, near_weighted = padded[_LAGS], weighted[_LAGS]
    h = np.zeros(length + _BLOCK)
    h[0] = first
    for start in range(1, length, _BLOCK):
        s = np.arange(start, start + _BLOCK, dtype=np.float64)
        known = np.zeros(_BLOCK)
        if a:
            known += a * np.convolve(padded[1 : start + _BLOCK], h[:start], "valid")
        if b:
            known += b / s * np.convolve(weighted[1 : start + _BLOCK], h[:start], "valid")
        system = -a * near - (b / s)[:, None] * near_weighted
        h[start : start + _BLOCK] = solve_triangular(
            system, known, lower=True, unit_diagonal=True, check_finite=False
        )
    return h[:length]
