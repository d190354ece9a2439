"""gridgrove read"""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from app.cli import options, terminal
from app.cli.finding import gather_hosting, hosting_options
from app.cli.outputs import check_extension, is_folder, is_stdout, writing
from app.cli.reading import cleaning_line, files_table, report
from app.cli.running import LocalCommand, examples
from app.cli.terminal import number, plural, table

if TYPE_CHECKING:
    from app.schemas.networks import ReadResponse
    from app.schemas.reading import TablesResponse

_MOST_NETWORKS = 10
_MOST_TABLES = 20


@click.command(
    cls=LocalCommand,
    sections={
        "clean": "Reading the files",
        "seed": "In an export, in place of what the files say",
    },
    epilog=examples(
        "gridgrove read examples/networks.csv",
        "gridgrove read examples/networks.csv --preview",
        "gridgrove read examples/networks.csv --format opendss -o networks/",
    ),
)
@click.option(
    "--format",
    metavar="FORMAT",
    help="Write the networks with their own cables and loads, in any format of simulate that has "
    "one file a grid, or as a summary. By default the extension of -o decides, or else it is json.",
)
@options.output_option("PATH", "A file, a .zip, or a folder/ for one file a network.")
@options.json_option()
@click.option("--preview", is_flag=True, help="Only show what each table and column is taken for.")
@hosting_options
@options.reading_options
@click.option("--seed", type=int, metavar="N", help="Places PV, chargers and phases. [default: 0]")
@options.flags(options.ELECTRICAL)
@options.flags(options.EXPORT)
def read(
    files: tuple[str, ...], output: str | None, as_json: bool, preview: bool, **fields: Any
) -> None:
    """Show the networks in files and folders, or convert them for a solver.

    The files are read and cleaned as for fit. A converted network is written as a grid is, so one
    study runs on both.
    """
    from app.cli.converting import conversion_format, save_networks
    from app.cli.inputs import local_services, read_uploads
    from app.schemas.conversion import ReadFilesOptions
    from app.schemas.problems import validate
    from app.services import networks as service
    from app.services.conversion import convert

    fields["electrical"] = options.taken(fields, options.ELECTRICAL) or None
    fields["export"] = options.taken(fields, options.EXPORT) or None
    gather_hosting(fields)
    fields["format"] = fields["format"] or conversion_format(output)
    request = validate(ReadFilesOptions, options.given(fields))
    if request.format != "json" and (as_json or preview):
        raise click.UsageError("--json and --preview show what was read. Leave --format out.")
    if request.format == "json" and output and (is_folder(output) or output.endswith(".zip")):
        raise click.UsageError("A zip or a folder needs a --format, such as opendss.")
    uploads, (_, settings) = read_uploads(files, output), local_services()
    terminal.working(f"Reading {plural(len(uploads), 'file')}...")
    if request.format != "json":
        save_networks(convert(uploads, request, settings), output or "-")
        return
    check_extension(output, "json")
    with writing(output) if output else nullcontext() as write:
        response: ReadResponse | TablesResponse
        if preview:
            response = service.tables(uploads, request, settings)
            text, warnings = _tables(response), []
        else:
            response = service.read(uploads, request, settings)
            text, warnings = _networks(response), response.warnings
        if write:
            write(terminal.json_of(response).encode())
    shown = terminal.json_of(response).splitlines() if as_json else text
    report([] if is_stdout(output) else shown, warnings)


def _networks(response: "ReadResponse") -> Iterator[str]:
    from app.core.forest import Forest

    yield from files_table(response.files)
    if shown := response.networks[:_MOST_NETWORKS]:
        forest = Forest.from_parents([network.parents for network in shown])
        consumers = forest.consumers - [len(network.unsurveyed or ()) for network in shown]
        sizes = zip(shown, forest.sizes, consumers, forest.heights, strict=True)
        yield ""
        yield from table(
            ["Network", "Vertices", "Consumers", "Height", "Cable (m)"],
            ([n.name, *map(number, rest), _metres(n.lengths_m)] for n, *rest in sizes),
            "<>>>>",
        )
    if more := len(response.networks) - len(shown):
        yield f"and {more:,} more, which --json lists"
    for what, rows in ("totals", response.totals), ("sizes", response.sizes):
        if rows:
            yield f"The {what} of {plural(len(rows), 'network')}, which --json lists"
    yield from cleaning_line(response.cleaning)


def _metres(lengths: list[float | None] | None) -> str:
    return number(sum(length or 0 for length in lengths) if lengths else None)


def _tables(response: "TablesResponse") -> Iterator[str]:
    yield from files_table(response.files)
    tables = [found for file in response.files for found in file.tables]
    for found in tables[:_MOST_TABLES]:
        yield ""
        yield f"{found.id}: {found.kind or 'left out'}"
        width = len(found.columns)
        roles = [f"({column.role or 'unused'})" for column in found.columns]
        rows = [(row + [""] * width)[:width] for row in found.rows]
        yield from table([column.header for column in found.columns], [roles, *rows], "<" * width)
    if len(tables) > _MOST_TABLES:
        yield f"and {len(tables) - _MOST_TABLES:,} more tables, which --json lists"
