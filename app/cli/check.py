"""gridgrove check"""

import textwrap
from collections.abc import Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from app.cli import options, terminal
from app.cli.fit_options import FIT_SECTIONS, fit_options, with_fit_options
from app.cli.outputs import check_extension, is_stdout, writing
from app.cli.reading import report
from app.cli.running import LocalCommand, examples
from app.cli.terminal import number, plural

if TYPE_CHECKING:
    from app.schemas.check import CheckResponse


@click.command(
    cls=LocalCommand,
    sections={"holdout": "A held-out test", **FIT_SECTIONS, "clean": "Reading the files"},
    epilog=examples(
        "gridgrove check examples/networks.csv --model danish-lv --seed 1",
        "gridgrove check examples/networks.csv --model model.json -o report.html",
        "gridgrove check examples/networks.csv --holdout --kind splitting",
    ),
)
@options.model_option
@click.option(
    "--runs", type=int, metavar="N", help="Grids to draw. By default 10,000, or fewer if large."
)
@options.seed_option
@click.option(
    "--format",
    metavar="json|html",
    help="Of the full result; html is a report with figures. By default the extension of -o "
    "decides, or else it is json. Without -o, the result is printed in place of the summary.",
)
@options.output_option("FILE", "Save the full result here.")
@options.json_option()
@click.option(
    "--holdout",
    is_flag=True,
    help="In place of --model: fit a model to half of the networks, and judge it on the others.",
)
@click.option("--holdout-share", type=float, metavar="SHARE", help="The share to judge it on.")
@fit_options
@options.reading_options
def check(files: tuple[str, ...], output: str | None, as_json: bool, **fields: Any) -> None:
    """Compare a model's grids with the networks in files and folders.

    The files are read as for fit. The exit code is 0 whatever the verdict.
    """
    from app.cli.inputs import local_services, read_model, read_uploads
    from app.schemas.check import CheckFilesOptions
    from app.schemas.problems import validate
    from app.services import check as service

    if output is None and fields["format"] is not None:
        output = "-"
    if fields["format"] is None and (output or "").lower().endswith((".html", ".htm")):
        fields["format"] = "html"
    fields["model"] = read_model(fields["model"], output)
    if (share := fields.pop("holdout_share")) is not None:
        fields["holdout"] = share
    request = validate(CheckFilesOptions, with_fit_options(fields))
    if as_json and is_stdout(output) and request.format == "html":
        raise click.UsageError("--json and html cannot share stdout. Add -o FILE.")
    uploads = read_uploads(files, output)
    check_extension(output, request.format)
    with writing(output) if output else nullcontext() as write:
        terminal.working(f"Reading {plural(len(uploads), 'file')} and comparing...")
        response = service.check_files(uploads, request, *local_services())
        if write:
            render = service.render if request.format == "html" else terminal.json_of
            write(render(response).encode())
    text = terminal.json_of(response).splitlines() if as_json else _summary(response)
    report([] if is_stdout(output) else text, response.warnings)
    if output and not is_stdout(output):
        terminal.say(f"Saved the result to {output!r}.")


def _summary(found: "CheckResponse") -> Iterator[str]:
    from app.services.presets import PRESET_NAMES

    yield (
        f"{plural(found.networks, 'network')} against {plural(found.runs, 'grid')} of model "
        f"{PRESET_NAMES.get(found.model_id, found.model_id)}, seed {found.seed}"
    )
    if found.holdout:
        yield f"The model was fitted to {plural(found.holdout.fitted_networks, 'other network')}."
    yield ""
    rows = []
    for row in found.statistics:
        data, model = row.data, row.model
        numbers = data.mean, model.mean, data.variance, model.variance, row.ks, row.p_value
        rows.append([row.name, *map(number, numbers)])
    header = ["Statistic", "Data mean", "Model mean", "Data var.", "Model var.", "KS", "p-value"]
    yield from terminal.table(header, rows, "<>>>>>>")
    yield ""
    yield from textwrap.wrap(found.verdict, 88)
