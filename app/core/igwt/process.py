"""The offspring law of every generation, and the conditions that make the trees finite."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import InputError
from app.core.igwt.families import FAMILIES, Family
from app.core.igwt.forms import FORMS, LARGEST_VALUE, Curve, usable_mean
from app.core.igwt.law import Law

MAX_HORIZON = 2**18
MAX_EXPECTED_SIZE = 1e15


@dataclass(frozen=True)
class Process:
    """`offspring` names a family for each generation, and the last holds from there on."""

    offspring: tuple[str, ...]
    mean: Curve
    variance: Curve | None = None
    shape: float | None = None

    def __post_init__(self) -> None:
        self._check_means()
        _ = self.horizon

    def family_name(self, n: int) -> str:
        return self.offspring[min(n, len(self.offspring) - 1)]

    def family(self, n: int) -> Family:
        return FAMILIES[self.family_name(n)]

    @property
    def head(self) -> int:
        """From this generation on, the family is fixed and the mean does not rise."""
        curves = [self.mean, self.variance] if self.variance else [self.mean]
        tables = [len(curve.params) for curve in curves if FORMS[curve.form].size is None]
        return max(len(self.offspring), *tables, 2)

    def requested(self, n: Ints) -> tuple[Floats, Floats]:
        """The means and variances that the forms ask for."""
        mean = usable_mean(self.mean(n))
        return mean, self.variance(n, mean) if self.variance else np.zeros_like(mean)

    def table(self, n: Ints) -> Floats:
        """The fields of these generations' laws, a row for each field."""
        mean, variance = self.requested(n)
        names = np.array(self.offspring)[np.minimum(n, len(self.offspring) - 1)]
        fields = np.empty((4, len(n)))
        for name in set(self.offspring):
            own = names == name
            law = FAMILIES[name].law(mean[own], variance[own], self.shape or 1.0)
            for row, field in zip(fields, vars(law).values(), strict=True):
                row[own] = field
        return fields

    def laws(self, n: Ints) -> Law:
        return Law(*self.table(n))

    def law(self, n: int) -> Law:
        block, within = divmod(n, 256)
        if (blocks := self._blocks).get(block) is None:
            blocks[block] = self.table(np.arange(block * 256, (block + 1) * 256))
        return Law(*blocks[block][:, within].tolist())

    @cached_property
    def _blocks(self) -> dict[int, Floats]:
        return {}

    @cached_property
    def horizon(self) -> int:
        """So few vertices lie beyond this many generations that no sum notices them."""
        found = self._negligible_from(with_variance=False)
        if found is None:
            raise self._too_large("grids are so deep that its sums do not converge")
        return found

    @cached_property
    def variance_horizon(self) -> int | None:
        """The same for the variance of the size; None if that is infinite or out of reach."""
        found = self._negligible_from(with_variance=True)
        if found is None:
            return None
        capped = np.max(self.laws(np.arange(found)).variance) >= LARGEST_VALUE / 2
        return None if capped else max(found, self.horizon)

    def expected_vertices(self, generations: int) -> Floats:
        """m_n for n = 0, 1, ..."""
        means = self.requested(np.arange(generations - 1))[0]
        with np.errstate(over="ignore", invalid="ignore"):
            return np.concatenate(([1.0], np.cumprod(means)))

    def _negligible_from(self, *, with_variance: bool) -> int | None:
        """The first generation after which a geometric series bounds the remainder near 0."""
        growth = 1.0
        if with_variance and self.variance and self.family(self.head).has_variance:
            bounded = math.isfinite(self.family(self.head).variance_range(np.ones(1))[1][0])
            growth = 1.0 if bounded else self.variance.tail.ratio
        length = self.head + 128
        while True:
            checkpoint()
            n = np.arange(length)
            expected = self.expected_vertices(length)
            if not expected.sum() <= MAX_EXPECTED_SIZE:
                raise self._too_large(f"expected size is over {MAX_EXPECTED_SIZE:.0e} vertices")
            terms = expected * (1 + self.laws(n).variance) if with_variance else expected
            room = 1 - self.requested(n)[0] * growth
            tolerance = 1e-17 if length < MAX_HORIZON else 1e-10 * terms.sum()
            ended = np.cumsum(self.requested(n)[0] == 0) > 0
            done = (n >= self.head) & (ended | (terms < tolerance * room))
            if done.any():
                return int(done.argmax()) + 1
            if length >= MAX_HORIZON:
                return None
            length = min(length * 4, MAX_HORIZON)

    def _check_means(self) -> None:
        means = self.requested(np.arange(self.head + 1))[0]
        for n, mean in enumerate(means.tolist()):
            if mean > self.family(n).max_mean:
                raise InputError.at(
                    ("mean", "params"),
                    f"Generation {n} has the mean {mean:g}, but {self.family_name(n)} allows at "
                    f"most {self.family(n).max_mean:g}. Lower the mean or choose another family.",
                    "mean_out_of_range",
                )
        tail = self.mean.tail
        if tail.limit >= 1 and means.all():
            trend = "grows without bound" if tail.ratio > 1 else f"tends to {tail.limit:g}"
            raise InputError.at(
                ("mean", "params", tail.parameter),
                f"The model's expected size is infinite: the offspring mean {trend}, and it must "
                f"end below 1. Make {self._culprit()} less than 1.",
                "infinite_model",
            )

    def _culprit(self) -> str:
        index = self.mean.tail.parameter
        name = FORMS[self.mean.form].names(len(self.mean.params))[index]
        return f"mean.params[{index}] ({name} = {self.mean.params[index]:g})"

    def _too_large(self, cause: str) -> InputError:
        return InputError.at(
            ("mean", "params"),
            f"The model is too close to infinite: its {cause}. Lower the means, or make them "
            f"fall sooner, for example through {self._culprit()}.",
            "nearly_infinite_model",
        )
