"""The shape of every error, and Pydantic's errors put into it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from app.core.errors import MOST_REPORTED, InputError, Place, Problem, quoted
from app.schemas.base import Schema
from app.schemas.electrical import ElectricalOptions

S = TypeVar("S", bound=Schema)

_FIXES = {
    "extra_forbidden": "There is no such field. Check its spelling, or leave it out.",
    "missing": "This field is required. Add it.",
    "finite_number": "This is NaN or infinite. Give a finite number.",
    "model_type": "This should be a JSON object.",
}
_RANGE = 'Give a whole number, or a range as in {"min": 40, "max": 60}.'
_FIXES_BY_FIELD = {
    ("int_type", "consumers"): _RANGE,
    ("int_type", "vertices"): _RANGE,
    ("extra_forbidden", "model_id"): 'There is no such field. Give the id, or the "model" of a '
    'fit\'s response, as "model".',
    ("model_type", "networks"): 'Write a network as {"parents": [...]} or {"edges": [...]}.',
    ("too_long", "edges"): 'An edge is two buses. Give lengths in "lengths_m".',
    ("value_error", "files"): "This is text, not a file. In curl, write -F files=@PATH.",
}
"""For the usual slips, by the error's type and the last name in its place."""


class ErrorDetail(Schema):
    loc: list[str | int]
    """Where in the request the problem is."""
    msg: str
    """Its cause, and the fix."""
    type: str
    """A code for programs."""


class ErrorResponse(Schema):
    detail: list[ErrorDetail]


def problems_of(errors: Iterable[Mapping[str, Any]]) -> list[Problem]:
    """With no echo of large input, and with the tags of unions dropped from places."""
    problems = []
    for error, _ in zip(errors, range(MOST_REPORTED), strict=False):
        loc = tuple(part for part in error["loc"] if not str(part).startswith("<"))
        message = _fix(error["type"], loc) or error["msg"].removeprefix("Value error, ")
        if not message.endswith("."):
            given = error.get("input")
            shown = quoted(given) if isinstance(given, str) else given
            message += f", not {shown}." if isinstance(given, str | int | float) else "."
        problems.append(Problem(loc, message, error["type"]))
    return problems


def _fix(kind: str, loc: Place) -> str | None:
    names = [part for part in loc if isinstance(part, str)] or [""]
    if kind == "extra_forbidden" and names[-1] in ElectricalOptions.model_fields:
        fix = f'This is an electrical option. Write "electrical": {{"{names[-1]}": ...}}'
        if len(loc) == 1:
            return f"{fix}."
        if len(names) > 1 and names[-2] in ("profiles", "export"):
            return f'{fix} beside "{names[-2]}".'
    return _FIXES_BY_FIELD.get((kind, names[-1])) or _FIXES.get(kind)


def validate(schema: type[S], value: object) -> S:
    try:
        return schema.model_validate(value)
    except ValidationError as error:
        raise InputError(*problems_of(error.errors(include_url=False))) from None


def parse_json(text: str | bytes) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError as error:
        cause = str(error)
    raise InputError.at(
        (), f"This is not valid JSON: {cause}. Send one JSON object, in UTF-8.", "json_invalid"
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"one object has the key {quoted(key)} twice")
        fields[key] = value
    return fields
