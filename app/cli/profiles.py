"""gridgrove profiles"""

from collections.abc import Iterator
from contextlib import nullcontext
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from app.cli import options, terminal
from app.cli.models import preset_details
from app.cli.outputs import check_extension, is_stdout, writing
from app.cli.running import LocalCommand, examples
from app.cli.terminal import number, plural, table
from app.cli.wording import reword

if TYPE_CHECKING:
    from app.schemas.demand_fit import DemandFitResponse

_MOST_FILES = 10

METERS = {
    "unit": (str, "kW|W|kWh|Wh", "Of the readings. It is needed unless the file states it."),
    "date_order": (str, "dmy|mdy|ymd", "Of dates such as 01/02/2013, where none settles it."),
    "timezone": (str, "ZONE", "The homes' zone, as in Europe/Zurich, for times in UTC."),
    "stamps": (str, "start|end", "Which end of its step a time marks. By default it is detected."),
    "cumulative": (bool, "", "Whether readings are a running total. By default it is detected."),
    "only": (dict, "JSON|FILE", 'The rows to read, as in {"Channel": "Import"}.'),
    **{name: options.READING[name] for name in ("sheets", "encoding", "separator")},
    "decimal": (str, ".|,", "The decimal mark, where readings such as 1,234 leave it open."),
}
SERIES = {
    "homes": (int, "N", "How many homes. [default: 1]"),
    "demand": options.PROFILES["demand"],
    "start": options.PROFILES["start_date"],
    **{name: options.PROFILES[name] for name in ("days", "step_minutes")},
    "format": (str, "csv|json", "By default json if -o ends in .json, or else csv."),
}


@click.group(
    epilog=examples(
        "gridgrove profiles simulate --homes 20 --days 7 --seed 1 -o week.csv",
        "gridgrove profiles fit week.csv --unit kW -o demand.json",
    )
)
def profiles() -> None:
    """Household demand over time: generate it, or learn it from meters."""


@profiles.command(
    cls=LocalCommand,
    epilog=examples("gridgrove profiles simulate --homes 3 --start 2025-07-01 --step-minutes 60"),
)
@options.flags(SERIES)
@options.seed_option
@options.output_option("FILE", "Write here. [default: stdout]")
def simulate(output: str | None, **fields: Any) -> None:
    """Generate the demand of homes, in kW. A day is the same alone or within a year."""
    from app.cli.inputs import local_services, read_demand
    from app.schemas.problems import validate
    from app.schemas.profiles import ProfilesRequest
    from app.services.demand_profiles import DemandProfiles

    output = output or "-"
    fields["demand"] = read_demand(fields["demand"], output)
    is_chosen = fields["format"] is not None
    fields["format"] = fields["format"] or ("json" if output.lower().endswith(".json") else "csv")
    request = validate(ProfilesRequest, options.given(fields))
    check_extension(output, request.format, refuse=not is_chosen)
    drawn = DemandProfiles(request, *local_services())
    if request.seed is None:
        terminal.say(f"Drew the seed {drawn.seed}.")
    terminal.warn(drawn.warnings)
    with writing(output) as write:
        result = drawn.output()
        for block in chain([result.first], result.rest or ()):
            write(block)
    if not is_stdout(output):
        what = f"{plural(request.homes, 'home')} over {plural(request.days, 'day')}"
        terminal.say(f"Wrote {what} to {output!r}.")


@profiles.command(
    cls=LocalCommand, epilog=examples("gridgrove profiles fit week.csv --unit kW -o demand.json")
)
@click.argument("files", nargs=-1, required=True, metavar="FILES_OR_FOLDERS...")
@options.output_option("FILE", "Save the model here; - prints it in place of the summary.")
@options.json_option()
@options.flags(METERS)
@click.option(
    "--columns",
    multiple=True,
    metavar="ROLE=HEADER",
    callback=options.by_role,
    help="What a column means, as in home=Meter; repeat it for more. The roles are timestamp, "
    "time, home, value and unit. value=3 gives a position, and home= says that there is none.",
)
def fit(files: tuple[str, ...], output: str | None, as_json: bool, **fields: Any) -> None:
    """Fit a demand model to the meter readings in files and folders.

    It reads tables and workbooks with a column a home, a row a reading or a row a day, and
    archives of them. - reads stdin.
    """
    from app.cli.inputs import local_services, read_uploads
    from app.schemas.demand_fit import DemandFitOptions
    from app.schemas.problems import validate
    from app.services.demand_fit import fit_profiles

    if as_json and is_stdout(output):
        raise click.UsageError("--json and -o - would both print to stdout. Give one of them.")
    check_extension(output, "json", refuse=True)
    request = validate(DemandFitOptions, options.given(fields))
    uploads = read_uploads(files, output)
    with writing(output) if output else nullcontext() as write:
        terminal.working(f"Reading {plural(len(uploads), 'file')} and fitting...")
        response = fit_profiles(uploads, request, *local_services())
        if write:
            write(response.model.model_dump_json().encode() + b"\n")
    if as_json:
        terminal.show_json(response)
    elif not is_stdout(output):
        terminal.show(_summary(response))
    terminal.warn(response.warnings)
    if not is_stdout(output):
        terminal.say(f"Saved the model to {output!r}." if output else "Add -o FILE to save it.")


@profiles.command(cls=LocalCommand, epilog=examples("gridgrove profiles models"))
@options.json_option()
def models(as_json: bool) -> None:
    """List the demand presets, with their sources and caveats."""
    from app.services.demand_models import DEMAND_PRESET_LIST

    if as_json:
        terminal.show_json(DEMAND_PRESET_LIST)
    else:
        terminal.show(chain.from_iterable(map(preset_details, DEMAND_PRESET_LIST.models)))


def _summary(fit: "DemandFitResponse") -> Iterator[str]:
    context, data = click.get_current_context(), fit.data
    shown = sorted(fit.files, key=lambda file: file.format is not None)[:_MOST_FILES]
    rows = ([f.name, f.format or "-", reword(" ".join(f.notes), context)] for f in shown)
    yield from table(["File", "Read as", "Notes"], rows, "<<<")
    if len(fit.files) > len(shown):
        yield f"and {len(fit.files) - len(shown):,} more, which --json lists"
    yield ""
    yield (
        f"{plural(data.homes, 'home')} over {plural(data.days, 'day')} from {data.start}, at "
        f"{data.step_minutes} minutes, with {data.missing_share:.2%} missing"
    )
    yield f"Model {fit.model_id} (demand)"
    yield ""
    yield from table(
        ["Statistic", "Data", "Model", ""],
        (
            [s.name, number(s.data), number(s.model), "" if s.close else "not close"]
            for s in fit.comparison
        ),
        "<>><",
    )
