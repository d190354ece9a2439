"""Do the 95% intervals cover 95% of the time, and what does choosing a model cost?"""

from functools import partial

import numpy as np

from app.core.counts import Counts
from app.core.igwt.fitting import fit_igwt
from app.core.igwt.spec import PAPER_SPEC
from app.schemas.fit import FitFilesOptions, FitSpec
from app.schemas.igwt import IgwtModel
from app.services.fit import fit_files
from app.services.models import ModelCache
from app.services.presets import PRESETS
from app.settings import Settings
from benchmarks.measure import Report, country_uploads, has_data, rates

FITS = 500


def coverage(report: Report, networks: int) -> None:
    """A parameter that gets no interval counts as missed."""
    danish = PRESETS["danish-lv"]
    assert isinstance(danish, IgwtModel)
    assert danish.variance
    truth = danish.mean.params + danish.variance.params
    sampler = danish.build().sampler(None, 10**6)
    covered = np.zeros(len(truth))
    for seed in range(FITS):
        fit = fit_igwt(Counts.of(sampler.sample(seed, np.arange(networks))), PAPER_SPEC)
        pairs = zip(fit.parameters, truth, strict=True)
        covered += [p.ci95 is not None and p.ci95[0] <= value <= p.ci95[1] for p, value in pairs]
    share = 100 * covered / FITS
    figure = f"{share.mean():.1f}% ({share.min():.1f} to {share.max():.1f})"
    label = f"Coverage in {FITS} fits to {networks:,} danish-lv grids"
    report.row(label, figure, "about 95%", abs(share.mean() - 95) < 3)


def selection(report: Report) -> None:
    uploads, settings = country_uploads("france"), Settings()

    def fit(spec: FitSpec) -> int:
        fit_files(uploads, FitFilesOptions(spec=spec), ModelCache(settings), settings)
        return 1

    paper = FitSpec(
        offspring=list(PAPER_SPEC.offspring), mean=PAPER_SPEC.mean, variance=PAPER_SPEC.variance
    )
    found = rates({"paper": partial(fit, paper), "all": partial(fit, FitSpec())}, rounds=3)
    ratio = found["paper"] / found["all"]
    report.row("france's files, the paper's spec", f"{1 / found['paper']:.2f} s")
    report.row(
        "france's files, no spec", f"{1 / found['all']:.2f} s, {ratio:.1f}×", "≤ 10×", ratio <= 10
    )


def main() -> None:
    with Report() as report:
        for networks in 100, 1000:
            coverage(report, networks)
        if has_data("france"):
            selection(report)


if __name__ == "__main__":
    main()
