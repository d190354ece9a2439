"""Parse JSON and NDJSON as plain data, and take typed values out of the result."""

import json
import math
from collections.abc import Iterator
from typing import Any

import orjson

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import File, ReadContext
from app.readers.open.text import GUESSED, decode, lines

_SUFFIXES = (".json", ".ndjson", ".jsonl")


def is_json(file: File, head: str) -> bool:
    after = head[1:200].lstrip()[:1]
    is_named = file.suffix in _SUFFIXES and ("{" in head or head.startswith("["))
    return is_named or head[:1] + after in ('{"', "{}", "[{", "[[")


def documents(file: File, context: ReadContext) -> Iterator[tuple[int | None, Any]]:
    """The file's one document, or the document on each line with the line's number."""
    text = decode(file, context.options.encoding)
    # Parsed JSON takes many times the memory of its text, nearly all of it for these.
    context.allowance(8, "JSON lists and objects").spend(text.count("[") + text.count("{"), file)
    context.allowance(40, "JSON values").spend(text.count(","), file)
    first, _, rest = text.lstrip().partition("\n")
    is_stream = first.rstrip().endswith("}") and rest[:1000].lstrip().startswith("{")
    is_stream = is_stream and first.startswith("{")
    del first, rest
    if not is_stream:
        yield None, parse(file, text)
        return
    for number, line in enumerate(lines(file, text, longest=len(text)), 1):
        if line.strip():
            yield number, parse(file, line.rstrip(), "line", number)


def parse(file: File, text: str, *place: str | int) -> Any:
    checkpoint()
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    try:
        # Python programs write NaN and Infinity, which only the slower parser takes.
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause, place = error.msg, place or ("line", error.lineno, "column", error.colno)
    except (RecursionError, ValueError):
        cause = "it is nested too deeply, or holds an endless number"
    guess = f" {GUESSED}" if GUESSED in file.warnings else ""
    raise file.error(
        f"this is not valid JSON ({cause}). Correct it, or export the file again in full.{guess}",
        "json_syntax",
        *place,
    )


def identifier(file: File, value: object, *place: str | int) -> str:
    """An id as text. A whole number is the same id however it is written."""
    if isinstance(value, str) and value:
        return value
    if type(value) is int or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    raise file.error(
        f"{shown(value)} is not an id. Give a text or a whole number.", "bad_id", *place
    )


def number(file: File, value: object, *place: str | int) -> float:
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        try:
            if math.isfinite(found := float(value)):
                return found
        except (ValueError, OverflowError):
            pass
    raise file.error(f"{shown(value)} is not a number. Give one.", "bad_number", *place)


def flag(file: File, value: object, *place: str | int) -> bool:
    if isinstance(value, str):
        value = {"true": 1, "false": 0, "1": 1, "0": 0}.get(value.lower(), value)
    if value in (0, 1):
        return bool(value)
    raise file.error(f"{shown(value)} is neither true nor false. Give one.", "bad_flag", *place)


def as_list(file: File, value: object, *place: str | int) -> list[Any]:
    if isinstance(value, list):
        return value
    raise file.error(f"{shown(value)} is not a list. Give one.", "bad_shape", *place)


def as_object(file: File, value: object, *place: str | int) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    raise file.error(f"{shown(value)} is not an object. Give one.", "bad_shape", *place)


def shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return "a missing value" if value is None else quoted(value)
