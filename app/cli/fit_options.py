"""The flags that say what to fit, which fit and a held-out check share."""

from typing import Any

import click

from app.cli import options
from app.cli.options import F, Flags
from app.cli.wording import flag

FIT_SECTIONS = {
    "kind": "Fitting the shape of the trees",
    "wiring": "Fitting the wiring (what you give outranks the files)",
}

_SPEC: Flags = {
    "kind": (str, "igwt|splitting", "What is left out is chosen by AIC."),
    "offspring": (str, "FAMILY,...", "An IGWT's, one a generation: poisson_zero,geometric_zero."),
    "mean": (str, "FORM", "The form of its mean, such as root_exponential."),
    "variance": (str, "FORM", "The form of its variance, such as exponential."),
}
_SWITCH: Flags = {
    "wiring": (bool, "", "Learn cables, transformers, phases and loads too. It is on by default."),
}
_WIRING: Flags = {
    "voltage_v": (float, "V", "The nominal low voltage, line to line."),
    "medium_voltage_kv": (float, "KV", "The nominal voltage of the source."),
    "frequency_hz": (int, "50|60", "At which the cables have their reactances."),
    "load_meaning": (str, "peak|coincident|mean", "What the loads' powers in the files are."),
}


def fit_options(command: F) -> F:
    return options.flags({**_SPEC, **_SWITCH, **_WIRING})(command)


def with_fit_options(fields: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, with these gathered into `spec` and `wiring`."""
    spec, facts = options.taken(fields, _SPEC), options.taken(fields, _WIRING)
    if "offspring" in spec:
        spec["offspring"] = spec["offspring"].replace(",", " ").split()
    if facts and fields["wiring"] is False:
        raise click.UsageError(f"{flag(min(facts))} is about wiring. Leave --no-wiring out.")
    return options.given(fields | {"spec": spec or None, "wiring": facts or fields["wiring"]})
