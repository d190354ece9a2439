"""The log-likelihood of a spec as a function of its parameters, for many vectors at once."""

from itertools import product

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.counts import Counts
from app.core.igwt.effort import Effort
from app.core.igwt.families import FAMILIES, Family
from app.core.igwt.forms import FORMS, Curve, Observed, usable_mean
from app.core.igwt.process import Process
from app.core.igwt.spec import Spec, needs_shape
from app.core.igwt.totals import Totals

MAX_TAIL_MEAN = 0.999
_LARGEST = 1e12
_SHAPES = (1e-2, 1e4)
_VARIANCE_FACTORS = (0.5, 1.0, 3.0, 100.0)
_MOST_CELLS_AT_ONCE = 200_000
_MOST_TERMS_AT_ONCE = 2_000_000
_SKETCH_TERMS = 1500
_COSTLY_TERMS = 8000


class Likelihood:
    """A parameter vector is the mean's parameters, then the variance's, then the shape."""

    is_costly = False

    def __init__(self, counts: Counts | Totals, spec: Spec, effort: Effort | None = None) -> None:
        self.counts, self.spec, self.effort = counts, spec, effort or Effort()
        self._rows_at_once = max(_MOST_CELLS_AT_ONCE // len(counts.count), 1)
        self.observations = np.bincount(counts.generation, counts.count)
        """In each generation: the vertices whose offspring were counted, or the totals."""
        self.generations = np.arange(counts.generation[-1] + 1)
        self.vertices = counts.total()
        means = counts.total(1) / np.maximum(self.vertices, 1)
        variances = counts.variances()
        self._mean_starts = FORMS[spec.mean].starts(Observed(means, self.vertices, means))
        self._variance_starts = np.zeros((1, 0))
        if spec.variance:
            self._variance_starts = np.vstack(
                [
                    FORMS[spec.variance].starts(Observed(values, self.vertices, means))
                    for values in [variances]
                    + [(variances + 0.1 + means / 4) * factor for factor in _VARIANCE_FACTORS]
                ]
            )
        self._mean = slice(0, self._mean_starts.shape[1])
        self._variance = slice(self._mean.stop, self._mean.stop + self._variance_starts.shape[1])
        self._has_shape = needs_shape(spec.offspring)
        self._describe_parameters()
        family_of = np.array(spec.offspring)[np.minimum(counts.generation, len(spec.offspring) - 1)]
        self._groups = [
            (FAMILIES[name], cells, counts.generation[cells])
            for name in dict.fromkeys(spec.offspring)
            if len(cells := np.flatnonzero(family_of == name))
        ]

    def _describe_parameters(self) -> None:
        self.names: list[str] = []
        self.products: list[tuple[int, int]] = []
        for role, where in ("mean", self._mean), ("variance", self._variance):
            if form := getattr(self.spec, role):
                self.names += [f"{role}.{n}" for n in FORMS[form].names(where.stop - where.start)]
                if pair := FORMS[form].product():
                    self.products.append((where.start + pair[0], where.start + pair[1]))
        self.names += ["shape"] * self._has_shape
        self.lower, self.upper = np.zeros(len(self.names)), np.full(len(self.names), _LARGEST)
        self.upper[FORMS[self.spec.mean].below_one(self._mean.stop)] = MAX_TAIL_MEAN
        for _, ratio in self.products:
            self.lower[ratio] = 1e-6
        if self._has_shape:
            self.lower[-1], self.upper[-1] = _SHAPES

    def starts(self) -> Floats:
        """For each start of the mean, a row for every start of the other parameters."""
        shapes = [[0.5], [2.0], [20.0]] if self._has_shape else [[]]
        rows = [
            [np.concatenate((mean, *rest)) for rest in product(self._variance_starts, shapes)]
            for mean in self._mean_starts
        ]
        return np.clip(rows, self.lower, self.upper)

    def curves(self, params: Floats) -> tuple[Floats, Floats]:
        """Each row's mean and variance in each generation of the data."""
        mean = usable_mean(FORMS[self.spec.mean].values(params[:, self._mean], self.generations))
        if self.spec.variance is None:
            return mean, mean
        form = FORMS[self.spec.variance]
        return mean, form.values(params[:, self._variance], self.generations, mean)

    def cells(self, params: Floats) -> Floats:
        """Each row's log-probability for each cell of the counts."""
        checkpoint()
        mean, variance = self.curves(params)
        log_p = np.empty((len(params), len(self.counts.count)))
        for family, cells, n in self._groups:
            own = np.minimum(mean, family.max_mean)
            found = self._log_pmf(family, own, variance, params[:, -1:], cells)
            log_p[:, cells] = np.where((own < mean)[:, n], -np.inf, found)
        return log_p

    def _log_pmf(
        self, family: Family, mean: Floats, variance: Floats, shape: Floats, cells: Ints
    ) -> Floats:
        n = self.counts.generation[cells]
        return family.law(mean[:, n], variance[:, n], shape).log_pmf(self.counts.offspring[cells])

    def noise(self, log_likelihood: float) -> float:
        """How far rounding may move a value of this size."""
        return 1e-14 * (abs(log_likelihood) + 1)

    def sketch(self) -> "Likelihood":
        """One with about the same peaks, cheap enough for a search that only supplies a start."""
        return self

    def __call__(self, params: Floats) -> Floats:
        """Each row's log-likelihood: -inf where it makes any cell impossible."""
        rows = self._rows_at_once
        pieces = (self.cells(params[i : i + rows]) for i in range(0, len(params), rows))
        return np.concatenate([(log_p * self.counts.count).sum(axis=1) for log_p in pieces])

    def near_cliff(self, params: Floats) -> bool:
        """Whether a generation of the data is within 5% of its family's least variance."""
        mean, variance = (curve[0] for curve in self.curves(params[None]))
        return any(
            (0.95 * variance[n] < family.variance_range(mean[n], params[-1])[0]).any()
            for family, _, n in self._groups
            if family.has_variance
        )

    def process(self, params: Floats) -> Process:
        spec, values = self.spec, params.tolist()
        return Process(
            spec.offspring,
            Curve(spec.mean, tuple(values[self._mean])),
            Curve(spec.variance, tuple(values[self._variance])) if spec.variance else None,
            values[-1] if self._has_shape else None,
        )


class TotalsLikelihood(Likelihood):
    """Given its number of vertices, a generation's total is independent of all earlier ones."""

    def __init__(self, totals: Totals, spec: Spec, effort: Effort) -> None:
        super().__init__(totals, spec, effort)
        self.totals, self.is_costly = totals, totals.terms > _COSTLY_TERMS
        self._rows_at_once = max(_MOST_TERMS_AT_ONCE // totals.terms, 1)
        self._has_mixture = not all(family.allows(np.array(1)) for family, _, _ in self._groups)

    def cells(self, params: Floats) -> Floats:
        self.effort.spent += self.totals.work(len(params), with_sums=self._has_mixture)
        return super().cells(params)

    def _log_pmf(
        self, family: Family, mean: Floats, variance: Floats, shape: Floats, cells: Ints
    ) -> Floats:
        return self.totals.sums(cells).log_pmf(family.law(mean, variance, shape))

    def noise(self, log_likelihood: float) -> float:
        """A total's log-probability is a small difference between logs of factorials."""
        size = self.totals.vertices + self.totals.offspring
        factorials = np.linalg.norm(self.totals.count * size * np.log(size))
        return super().noise(log_likelihood) + 4e-16 * float(factorials)

    def sketch(self) -> Likelihood:
        if self.totals.terms <= _SKETCH_TERMS:
            return self
        return TotalsLikelihood(self.totals.thinned(_SKETCH_TERMS), self.spec, self.effort)
