"""Chooses by AIC whatever a spec leaves out."""

import math
from dataclasses import replace

from app.core.counts import Counts
from app.core.errors import InputError
from app.core.igwt.effort import Effort
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.spec import Spec, needs_variance
from app.core.igwt.totals import Totals
from app.core.model import Fit

CLEANED_OFFSPRING = [
    ("poisson_zero", "geometric_zero"),
    ("geometric_zero",),
    ("poisson_zero",),
    ("negative_binomial_zero",),
    ("poisson_zero", "negative_binomial_zero"),
    ("zero_two",),
]
OTHER_OFFSPRING = [("negative_binomial",), ("poisson",), ("geometric",), ("binomial",)]
MEANS = ["root_exponential_constant", "root_exponential", "exponential", "constant"]
VARIANCES = ["exponential", "root_exponential", "root_linear_in_mean", "constant"]


def select_igwt(
    counts: Counts | Totals,
    offspring: tuple[str, ...] | None,
    mean: str | None,
    variance: str | None,
) -> dict[Spec, Fit]:
    """Every candidate that was fitted.

    The search starts from the first entry of each list. It tries all choices for the variance,
    the families and the mean in turn, keeps the best, and repeats until nothing changes.
    """
    families = [offspring] if offspring else _families(counts, with_variance=variance is not None)
    trials = _Trials(counts)
    current = Spec(families[0], mean or MEANS[0], variance or VARIANCES[0])
    previous = None
    while current != previous:
        previous = current
        if not variance:
            current = trials.best(current, [replace(current, variance=v) for v in VARIANCES])
        current = trials.best(current, [replace(current, offspring=f) for f in families])
        if not mean:
            current = trials.best(current, [replace(current, mean=m) for m in MEANS])
    if not trials.fits:
        raise next(iter(trials.refusals.values()))
    if trials.cut_short:
        warning = (
            f"These totals are costly to fit, so only {len(trials.fits)} candidate(s) were tried, "
            'and a better one may have been missed. Name others in "spec" to try them.'
        )
        return {s: replace(f, warnings=[*f.warnings, warning]) for s, f in trials.fits.items()}
    return trials.fits


def _families(counts: Counts | Totals, *, with_variance: bool) -> list[tuple[str, ...]]:
    candidates = OTHER_OFFSPRING if (counts.offspring == 1).any() else CLEANED_OFFSPRING
    return [names for names in candidates if needs_variance(names) or not with_variance]


class _Trials:
    def __init__(self, counts: Counts | Totals) -> None:
        self.counts, self.effort, self.cut_short = counts, Effort.allowed_for(counts), False
        self.fits: dict[Spec, Fit] = {}
        self.refusals: dict[Spec, InputError] = {}

    def best(self, current: Spec, rivals: list[Spec]) -> Spec:
        return min(current, *rivals, key=self._aic)

    def _aic(self, spec: Spec) -> float:
        if not needs_variance(spec.offspring):
            spec = replace(spec, variance=None)
        if spec not in self.fits and spec not in self.refusals:
            if self.effort.selection_must_stop:
                self.cut_short = True
                return math.inf
            try:
                self.fits[spec] = fit_igwt(self.counts, spec, self.effort)
            except InputError as error:
                self.refusals[spec] = error
        return self.fits[spec].aic if spec in self.fits else math.inf
