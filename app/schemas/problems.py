"""The shape of every error, and Pydantic's errors put into it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from app.core.errors import MOST_REPORTED, InputError, Problem, quoted
from app.schemas.base import Schema

S = TypeVar("S", bound=Schema)

_FIXES = {
    "extra_forbidden": "There is no such field. Check its spelling, or leave it out.",
    "missing": "This field is required. Add it.",
    "finite_number": "This is NaN or infinite. Give a finite number.",
    "model_type": "This should be a JSON object.",
}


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
        message = _FIXES.get(error["type"], error["msg"].removeprefix("Value error, "))
        if not message.endswith("."):
            given = error.get("input")
            shown = quoted(given) if isinstance(given, str) else given
            message += f", not {shown}." if isinstance(given, str | int | float) else "."
        problems.append(Problem(loc, message, error["type"]))
    return problems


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
