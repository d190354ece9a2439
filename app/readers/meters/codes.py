"""Finds the error codes that loggers write in place of a reading, such as 9999 or 65535."""

import numpy as np

from app.core.arrays import Bools, Floats

HOUSEHOLD_KW = 50
"""Few homes ever draw more."""

_LEAST_REPEATS = 3
_MOST_CODES = 5
_FULL_SCALES = [10**digits - 1 for digits in range(3, 11)]
_FULL_SCALES += [2**bits - less for bits in (15, 16, 24, 31, 32) for less in (0, 1, 2)]
_USUAL_CODES = np.array([full / 10**decimals for full in _FULL_SCALES for decimals in range(4)])
_USUAL_CODES = _USUAL_CODES[_USUAL_CODES > 30]


def are_codes(readings: Floats, kw_a_unit: float) -> Bools:
    """Of one home's readings. A code repeats exactly, and stands above the true readings.

    A row of nines or a full binary counter is a code on less evidence than another number is.
    """
    sizes, which, counts = np.unique(np.abs(readings), return_inverse=True, return_counts=True)
    is_usual, is_huge = np.isin(sizes, _USUAL_CODES), sizes > HOUSEHOLD_KW / kw_a_unit
    repeats = counts >= _LEAST_REPEATS
    is_plain = ~(is_usual | (is_huge & repeats))
    plain = np.repeat(sizes[is_plain], counts[is_plain])
    if plain.any():
        top = np.quantile(plain, 0.99, method="lower")
        stands_out = repeats & (counts > 2 * np.median(counts[is_plain & (sizes >= top)]))
        is_code = is_usual & stands_out & (sizes > top)
        is_far = is_huge & repeats & (sizes / 20 > top)
        # Many such values are rather coarse readings in another unit.
        is_code |= is_far & (is_usual | (is_far.sum() <= _MOST_CODES))
    else:
        is_code = is_usual & is_huge
    found: Bools = is_code[which]
    return found
