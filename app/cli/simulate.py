"""gridgrove simulate"""

import json
import re
from typing import Any

import click

from app.cli import options, terminal
from app.cli.finding import gather_hosting, hosting_options, parse_where
from app.cli.outputs import is_stdout
from app.cli.running import LocalCommand, examples


class _Index(click.types.IntParamType):
    """`profiles simulate` has a --start that is a day, so users try one here too."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if re.match(r"\d+[-/.]\d+[-/.]\d", str(value)):
            self.fail(f"it is a grid's index. For a day, write --start-date {value}.", param, ctx)
        return super().convert(value, param, ctx)


@click.command(
    cls=LocalCommand,
    sections={
        "where": "Finding grids",
        "electrical": "Wiring and loads (learned wiring brings defaults of its own)",
        "profiles": "Over time",
        "balanced": "In the solver formats",
    },
    epilog=examples(
        "gridgrove simulate --count 3 --seed 1",
        "gridgrove simulate --model spain-lv-2 --count 100 --format pandapower -o grids/",
        "gridgrove simulate --consumers 40-60 --pv-share 0.3 --format opendss -o grid.dss",
        "gridgrove simulate --model france-lv-2 --area rural --count 10 --format opendss -o rural/",
        "gridgrove simulate --model brazil-lv-2 --weakest-of 1000 --format summary",
        "gridgrove simulate --count 1000000 --format ndjson | head -n 2",
    ),
)
@options.model_option
@click.option("--count", type=int, metavar="N", help="How many grids. [default: 1]")
@options.seed_option
@click.option("--start", type=_Index(), metavar="N", help="The first grid's index. [default: 0]")
@click.option("--consumers", metavar="N|MIN-MAX", help="Grids with this many consumers.")
@click.option("--vertices", metavar="N|MIN-MAX", help="The same for vertices; for an IGWT only.")
@click.option(
    "--format",
    metavar="FORMAT",
    help="json, ndjson, csv, or summary for a row of figures a grid; or, with one file a grid, "
    "pandapower, opendss, power_grid_model, matpower, graphml, node_link or svg. By default the "
    "extension of -o decides, or else it is json.",
)
@options.output_option(
    "PATH", "A file, a .zip, or a folder/ for one file a grid. [default: stdout]"
)
@options.json_option("With -o, print what was written as JSON.")
@options.jobs_option
@click.option(
    "--where",
    multiple=True,
    metavar="CONDITION",
    callback=parse_where,
    help="Only grids whose summary meets it, as in 'min_voltage_pu<=0.93' or reach_m=300..500. "
    "Repeat it for more.",
)
@options.flags(options.FINDING)
@click.option("--details", is_flag=True, help="In JSON, add every voltage and every loading.")
@hosting_options
@click.option(
    "--electrical",
    is_flag=True,
    help="Add cables, a transformer and loads. Solver formats, and the options below, imply it.",
)
@click.option(
    "--equipment",
    metavar="learned|designed|PRESET|FILE",
    help="The model's own wiring, the planning rule, or another model's wiring. By default "
    "learned, if the model has wiring and no design limit is set.",
)
@options.flags(options.ELECTRICAL)
@click.option(
    "--profiles",
    is_flag=True,
    help="Add load, PV and charging over time. The options below imply it.",
)
@options.flags(options.PROFILES)
@options.flags(options.EXPORT)
def simulate(output: str | None, as_json: bool, jobs: int, **fields: Any) -> None:
    """Generate grids. The same model, seed, index and options always give the same grid."""
    from app.cli.exporting import Export, choose_target, default_format
    from app.cli.inputs import local_services, read_demand, read_model
    from app.schemas.grid_query import size_from_text
    from app.schemas.problems import validate
    from app.schemas.simulate import SimulateRequest

    output = output or "-"
    electrical = options.taken(fields, options.ELECTRICAL)
    if (equipment := fields.pop("equipment")) is not None:
        is_rule = equipment in ("learned", "designed")
        electrical["equipment"] = (
            equipment if is_rule else read_model(equipment, output, "equipment")
        )
    fields["electrical"] = electrical or fields["electrical"]
    fields["export"] = options.taken(fields, options.EXPORT) or None
    profiles = options.taken(fields, options.PROFILES)
    if "start_date" in profiles:
        profiles["start"] = profiles.pop("start_date")
    if "demand" in profiles:
        profiles["demand"] = read_demand(profiles["demand"], output)
    fields["profiles"] = profiles or fields["profiles"]
    gather_hosting(fields)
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
    export = Export(request, *local_services(), jobs)
    if request.seed is None:
        terminal.say(f"Drew the seed {export.seed}.")
    export.save(target)
    if is_stdout(output):
        return
    if as_json:
        click.echo(json.dumps(export.receipt(target), indent=2))
    else:
        terminal.say(f"Wrote {terminal.plural(export.count, 'grid')} to {target.path!r}.")
