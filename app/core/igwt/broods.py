"""The total size of a vertex's subtrees, and how a given total divides among them.

An offspring law is built from three kinds of part. Each part knows its `weights`, the (scaled)
probability that the subtrees in it have the total size s, and can divide a total exactly in
proportion to the terms of that sum.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.igwt.law import Law
from app.core.igwt.series import multiply, panjer

Uniforms = Callable[[Ints], Floats]
"""The next uniform of each of these vertices, which are all different."""


@dataclass(frozen=True)
class Shares:
    """Totals, each with the vertex that it belongs to."""

    owners: Ints
    totals: Ints

    def where(self, keep: Bools) -> "Shares":
        return Shares(self.owners[keep], self.totals[keep])


class Part(ABC):
    weights: Floats

    @abstractmethod
    def divide(self, shares: Shares, uniforms: Uniforms) -> list[Shares]:
        """The sizes of the subtrees, in an order that the caller must shuffle."""


class One(Part):
    """One subtree, which is there with probability `chance`."""

    def __init__(self, subtree: Floats, chance: float = 1.0) -> None:
        self.weights = subtree * chance
        self.weights[0] = 1 - chance

    def divide(self, shares: Shares, uniforms: Uniforms) -> list[Shares]:
        return [shares]


class Both(Part):
    """Two independent parts."""

    def __init__(self, left: Part, right: Part) -> None:
        self.left, self.right = left, right
        self.weights = multiply(left.weights, right.weights)

    def divide(self, shares: Shares, uniforms: Uniforms) -> list[Shares]:
        left, right = self.left.weights, self.right.weights
        targets = uniforms(shares.owners) * self.weights[shares.totals]
        taken = _pick(shares.totals, targets, lambda j, s: left[j] * right[s - j])
        subtrees = []
        for part, totals in (self.left, taken), (self.right, shares.totals - taken):
            if totals.any():
                subtrees += part.divide(Shares(shares.owners, totals).where(totals > 0), uniforms)
        return subtrees


class Many(Part):
    """A Poisson or negative binomial number of subtrees, for which P(k) / P(k-1) = a + b / k.

    Taking subtrees off one at a time, by the terms of Panjer's recursion, gives each multiset of
    sizes its right probability.
    """

    def __init__(self, subtree: Floats, law: Law, first: float) -> None:
        rate, dispersion = float(law.rate), float(law.dispersion)
        self.subtree = subtree
        self.a = dispersion * rate / (1 + dispersion * rate)
        self.b = (1 - dispersion) * rate / (1 + dispersion * rate)
        self.weights = panjer(first, self.a, self.b, subtree)

    def divide(self, shares: Shares, uniforms: Uniforms) -> list[Shares]:
        subtrees = []
        while len(shares.totals):
            targets = uniforms(shares.owners) * self.weights[shares.totals]
            taken = _pick(shares.totals, targets, self._term)
            subtrees.append(Shares(shares.owners, taken))
            rest = shares.totals - taken
            shares = Shares(shares.owners, rest).where(rest > 0)
        return subtrees

    def _term(self, j: Ints, s: Ints) -> Floats:
        return np.asarray((self.a + self.b * j / s) * self.subtree[j] * self.weights[s - j])


def brood(law: Law, subtree: Floats) -> Part:
    """The offspring of an active vertex, whose subtrees' sizes have the weights `subtree`."""
    if not law.shift:
        return _base(law, subtree)
    certain = _copies(One(subtree), int(law.shift))
    return Both(certain, _base(law, subtree)) if law.rate else certain


def _base(law: Law, subtree: Floats) -> Part:
    if trials := law.trials:
        return _copies(One(subtree, min(float(law.rate) / trials, 1.0)), trials)
    log_first = float(law.log_base_pmf(0.0))
    within_reach = law.rate < len(subtree) or law.log_base_pmf(len(subtree)) > -745
    # Where P(0) underflows, the law is the sum of several copies of a thinner one.
    pieces = max(math.ceil(-log_first / 500), 1) if within_reach else 1
    thinner = replace(law, rate=law.rate / pieces, dispersion=law.dispersion * pieces)
    return _copies(Many(subtree, thinner, math.exp(log_first / pieces)), pieces)


def _copies(part: Part, count: int) -> Part:
    """By repeated doubling."""
    total = part
    for bit in bin(count)[3:]:
        total = Both(total, total)
        if bit == "1":
            total = Both(total, part)
    return total


def _pick(totals: Ints, targets: Floats, term: Callable[[Ints, Ints], Floats]) -> Ints:
    """For each total s, the j in 0..s at which the running sum of term(j, s) passes its target.

    The sum runs from both ends inwards (0, s, 1, s - 1, ...). A pick then costs the smaller of j
    and s - j, which over a whole tree of n vertices adds up to at most n log n.
    """
    picked = np.zeros_like(totals)
    pending = np.arange(len(totals))
    left = targets * (1 - 1e-11)  # so that rounding cannot carry a target past the last term
    start, width = 0, 6
    while len(pending):
        s = totals[pending, None]
        if start > s.min():
            raise ArithmeticError("the terms of a size law do not add up to its weight")
        step = np.arange(start, start + width)
        inside = step <= s
        j = np.where(step % 2, s - step // 2, step // 2) * inside
        running = np.cumsum(term(j, s) * inside, axis=1)
        passed = (running <= left[:, None]).sum(axis=1)
        hit = passed < width
        picked[pending[hit]] = j[hit, passed[hit]]
        pending, left = pending[~hit], (left - running[:, -1])[~hit]
        start, width = start + width, width * 3
    return picked
