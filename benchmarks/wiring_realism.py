"""Do learned grids pass for real networks, wiring and all? Prints the tables of docs/wiring.md."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import ks_2samp
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_score

from app.core.arrays import Floats
from app.core.statistics import tree_statistics
from app.electrical import Options
from app.electrical.statistics import FEWEST_CONSUMERS, electrical_statistics
from app.schemas.electrical import ElectricalOptions
from app.schemas.fit import FitFilesOptions, FitSpec
from app.services import networks
from app.services.fit import fit_data
from app.services.models import ModelCache
from app.services.networks import Data
from app.services.wiring import Wirer
from app.settings import Settings
from benchmarks.measure import Report, country_uploads, has_data
from benchmarks.realism import Row, print_table, simulate

TARGETS: dict[str, tuple[float, float | None]] = {
    "brazil": (0.08, 0.68),
    "england": (0.15, None),
    "spain": (0.16, None),
    "france": (0.035, 0.62),
    "brazil_cemig": (0.10, 0.72),
}
"""The most for the mean KS distance, and for the AUC where there are networks enough."""
DROP_RATIO = 0.75, 1.33
HELD_OUT = "brazil", "france"
SPLITS = 3
GRID_VERTICES, MOST_GRIDS, MOST_CLASSIFIED = 500_000, 20_000, 2_000
OPTIONS = FitFilesOptions(spec=FitSpec(kind="splitting"))
SETTINGS = Settings()


@dataclass(frozen=True)
class Sample:
    """The statistics of the trees that have at least two consumers."""

    electrical: dict[str, Floats]
    shape: dict[str, Floats]

    @classmethod
    def of(cls, electrical: dict[str, Floats], shape: dict[str, Floats]) -> "Sample":
        counted = shape["consumers"] >= FEWEST_CONSUMERS
        return cls(*({k: x[counted] for k, x in part.items()} for part in (electrical, shape)))

    def distance(self, other: "Sample") -> float:
        pairs = [(x, other.electrical[name]) for name, x in self.electrical.items()]
        return float(np.mean([ks_2samp(*pair, method="asymp").statistic for pair in pairs]))

    def auc(self, other: "Sample") -> float:
        """Of a random forest that tries to tell the two apart: 0.5 is chance."""
        tables = [np.array([*s.electrical.values(), *s.shape.values()]).T for s in (self, other)]
        rng = np.random.default_rng(0)
        tables = [rng.permutation(table)[:MOST_CLASSIFIED] for table in tables]
        labels = np.repeat([0, 1], [len(table) for table in tables])
        forest = RandomForestClassifier(
            100, min_samples_leaf=3, class_weight="balanced", random_state=0
        )
        folds = StratifiedKFold(5, shuffle=True, random_state=0)
        return float(
            cross_val_score(forest, np.vstack(tables), labels, cv=folds, scoring="roc_auc").mean()
        )

    @property
    def high_drop(self) -> float:
        return float(np.quantile(self.electrical["worst_drop_percent"], 0.9))


def of_networks(data: Data, *, leads: bool = False) -> Sample:
    assert data.real is not None
    wired = data.real.wired(Options(), leads=leads)
    return Sample.of(electrical_statistics(wired), tree_statistics(data.real.forest))


def of_grids(data: Data) -> dict[str, Sample]:
    """Fits a model to the data. Its trees are wired as learned, and by the planning rule."""
    models = ModelCache(SETTINGS)
    fitted = fit_data(data, OPTIONS, models, SETTINGS)
    ready = models.resolve(fitted.model)
    runs = min(int(GRID_VERTICES / (fitted.data.vertices.mean or 1)), MOST_GRIDS)
    trees = simulate(ready.model, runs)
    wirers = {
        e: Wirer(ready, ElectricalOptions(equipment=e), models) for e in ("learned", "designed")
    }
    return {
        name: Sample.of(
            electrical_statistics(wire(trees, 0, np.arange(runs))), tree_statistics(trees)
        )
        for name, wire in wirers.items()
    }


def report_in_sample(data: dict[str, Data], report: Report) -> None:
    rows: dict[str, list[str]] = {}
    for country, (most_distance, most_auc) in TARGETS.items():
        real, grids = of_networks(data[country]), of_grids(data[country])
        learned, designed = grids["learned"], grids["designed"]
        distance, ratio = real.distance(learned), learned.high_drop / real.high_drop
        report.row(
            f"{country}: mean KS distance",
            f"{distance:.3f}",
            f"≤ {most_distance}",
            distance <= most_distance,
        )
        low, high = DROP_RATIO
        report.row(
            f"{country}: 90th percentile of the worst drop",
            f"{ratio:.2f} × real",
            f"{low} to {high}",
            low <= ratio <= high,
        )
        aucs = ["", ""]
        if most_auc:
            auc = real.auc(learned)
            report.row(f"{country}: AUC", f"{auc:.2f}", f"≤ {most_auc}", auc <= most_auc)
            aucs = [f" ({real.auc(designed):.2f})", f" ({auc:.2f})"]
        with_leads = of_networks(data[country], leads=True)
        for label, cell in {
            "Planning rule": f"{real.distance(designed):.3f}{aucs[0]}",
            "Learned": f"{distance:.3f}{aucs[1]}",
            "Learned, against the networks with their leads": f"{with_leads.distance(learned):.3f}",
            "90th percentile of the worst drop, over the real one": f"{ratio:.2f}",
        }.items():
            rows.setdefault(label, []).append(cell)
    print_table(
        "Mean KS distance (AUC), fitted and judged on the same networks", TARGETS, rows.items()
    )


def report_held_out(data: dict[str, Data]) -> None:
    cells: dict[str, list[str]] = {"The first half itself": [], "Learned": []}
    for country in HELD_OUT:
        figures = []
        for split in range(SPLITS):
            order = np.random.default_rng(split).permutation(data[country].count)
            first, second = (data[country].take(half.tolist()) for half in np.array_split(order, 2))
            judge, rivals = of_networks(second), (of_networks(first), of_grids(first)["learned"])
            figures.append([(judge.distance(rival), judge.auc(rival)) for rival in rivals])
        for row, (distance, auc) in zip(cells.values(), np.mean(figures, axis=0), strict=True):
            row.append(f"{distance:.3f} ({auc:.2f})")
    rows: list[Row] = list(cells.items())
    print_table(f"Fitted to one half: against the other, over {SPLITS} splits", HELD_OUT, rows)


def load(country: str) -> Data:
    return networks.from_files(country_uploads(country, wiring=True), OPTIONS, SETTINGS)


def main() -> None:
    if not has_data(*TARGETS):
        return
    data = {country: load(country) for country in TARGETS}
    with Report() as report:
        report_in_sample(data, report)
        report_held_out(data)


if __name__ == "__main__":
    main()
