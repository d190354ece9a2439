"""gridgrove moments"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from app.cli import options, terminal
from app.cli.running import LocalCommand, examples
from app.cli.terminal import number, table

if TYPE_CHECKING:
    from app.schemas.moments import MomentsResponse


@click.command(
    cls=LocalCommand,
    epilog=examples(
        "gridgrove moments --model danish-lv --generations 5",
        "gridgrove moments --covariance --distribution-up-to 100 --json",
    ),
)
@options.model_option
@click.option("--generations", type=int, metavar="N", help="Rows to show. [default: 10]")
@click.option("--covariance", is_flag=True, help="Add the covariances between generations.")
@click.option(
    "--distribution-up-to", type=int, metavar="N", help="Add the probability of each size up to N."
)
@options.json_option()
def moments(model: str | None, as_json: bool, **fields: Any) -> None:
    """Show the sizes and heights that a model gives."""
    from app.cli.inputs import local_services, read_model
    from app.schemas.moments import MomentsRequest
    from app.schemas.problems import validate
    from app.services import moments as service

    request = validate(MomentsRequest, options.given(fields | {"model": read_model(model)}))
    models, _ = local_services()
    response = service.moments(request, models)
    if as_json:
        terminal.show_json(response)
    else:
        terminal.show(_summary(response))
    terminal.warn(response.warnings)


def _summary(found: "MomentsResponse") -> Iterator[str]:
    yield f"Model {found.model_id}, {'exact' if found.method == 'exact' else 'by simulation'}"
    yield ""
    totals = {"vertices": found.vertices, "consumers": found.consumers, "height": found.height}
    yield from table(
        ["A whole grid", "Mean", "Variance", "Std. dev."],
        (
            [name, *map(number, (m.mean, m.variance, m.variance and math.sqrt(m.variance)))]
            for name, m in totals.items()
        ),
        "<>>>",
    )
    yield ""
    rows = []
    for row in found.generations:
        parts = row.offspring, row.vertices, row.consumers
        rows.append(
            [str(row.generation), *(number(x) for m in parts for x in (m.mean, m.variance))]
        )
    header = [
        "Generation",
        "Offspring",
        "Variance",
        "Vertices",
        "Variance",
        "Consumers",
        "Variance",
    ]
    yield from table(header, rows, ">" * len(header))
    for name, matrix in found.covariance or ():
        yield ""
        yield from table(
            [f"Covariance of {name}", *map(str, range(len(matrix)))],
            ([str(n), *map(number, row)] for n, row in enumerate(matrix)),
            ">" * (len(matrix) + 1),
        )
    if found.distribution:
        yield ""
        pairs = zip(found.distribution.vertices, found.distribution.consumers, strict=True)
        yield from table(
            ["n", "P(n vertices)", "P(n consumers)"],
            ([str(n), *map(number, pair)] for n, pair in enumerate(pairs)),
            ">>>",
        )
