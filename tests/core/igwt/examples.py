"""A model of each family, and its laws built from SciPy alone."""

import numpy as np
from scipy import stats

from app.core.igwt.forms import Curve
from app.core.igwt.process import Process

DANISH = Process(
    ("poisson_zero", "geometric_zero"),
    Curve("root_exponential_constant", (3.94, 1.16, 0.654, 0.613)),
    Curve("exponential", (3.35, 0.958)),
)


def process(family, means, variances=None, shape=None):
    variance = Curve("table", variances) if variances else None
    return Process((family,), Curve("table", means), variance, shape)


def each_family(means=(1.6, 1.1, 0.6)):
    wide, narrow = (2.4, 2.6, 1.8), (0.9, 0.7, 0.45)
    return {
        "poisson": process("poisson", means),
        "geometric": process("geometric", means),
        "zero_two": process("zero_two", means),
        "binomial": process("binomial", means, narrow),
        "negative_binomial": process("negative_binomial", means, wide),
        "poisson_zero": process("poisson_zero", means, wide),
        "geometric_zero": process("geometric_zero", means, wide),
        "negative_binomial_zero": process("negative_binomial_zero", means, wide, shape=2.5),
    }


def scipy_pmf(family, p, k):
    """From the parameters that /moments reports."""
    if family.endswith("_zero"):
        return p["p"] * (k == 0) + (1 - p["p"]) * scipy_pmf(family[:-5], p, k - 2)
    match family:
        case "poisson":
            return stats.poisson.pmf(k, p["lambda"])
        case "geometric":
            return stats.geom.pmf(k + 1, p["q"])
        case "zero_two":
            return p["p"] * (k == 0) + (1 - p["p"]) * (k == 2)
        case "binomial":
            return stats.binom.pmf(k, p["n"], p["p"])
    return stats.nbinom.pmf(k, p["r"], p["q"]) if p["q"] < 1 else 1.0 * (k == 0)


def pmf_table(process, generations, width):
    """P(offspring = k) in generation n, at [n, k]."""
    return np.array(
        [
            scipy_pmf(
                process.family_name(n),
                process.family(n).parameters(process.law(n)),
                np.arange(width),
            )
            for n in range(generations)
        ]
    )


def agrees(observed, total, probabilities):
    """A chi-squared test, with the rare cells and all that is not listed pooled into one."""
    observed = np.asarray(observed)
    expected = np.asarray(probabilities) * total
    assert not observed[expected == 0].any()
    common = expected >= 10
    cells = [np.append(x[common], total - x[common].sum()) for x in (observed, expected)]
    keep = cells[1] > 1e-6
    assert keep.sum() > 1
    statistic = ((cells[0] - cells[1])[keep] ** 2 / cells[1][keep]).sum()
    return stats.chi2.sf(statistic, keep.sum() - 1) > 1e-4
