"""Says in plain words what the statistics show."""

from app.core.checking.results import Statistic

LEVEL = 0.01
_FEW_TREES = 30
_SMALL_DISTANCE = 0.05
_NOTABLE_RATIO = 1.25

LABELS = {
    "vertices": "vertices",
    "consumers": "consumers",
    "height": "height",
    "mean_consumer_depth": "mean consumer depth",
    "root_degree": "root degree",
    "largest_degree": "largest degree",
    "largest_branch_share": "largest branch's share",
}


def verdict(statistics: list[Statistic], networks: int, runs: int, uncleaned: bool) -> str:
    """`uncleaned` says that only the networks have vertices with exactly one offspring."""
    rejected = [statistic for statistic in statistics if statistic.rejected]
    worst = max(rejected or statistics, key=lambda statistic: statistic.ks)
    these = "this network" if networks == 1 else f"these {networks:,} networks"
    if rejected:
        names = ", ".join(LABELS[statistic.name] for statistic in rejected)
        sentences = [
            f"The model's grids differ from {these} in {len(rejected)} of {len(statistics)} "
            f"statistics, at the {LEVEL:.0%} level: {names}.",
            f"The largest such gap is in {LABELS[worst.name]}, a distance of {worst.ks:.3f}"
            f"{_contrast(worst)}.",
        ]
    else:
        sentences = [
            f"None of the {len(statistics)} statistics tells the model's grids from {these} at "
            f"the {LEVEL:.0%} level.",
            f"The largest distance is {worst.ks:.3f}, in {LABELS[worst.name]}.",
        ]
    if rejected and uncleaned:
        sentences.append(
            "The networks have vertices with exactly one offspring and the grids have none, so "
            "check again with cleaning on."
        )
    if rejected and worst.ks < _SMALL_DISTANCE:
        sentences.append("That is small: so many networks expose even slight differences.")
    if len(rejected) == 1 and worst.p_value > LEVEL / len(statistics):
        sentences.append(f"One such result in {len(statistics)} tests can be chance.")
    if not rejected and min(networks, runs) < _FEW_TREES:
        few = "networks" if networks <= runs else "runs"
        sentences.append(f"With so few {few}, even a poor model can pass.")
    sentences.append(
        "The p-values flatter a model that was fitted to the same networks: for a fair test, "
        "check it against networks that the fit has not seen."
    )
    return " ".join(sentences)


def _contrast(statistic: Statistic) -> str:
    data, model = statistic.data, statistic.model
    text = f": the mean is {_number(model.mean)} in the grids and {_number(data.mean)} in the data"
    if data.variance and model.variance:
        ratio = model.variance / data.variance
        if ratio > _NOTABLE_RATIO:
            text += f", and the variance is {_number(ratio)} times as large in the grids"
        elif 1 / ratio > _NOTABLE_RATIO:
            text += f", and the variance is {_number(1 / ratio)} times as large in the data"
    return text


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
