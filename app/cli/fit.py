"""gridgrove fit"""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from app.cli import options, terminal
from app.cli.fit_options import FIT_SECTIONS, fit_options, with_fit_options
from app.cli.outputs import check_extension, is_stdout, writing
from app.cli.reading import cleaning_line, files_table, report
from app.cli.running import LocalCommand, examples
from app.cli.terminal import number, plural, table
from app.cli.wording import flag, reword

if TYPE_CHECKING:
    from app.schemas.fit import FitResponse, FitSpec, WiringSource

_MOST_CANDIDATES = 5
_MOST_PARAMETERS = 20


@click.command(
    cls=LocalCommand,
    sections={**FIT_SECTIONS, "clean": "Reading the files"},
    epilog=examples(
        "gridgrove fit examples/networks.csv -o model.json",
        "gridgrove fit examples/networks.csv --kind splitting --loops open --json",
    ),
)
@options.output_option("FILE", "Save the model here; - prints it in place of the summary.")
@options.json_option()
@click.option(
    "--base",
    metavar="PRESET|FILE",
    help="For a table of consumers per transformer: the splitting model that gives all the rest.",
)
@fit_options
@options.reading_options
def fit(files: tuple[str, ...], output: str | None, as_json: bool, **fields: Any) -> None:
    """Fit a model to the networks in files and folders.

    It reads tables, workbooks, GIS files, OpenDSS, pandapower, power-grid-model, graphs, tables of
    counts, totals or sizes, and archives of them. Folders are read with all that is below them,
    and - reads stdin. 'gridgrove read' shows what it makes of them.
    """
    from app.cli.inputs import local_services, read_model, read_uploads
    from app.schemas.fit import FitFilesOptions
    from app.schemas.problems import validate
    from app.services.fit import fit_files

    if as_json and is_stdout(output):
        raise click.UsageError("--json and -o - would both print to stdout. Give one of them.")
    fields["base"] = read_model(fields["base"], output, "base")
    request = validate(FitFilesOptions, with_fit_options(fields))
    uploads = read_uploads(files, output)
    check_extension(output, "json")
    with writing(output) if output else nullcontext() as write:
        terminal.working(f"Reading {plural(len(uploads), 'file')} and fitting...")
        response = fit_files(uploads, request, *local_services())
        if write:
            write(terminal.json_of(response.model).encode())
    text = terminal.json_of(response).splitlines() if as_json else _summary(response)
    report([] if is_stdout(output) else text, response.warnings)
    if not is_stdout(output):
        terminal.say(f"Saved the model to {output!r}." if output else "Add -o FILE to save it.")


def _summary(fit: "FitResponse") -> Iterator[str]:
    yield from files_table(fit.files)
    data = fit.data
    yield ""
    samples = {"vertices": data.vertices, "consumers": data.consumers, "height": data.height}
    yield from table(
        [plural(data.networks, "network"), "Mean", "Variance"],
        ([name, number(s.mean), number(s.variance)] for name, s in samples.items()),
        "<>>",
    )
    yield from cleaning_line(data.cleaning)
    yield ""
    yield f"Model {fit.model_id} ({fit.model.kind})"
    converged = "converged" if fit.converged else "did not converge"
    yield f"Log-likelihood {fit.log_likelihood:,.2f}, AIC {fit.aic:,.2f}, {converged}"
    if len(fit.parameters) > _MOST_PARAMETERS:
        yield f"It has {len(fit.parameters)} parameters, which --json lists."
    elif fit.parameters:
        yield ""
        yield from table(
            ["Parameter", "Estimate", "Std. error"],
            ([p.name, number(p.estimate), number(p.std_error)] for p in fit.parameters),
            "<>>",
        )
    if len(fit.candidates) > 1:
        yield ""
        best = fit.candidates[:_MOST_CANDIDATES]
        yield from table(
            ["Delta AIC", f"The best {len(best)} of {len(fit.candidates)} candidates"],
            ([f"{c.delta_aic:,.1f}", _as_flags(c.spec)] for c in best),
            "><",
        )
    if fit.wiring:
        yield ""
        yield from _wiring(fit.wiring)


def _wiring(sources: list["WiringSource"]) -> Iterator[str]:
    context = click.get_current_context()
    rows = [[source.part, source.source, reword(source.note, context)] for source in sources]
    yield from table(["Wiring", "Source", "Note"], rows, "<<<")


def _as_flags(spec: "FitSpec") -> str:
    fields = spec.model_dump(exclude={"kind"} if spec.offspring else None)
    return " ".join(
        f"{flag(name)} {','.join(value) if isinstance(value, list) else value}"
        for name, value in fields.items()
    )
