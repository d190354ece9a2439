"""Flags that stand for a request's fields.

The schemas validate them and hold their defaults. They are listed again here because importing
a schema loads SciPy, which --help must not wait for; a test keeps the two in step.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from app.cli.wording import flag

F = TypeVar("F", bound=Callable[..., Any])
Flags = Mapping[str, tuple[type, str, str]]
"""For each field: its type, its placeholder, and its help.

A bool also gets a --no- flag, a list's flag is repeated, and a dict is written as JSON.
"""

READING: Flags = {
    "loops": (str, "error|open", "Refuse a loop, or open it at its far end. [default: error]"),
    "root": (str, "BUS", "The transformer's low-voltage bus, in place of what the files say."),
    "several_roots": (str, "error|split", "Refuse them, or split at them. [default: error]"),
    "encoding": (str, "NAME", "Of text with no byte-order mark. By default UTF-8, or else cp1252."),
    "separator": (str, "CHAR", "Between the cells of a table. By default it is detected."),
    "decimal": (str, ".|,", "The decimal mark, where lengths such as 1,234 leave it open."),
    "length_unit": (str, "UNIT", "Where a file states none: mm, cm, m, km, in, ft, yd, kft, mi."),
    "master": (str, "FILE", "The OpenDSS file to start from, where several could be."),
    "low_voltage_kv": (float, "KV", "The highest voltage that counts as low. [default: 1]"),
    "merge_loads": (bool, "", "Count the parts of one consumer, such as a load a phase, as one."),
    "phase_suffixes": (bool, "", "Whether endings such as .1.2 on a table's buses are phases."),
    "sheets": (
        list,
        "NAME",
        "A sheet to read; repeat it for more. By default all that are visible.",
    ),
    "tables": (dict, "JSON|FILE", "Corrections to single tables, as in the API."),
    "crs": (str, "CRS", "Of GIS data that states none, as in EPSG:27700."),
    "tolerance_m": (float, "M", "In GIS data, line ends this close are one bus. [default: 0.25]"),
    "point_tolerance_m": (float, "M", "How far a consumer may lie from its line. [default: 30]"),
}

ELECTRICAL: Flags = {
    "voltage_v": (float, "V", "Nominal low voltage, line to line. [default: 400]"),
    "medium_voltage_kv": (float, "KV", "Nominal voltage of the source. [default: 20]"),
    "frequency_hz": (int, "50|60", "Cable reactances scale with it. [default: 50]"),
    "peak_kw": (float, "KW", "Peak of one average consumer on its own. [default: 10]"),
    "coincidence": (float, "C", "Coincidence factor of very many consumers. [default: 0.1]"),
    "power_factor": (float, "PF", "Of the loads, lagging. [default: 0.95]"),
    "three_phase_share": (float, "SHARE", "The rest are single-phase. [default: 0.3]"),
    "phasing": (str, "rotating|random", "How single phases are given out. [default: rotating]"),
    "max_drop_percent": (float, "PERCENT", "Design limit on voltage drop. [default: 6]"),
    "max_loading_percent": (float, "PERCENT", "Design limit on current. [default: 80]"),
    "max_parallel": (int, "N", "Most cables, or transformers, in parallel. [default: 50]"),
    "source_pu": (float, "PU", "Voltage of the source. [default: 1]"),
    "load_scale": (float, "FACTOR", "Multiplies every load; 1 is the grid's peak. [default: 1]"),
    "pv_share": (float, "SHARE", "Of consumers with PV. [default: 0]"),
    "pv_kw": (float, "KW", "What each PV unit feeds in. [default: 5]"),
    "ev_share": (float, "SHARE", "Of consumers who are charging a car. [default: 0]"),
    "ev_kw": (float, "KW", "What each charger draws. [default: 7.4]"),
}

PROFILES: Flags = {
    "demand": (str, "PRESET|FILE", "The model of household demand. [default: london]"),
    "start_date": (str, "DATE", "The first day. By default 2025-01-15."),
    "days": (int, "N", "How many days. [default: 1]"),
    "step_minutes": (int, "15|30|60", "Each value is the mean over a step. [default: 30]"),
    "latitude": (float, "DEGREES", "North of the equator, for PV. [default: 51.5]"),
    "clear_sky_index": (float, "SHARE", "1 is no cloud. By default, typical of the latitude."),
}

EXPORT: Flags = {
    "balanced": (bool, "", "Write balanced loads, which optimal and DC power flows need."),
    "chargers": (str, "loads|generators", "How to write them. By default loads with --balanced."),
}

FINDING: Flags = {
    "area": (str, "rural|suburban|urban", "By cable per consumer: from 40 m, 20 to 40, under 20."),
    "search_limit": (int, "N", "Give up after this many grids for each that was found."),
    "weakest_of": (int, "N", "Examine this many grids, and give the weakest, the weakest first."),
    "weakest_by": (str, "COLUMN", "What makes a grid weak. By default min_voltage_pu."),
}

model_option = click.option(
    "--model",
    metavar="PRESET|FILE",
    help="A preset's name, or a model file; - reads one from stdin. [default: danish-lv]",
)
seed_option = click.option("--seed", type=int, metavar="N", help="Drawn, and shown, if left out.")

jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(0, 256),
    default=1,
    metavar="N",
    help="Processes that share the work; 0 is one a core. The result is the same. [default: 1]",
)


def json_option(text: str = "Print the API's JSON in place of the summary.") -> Callable[[F], F]:
    return click.option("--json", "as_json", is_flag=True, help=text)


def output_option(metavar: str, text: str) -> Callable[[F], F]:
    return click.option("-o", "--output", metavar=metavar, help=text, callback=_not_empty)


def flags(table: Flags) -> Callable[[F], F]:
    def add(command: F) -> F:
        for field, (kind, metavar, text) in reversed(list(table.items())):
            if kind is bool:
                option = click.option(
                    f"{flag(field)}/--no-{flag(field)[2:]}", default=None, help=text
                )
            elif kind is list:
                option = click.option(
                    flag(field), multiple=True, metavar=metavar, help=text, callback=_listed
                )
            elif kind is dict:
                option = click.option(flag(field), metavar=metavar, help=text, callback=_json)
            else:
                option = click.option(flag(field), type=kind, metavar=metavar, help=text)
            command = option(command)
        return command

    return add


def reading_options(command: F) -> F:
    """The files to read, and how."""
    command = click.option(
        "--columns",
        multiple=True,
        metavar="ROLE=HEADER",
        callback=by_role,
        help="What a column with an unusual header means, as in from=Upper; repeat it for more. "
        "from=1 gives a position, and length= ignores that role. The API's JSON works too.",
    )(command)
    command = click.option(
        "--units",
        multiple=True,
        metavar="ROLE=UNIT",
        callback=by_role,
        help="Of a column whose header states none, as in resistance=ohm/km; repeat it for more.",
    )(command)
    command = flags(READING)(command)
    command = click.option(
        "--clean/--no-clean",
        default=None,
        help="Make consumers the leaves, and remove vertices with one offspring. [default: clean]",
    )(command)
    return click.argument("files", nargs=-1, required=True, metavar="FILES_OR_FOLDERS...")(command)


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """Without the flags that were left out, so that the schema's defaults hold."""
    return {field: value for field, value in values.items() if value is not None}


