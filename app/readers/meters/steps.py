"""How long each of a meter's steps is, from the times of its readings."""

import numpy as np

from app.core.arrays import Ints
from app.readers.meters.stamps import DAY

_LEAST_RUN = 12
"""So many equal gaps in a row mean that the meter's step has changed."""


def usual_step(times: Ints) -> int:
    """The commonest gap, in whole minutes unless it is shorter than one."""
    gaps = np.diff(times)
    lengths, counts = np.unique(
        np.where(gaps < 45, gaps, (gaps + 30) // 60 * 60), return_counts=True
    )
    return int(lengths[counts.argmax()]) if len(gaps) else DAY


def step_lengths(times: Ints, step: int, are_ends: bool) -> Ints:
    """The usual step, but for the stretches in which a meter kept another."""
    gaps = np.diff(times)
    firsts = np.flatnonzero(np.diff(gaps, prepend=-1))
    runs = np.diff(firsts, append=len(gaps))
    is_steady = (np.repeat(runs, runs) >= _LEAST_RUN) & (gaps <= DAY)
    lengths = np.where(is_steady, gaps, _between(gaps, np.flatnonzero(is_steady), step))
    ends = lengths[[0, -1]] if len(lengths) else [step, step]
    return np.insert(lengths, 0, ends[0]) if are_ends else np.append(lengths, ends[1])


def _between(gaps: Ints, steady: Ints, step: int) -> Ints:
    """Where readings are missing: the step of a steady run beside them, if the gaps fit it."""
    lengths = np.full(len(gaps), step)
    if len(steady):
        after = np.searchsorted(steady, np.arange(len(gaps)))
        around = gaps[steady[np.clip([after - 1, after], 0, len(steady) - 1)]]
        padded = np.pad(gaps, 2)
        divisor = np.gcd.reduce([padded[at : at + len(gaps)] for at in range(5)])
        for near in np.sort(around, axis=0):
            lengths = np.where((divisor % near == 0) & (near <= 3600), near, lengths)
    return lengths
