"""The exact law of a subtree's total vertices or consumers, for a top vertex in any generation."""

import math
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats
from app.core.budget import checkpoint
from app.core.errors import InputError
from app.core.igwt.broods import brood
from app.core.igwt.law import Law
from app.core.igwt.process import Process
from app.core.model import Measure

MAX_SIZE = 5_000
_MOST_WORK = 2.7e10
"""The generations' effort times (size + 1000)**2, for one pass: a few seconds."""


@dataclass(frozen=True)
class SizeTables:
    """`weights[n][s]` is P(a subtree from generation n has size s) times `tilt`**s.

    The last row is all 0: trees are cut off at a height that changes no weight noticeably.
    """

    weights: list[Floats]
    tilt: float


def size_distribution(process: Process, measure: Measure, up_to: int) -> Floats:
    """P(0), P(1), ..., P(up_to)."""
    try:
        return size_tables(process, measure, max(up_to, 1)).weights[0][: up_to + 1]
    except InputError as error:
        raise error.under("distribution_up_to") from None


def size_tables(process: Process, measure: Measure, up_to: int, tilt: float = 1.0) -> SizeTables:
    """Double the height at which trees are cut off, until the root's weights stop changing."""
    height = process.head + 30
    previous = _up_to_height(process, measure, up_to, tilt, height)[0]
    while True:
        height *= 2
        if sum(_effort(process.law(n)) for n in range(height)) * (up_to + 1000) ** 2 > _MOST_WORK:
            raise InputError.at(
                (),
                f"This model's grids of {up_to:,} {measure} can be more than {height // 4:,} "
                "generations deep, which is too much to work out exactly. Ask for a smaller size.",
                "size_too_costly",
            )
        weights = _up_to_height(process, measure, up_to, tilt, height)
        if not np.isfinite(weights[0]).all() or np.allclose(previous, weights[0], 1e-9, 1e-280):
            return SizeTables(weights, tilt)
        previous = weights[0]


def leaf_weight(process: Process, n: int, tilt: float) -> float:
    return tilt * math.exp(process.law(n).log_pmf(np.zeros(1, np.int64))[0])


def _effort(law: Law) -> float:
    """Most laws take three products of series. A binomial takes one or two for each bit of N."""
    return max((law.trials.bit_length() + law.trials.bit_count() - 2) / 3, 1)


def _up_to_height(
    process: Process, measure: Measure, up_to: int, tilt: float, height: int
) -> list[Floats]:
    weights = [np.zeros(up_to + 1)]
    for n in range(height, -1, -1):
        checkpoint()
        law = process.law(n)
        with np.errstate(over="ignore", invalid="ignore"):
            below = law.active * brood(law, weights[-1]).weights
            below[0] = 0
            own = np.concatenate(([0.0], tilt * below[:-1])) if measure == "vertices" else below
        own[1] += leaf_weight(process, n, tilt)
        weights.append(own)
    return weights[::-1]
