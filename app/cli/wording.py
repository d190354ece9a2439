"""The services' messages name the fields of a request. Here they come to name flags."""

import re

import click

from app.core.errors import GridgroveError, Problem

_MOST_PROBLEMS = 3
_PHRASES = {
    '"clean": true': "--clean",
    '"clean" is false': "--no-clean is given",
    '"format": "ndjson"': "--format ndjson",
    '"columns": {': "--columns {",
    'set "loops" to "open"': "give --loops open",
    'set "several_roots" to "split"': "give --several-roots split",
    '"wiring": false': "--no-wiring",
    ' in the fit\'s "wiring"': "",
    '"spec" and "wiring" are': "The options of the shape and the wiring are",
    "/moments": "gridgrove moments",
    "this server's limit": "the limit",
    "the upload": "the input",
    "Send ": "Give ",
    "send ": "give ",
}
_PARTS = re.compile(
    r"""(?<!\w)'(?:[^'\\]|\\.)*'"""  # a user's own text, which stays as it is
    r"""|(?<!\w)"[^"\s]*'[^"]*\""""  # the same, when it holds an apostrophe
    rf"|(?P<phrase>(?:(?<!\w)|(?= ))(?:{'|'.join(map(re.escape, _PHRASES))}))"
    r"|\{[^{}]*\}"  # a value in JSON
    r'|["`](?P<field>[a-z_]+)["`]'
    r"|(?<![\w-])(?P<bare>[a-z]+(?:_[a-z]+)+)\b"
)


def flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def reword(message: str, context: click.Context) -> str:
    flags = _flags(context)

    def replacement(part: re.Match[str]) -> str:
        field = flag(part["field"] or part["bare"] or "")
        return field if field in flags else _PHRASES.get(part["phrase"], part[0])

    return _PARTS.sub(replacement, message)


def describe(error: GridgroveError, context: click.Context) -> str:
    """One line for all of an error's problems."""
    shown = [_place(p, context) + reword(p.msg, context) for p in error.problems[:_MOST_PROBLEMS]]
    more = len(error.problems) - len(shown)
    return " ".join(shown) + (f" ({more} more not shown.)" if more else "")


def _place(problem: Problem, context: click.Context) -> str:
    loc = [str(part) for part in problem.loc]
    if loc[:1] == ["hosting_capacity"] and loc[1:]:
        loc = [f"hosting_{loc[1]}"]
    if loc[:1] == ["profiles"] and loc[1:]:
        loc = ["start_date"] if loc[1] == "start" else loc[1:]
    while loc[:1] in (["options"], ["spec"], ["electrical"], ["export"]) or (
        loc[:1] == ["wiring"] and loc[1:]
    ):
        loc = loc[1:]
    if not loc or flag(loc[0]) not in _flags(context):  # a message about a file names it itself
        return ""
    words = [flag(loc[0])]
    if loc[0] in ("model", "base", "equipment", "demand") and context.params.get(loc[0]):
        words.append(repr(context.params[loc[0]]))
    if inner := [part for part in loc[1:] if part != "[key]"]:
        words.append(f"({'.'.join(inner)})")
    return " ".join(words) + ": "


def _flags(context: click.Context) -> set[str]:
    return {name for parameter in context.command.params for name in parameter.opts}