def taken(fields: dict[str, Any], table: Flags, prefix: str = "") -> dict[str, Any]:
    """Moves a table's flags out of `fields`, to make an object of those that were given."""
    return given({name.removeprefix(prefix): fields.pop(name) for name in table})


def _listed(_context: click.Context, _option: click.Parameter, texts: Iterable[str]) -> object:
    return list(texts) or None


def _json(_context: click.Context, _option: click.Parameter, text: str | None) -> object:
    """JSON, or the name of a file that holds it."""
    if text is None:
        return None
    from app.core.errors import InputError
    from app.schemas.problems import parse_json

    try:
        return parse_json(text if text.lstrip().startswith("{") else Path(text).read_bytes())
    except (InputError, OSError, ValueError):
        raise click.BadParameter(f"{text!r} is no JSON object, nor a file with one.") from None


def _not_empty(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path == "":
        raise click.BadParameter("It is empty. Give a path, or - for stdout.")
    return path


def by_role(_context: click.Context, option: click.Parameter, texts: Iterable[str]) -> object:
    """For a flag that is repeated as ROLE=VALUE, or is given the API's JSON."""
    from app.core.errors import InputError
    from app.schemas.problems import parse_json

    columns: dict[str, object] = {}
    example = next(word for word in getattr(option, "help", "").split() if "=" in word).rstrip(";")
    for text in texts:
        role, equals, header = text.partition("=")
        if text.lstrip().startswith("{"):
            try:
                more = parse_json(text)
            except InputError:
                raise click.BadParameter(f"{text!r} is not valid JSON. Try {example}.") from None
        elif equals:
            more = {
                role: int(header) if header.isdecimal() and len(header) < 10 else header or None
            }
        else:
            raise click.BadParameter(f"{text!r} has no '='. Write it as in {example}.")
        if twice := columns.keys() & more.keys():
            raise click.BadParameter(f"The role {min(twice)!r} is given twice. Give it once.")
        columns |= more
    return columns or None
