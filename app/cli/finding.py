"""The flags that select grids, and what the command says of a search."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import click

from app.cli import options
from app.cli.options import F, Flags
from app.cli.terminal import plural

if TYPE_CHECKING:
    from app.services.simulate import Simulation

_CONDITION = re.compile(r"\s*(\w+)\s*(<=|>=|<|>|==?)(.+)")
_HOSTING: Flags = {
    "hosting_max_voltage_pu": (float, "PU", "The voltage that limits it. [default: 1.03]"),
    "hosting_balanced": (bool, "", "Three-phase PV, or else on each consumer's own phases."),
}


def hosting_options(command: F) -> F:
    text = "Add the PV hosting capacity to a summary."
    switch = click.option("--hosting-capacity", is_flag=True, default=None, help=text)
    return switch(options.flags(_HOSTING)(command))


def gather_hosting(fields: dict[str, Any]) -> None:
    """Its options go inside `hosting_capacity`, and turn it on."""
    given = options.taken(fields, _HOSTING, "hosting_")
    fields["hosting_capacity"] = given or fields["hosting_capacity"] or None


def parse_where(_context: click.Context, _option: click.Parameter, texts: Iterable[str]) -> object:
    """The API's `where`, from conditions as in a<=1, a>1, a=1..2, a=..2, or from its JSON."""
    where: dict[str, Any] = {}
    for text in texts:
        for name, ends in _conditions(text):
            before = where.get(name, {})
            if before and (not isinstance(ends, dict) or ends.keys() & before):
                raise click.BadParameter(f"One end of {name!r} is given twice. Give it once.")
            where[name] = {**before, **ends} if before else ends
    return where or None


def _conditions(text: str) -> Iterator[tuple[str, Any]]:
    from app.core.errors import InputError
    from app.schemas.problems import parse_json

    try:
        if text.lstrip().startswith("{"):
            yield from parse_json(text).items()
        else:
            yield from map(_condition, text.split(","))
    except (InputError, ValueError):
        raise click.BadParameter(
            f"{text!r} is no condition. Write it as in 'min_voltage_pu<=0.93', in quotes, or as in "
            "consumers=40..60."
        ) from None


def _condition(text: str) -> tuple[str, dict[str, float]]:
    if not (match := _CONDITION.fullmatch(text)):
        raise ValueError(text)
    name, sign, value = match.groups()
    if sign[0] == "=":
        low, dots, high = value.partition("..")
        ends = {"min": low, "max": high if dots else low}
        return name, {end: float(number) for end, number in ends.items() if number.strip()}
    end, inward = ("max", -math.inf) if sign[0] == "<" else ("min", math.inf)
    return name, {end: float(value) if "=" in sign else math.nextafter(float(value), inward)}


def findings(simulation: "Simulation") -> Iterator[str]:
    """How rare the grids are, or which is the weakest."""
    search, request, count = simulation.search, simulation.request, simulation.count
    if search is None:
        return
    examined = plural(search.examined, "grid")
    if search.weakest is None:
        yield f"Examined {examined} to find {count:,} ({100 * count / search.examined:.3g}%)."
        return
    row, name = simulation.maker.row(search.weakest), request.weakness()
    place = f"{row['worst_bus']}, on phase {row['worst_phase']}"
    weakest = "The weakest that converges" if search.unsolved else "The weakest"
    yield (
        f"Examined {examined}. {weakest} is grid {search.weakest}, with {name} {row[name]}."
        + (f" Its worst bus is {place}." if row["worst_bus"] else "")
    )
