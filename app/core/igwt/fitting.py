"""Maximum likelihood for one spec, from the counts N(n, k) or from the totals of generations."""

from app.core.counts import Counts
from app.core.errors import InputError
from app.core.igwt.effort import Effort
from app.core.igwt.families import FAMILIES
from app.core.igwt.likelihood import Likelihood, TotalsLikelihood
from app.core.igwt.model import Igwt
from app.core.igwt.search import maximise
from app.core.igwt.spec import Spec
from app.core.igwt.totals import Totals
from app.core.igwt.uncertainty import estimates
from app.core.model import Fit


def fit_igwt(counts: Counts | Totals, spec: Spec, effort: Effort | None = None) -> Fit:
    check_support(counts, spec.offspring)
    effort = effort or Effort.allowed_for(counts)
    effort.begin_search()
    likelihood = (
        TotalsLikelihood(counts, spec, effort)
        if isinstance(counts, Totals)
        else Likelihood(counts, spec)
    )
    peak = maximise(likelihood)
    if peak is None:
        raise _unfit("no finite model that was tried makes the data possible")
    try:
        model = Igwt(likelihood.process(peak.params))
    except InputError as error:
        raise _unfit(f"its best model is unusable ({error})") from None
    parameters, warnings = estimates(likelihood, peak.params)
    if not peak.converged:
        warnings.append("The search was still gaining when it stopped. Try a simpler spec.")
    return Fit(
        model=model,
        log_likelihood=(
            peak.log_likelihood
            if isinstance(counts, Totals)
            else model.count_log_likelihood(counts)
        ),
        converged=peak.converged,
        parameters=parameters,
        degrees_of_freedom=len(parameters),
        warnings=warnings,
    )


def check_support(counts: Counts | Totals, offspring: tuple[str, ...]) -> None:
    """Refuse data that a family cannot produce, whatever its parameters."""
    last = len(offspring) - 1
    vertices = counts.vertices if isinstance(counts, Totals) else 1
    for place, name in enumerate(offspring):
        own = counts.generation == place if place < last else counts.generation >= last
        wrong = own & ~FAMILIES[name].allows(counts.offspring, vertices)
        if wrong.any():
            found, fix = _impossible(counts, int(wrong.argmax()))
            raise InputError.at(
                ("spec", "offspring", place),
                f"{found}, but {name} allows {FAMILIES[name].support}. {fix} a family that allows "
                "it, such as negative_binomial.",
                "impossible_data",
            )


def _impossible(counts: Counts | Totals, cell: int) -> tuple[str, str]:
    """What the cell holds, and how the advice begins."""
    n, k, count = counts.generation[cell], counts.offspring[cell], counts.count[cell]
    if isinstance(counts, Totals):
        return (
            f"In {count:,} network(s), generation {n} has a total of {counts.vertices[cell]:,} and "
            f"the next a total of {k:,}",
            "Count the vertices after cleaning, or choose" if k == 1 else "Choose",
        )
    return (
        f"In generation {n}, {count:,} of the vertices have {k} offspring",
        'Clean the networks ("clean": true), or choose' if k == 1 else "Choose",
    )


def _unfit(cause: str) -> InputError:
    return InputError.at(
        ("spec",),
        f"This spec cannot be fitted: {cause}. Choose other forms, or leave them out.",
        "impossible_data",
    )
