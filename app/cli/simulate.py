"""gridgrove simulate"""

import json
from typing import Any

import click

from app.cli import options, terminal
from app.cli.outputs import is_stdout
from app.cli.running import LocalCommand, examples


@click.command(
    cls=LocalCommand,
    epilog=examples(
        "gridgrove simulate --count 3 --seed 1",
        "gridgrove simulate --model spain-lv --count 100 --format pandapower -o grids/",
        "gridgrove simulate --consumers 40-60 --pv-share 0.3 --format opendss -o grid.dss",
        "gridgrove simulate --count 1000000 --format ndjson | head -n 2",
    ),
)
@options.model_option
@click.option("--count", type=int, metavar="N", help="How many grids. [default: 1]")
@options.seed_option
@click.option("--start", type=int, metavar="N", help="The first grid's index. [default: 0]")
@click.option("--consumers", metavar="N|MIN-MAX", help="Grids with this many consumers.")
@click.option("--vertices", metavar="N|MIN-MAX", help="The same for vertices; for an IGWT only.")
@click.option(
    "--format",
    metavar="FORMAT",
    help="json, ndjson or csv; or, with one file a grid, pandapower, opendss, power_grid_model, "
    "graphml, node_link or svg. By default the extension of -o decides, or else it is json.",
)
@options.output_option(
    "PATH", "A file, a .zip, or a folder/ for one file a grid. [default: stdout]"
)
@options.json_option("With -o, print what was written as JSON.")
@click.option(
    "--electrical",
    is_flag=True,
    help="Add cables, a transformer and loads. Solver formats, and the options below, imply it.",
)
@options.flags(options.ELECTRICAL)
def simulate(output: str | None, as_json: bool, **fields: Any) -> None:
    """Generate grids. The same model, seed, index and options always give the same grid."""
    from app.cli.exporting import Export, choose_target, default_format
    from app.cli.inputs import local_services, read_model
    from app.schemas.problems import validate
    from app.schemas.simulate import SimulateRequest, size_from_text

    output = output or "-"
    electrical = options.given({name: fields.pop(name) for name in options.ELECTRICAL})
    fields["electrical"] = electrical or fields["electrical"]
    fields["model"] = read_model(fields["model"], output)
    if fields["format"] is None:
        fields["format"] = default_format(output)
    for measure in "consumers", "vertices":
        fields[measure] = size = size_from_text(fields[measure])
        if isinstance(size, str):
            raise click.UsageError(f"--{measure} takes a size as in 50 or 40-60, not {size!r}.")
    request = validate(SimulateRequest, options.given(fields))
    if as_json and is_stdout(output) and request.format != "json":
        raise click.UsageError(f"--json and {request.format} cannot share stdout. Add -o PATH.")
    request, target = choose_target(request, output)
    export = Export(request, *local_services())
    if request.seed is None:
        terminal.say(f"Drew the seed {export.seed}.")
    export.save(target)
    terminal.warn(export.warnings)
    if is_stdout(output):
        return
    if as_json:
        written = {
            "model_id": export.ready.model_id,
            "seed": export.seed,
            "start": request.start,
            "count": export.count,
            "format": request.format,
            "output": target.path,
            "warnings": export.warnings,
        }
        click.echo(json.dumps(written, indent=2))
    else:
        terminal.say(f"Wrote {terminal.plural(export.count, 'grid')} to {target.path!r}.")
