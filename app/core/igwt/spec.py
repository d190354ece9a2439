"""Which families and forms a fit uses."""

from dataclasses import dataclass

from app.core.igwt.families import FAMILIES


@dataclass(frozen=True)
class Spec:
    offspring: tuple[str, ...]
    mean: str
    variance: str | None


PAPER_SPEC = Spec(("poisson_zero", "geometric_zero"), "root_exponential_constant", "exponential")


def needs_variance(offspring: tuple[str, ...]) -> bool:
    return any(FAMILIES[name].has_variance for name in offspring)


def needs_shape(offspring: tuple[str, ...]) -> bool:
    return any(FAMILIES[name].has_shape for name in offspring)
