"""Maximum likelihood for one spec, from the counts N(n, k)."""

from app.core.counts import Counts
from app.core.errors import InputError
from app.core.igwt.families import FAMILIES
from app.core.igwt.likelihood import Likelihood
from app.core.igwt.model import Igwt
from app.core.igwt.search import maximise
from app.core.igwt.spec import Spec
from app.core.igwt.uncertainty import estimates
from app.core.model import Fit


def fit_igwt(counts: Counts, spec: Spec) -> Fit:
    check_support(counts, spec.offspring)
    likelihood = Likelihood(counts, spec)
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
        log_likelihood=model.count_log_likelihood(counts),
        converged=peak.converged,
        parameters=parameters,
        degrees_of_freedom=len(parameters),
        warnings=warnings,
    )


def check_support(counts: Counts, offspring: tuple[str, ...]) -> None:
    """Refuse data that a family cannot produce, whatever its parameters."""
    last = len(offspring) - 1
    for place, name in enumerate(offspring):
        own = counts.generation == place if place < last else counts.generation >= last
        wrong = own & ~FAMILIES[name].allows(counts.offspring)
        if wrong.any():
            n, k, count = counts.rows()[wrong.argmax()]
            cleaning = 'Clean the networks ("clean": true), or choose' if k == 1 else "Choose"
            raise InputError.at(
                ("spec", "offspring", place),
                f"In generation {n}, {count:,} of the vertices have {k} offspring, but {name} "
                f"allows {FAMILIES[name].support}. {cleaning} a family that allows it, such as "
                "negative_binomial.",
                "impossible_data",
            )


def _unfit(cause: str) -> InputError:
    return InputError.at(
        ("spec",),
        f"This spec cannot be fitted: {cause}. Choose other forms, or leave them out.",
        "impossible_data",
    )
