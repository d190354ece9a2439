"""Puts the tables and figures into one HTML file, with no script and no outside request."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from app.core.checking.results import Comparison, Figures
from app.core.checking.verdict import LEVEL
from app.report import distributions, generations
from app.report.style import to_svg
from app.report.trees import draw_trees


@dataclass(frozen=True)
class Origin:
    """Where a comparison came from."""

    version: str
    model_id: str
    preset: str | None
    seed: int
    start: int
    files: list[str]
    warnings: list[str]
    fitted_networks: int | None = None
    """In a held-out test, how many other networks the model was fitted to."""


def write_page(comparison: Comparison, origin: Origin) -> str:
    environment = Environment(
        loader=PackageLoader("app.report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": _number,
        "fixed": _fixed,
        "chance": _chance,
        "heading": distributions.heading,
    }
    page = environment.get_template("report.html").render(
        **vars(comparison),
        origin=origin,
        images=_images(comparison.figures),
        last_generation=generations.worth_drawing(comparison.figures.generations)[-1].generation,
        level=LEVEL,
    )
    return page.encode(errors="backslashreplace").decode()  # a file's name need not be UTF-8


def _images(figures: Figures) -> dict[str, str]:
    """Users' names go in the captions and never in a figure, whose font may lack their letters."""
    rows, regions = generations.worth_drawing(figures.generations), figures.feasible_regions
    drawings: dict[str, tuple[Callable[[Figure], None], float]] = {
        "trees": (lambda f: draw_trees(f, figures.trees), 1.8 * len(figures.trees)),
        "sizes": (lambda f: distributions.draw_ecdfs(f, figures.ecdfs[:3]), 2.8),
        "shapes": (lambda f: distributions.draw_ecdfs(f, figures.ecdfs[3:7]), 2.5),
        "offspring": (
            lambda f: distributions.draw_offspring_ecdfs(f, figures.offspring_ecdfs),
            2.8,
        ),
        "moments": (lambda f: generations.draw_offspring_moments(f, rows), 3.0),
        "regions": (lambda f: generations.draw_feasible_regions(f, regions, rows), 3.6),
        "vertices": (lambda f: generations.draw_vertices(f, rows), 3.0),
        "correlation": (lambda f: generations.draw_correlation(f, rows), 2.5),
    }
    for name, ecdfs in ("equipment", figures.ecdfs[7:11]), ("drops", figures.ecdfs[11:]):
        if ecdfs:
            drawings[name] = partial(distributions.draw_ecdfs, ecdfs=ecdfs), 2.6
    return {
        name: "data:image/svg+xml;base64," + b64encode(to_svg(*drawing)).decode()
        for name, drawing in drawings.items()
    }


def _number(value: float | None) -> str:
    """Three digits, or the whole part if that has more."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if value >= 99.95 or value == 0 else f"{value:#.3g}"


def _fixed(value: float | None) -> str:
    return "–" if value is None else f"{value:z.3f}".replace("-", "−")


def _chance(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"
