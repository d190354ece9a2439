"""Reads grids or summary rows a line at a time, and takes up a broken stream where it broke."""

import json
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

import httpx

from gridgrove_client._connection import Connection
from gridgrove_client._errors import ApiError, GridgroveError, detail_of
from gridgrove_client._retries import Retries, TransientError
from gridgrove_client._types import Json

T = TypeVar("T")

_CSV_FAILURE = re.compile(r"\"error: .*?'msg': '(.*?)', 'type': '(\w+)'")
_MAX_INDEX = 2**53 - 1


@dataclass
class _Progress:
    model_id: str | None = None
    seed: int | None = None
    examined: int = 0
    warnings: tuple[str, ...] = ()


class Stream(Generator[T, None, None]):
    """A generator that fetches as it is iterated over, and knows where its items came from."""

    def __init__(
        self, connection: Connection, request: Json, item: Callable[[Json, str, int], T]
    ) -> None:
        self._progress = _Progress()
        self._items = _Reader(connection, request, self._progress).items(item)

    @property
    def model_id(self) -> str | None:
        """Known, like the seed, once the first item has come."""
        return self._progress.model_id

    @property
    def seed(self) -> int | None:
        return self._progress.seed

    @property
    def examined(self) -> int:
        """How many grids were examined to find the items so far."""
        return self._progress.examined

    @property
    def warnings(self) -> tuple[str, ...]:
        """Of the models and the search. Each grid has its own as well."""
        return self._progress.warnings

    def send(self, value: None) -> T:
        return self._items.send(value)

    def throw(self, *arguments: Any) -> T:
        return self._items.throw(*arguments)


class _Reader:
    """Only the count of grids says that a stream is complete: a proxy may end it cleanly."""

    def __init__(self, connection: Connection, request: Json, progress: _Progress) -> None:
        self._connection, self._request, self._progress = connection, request, progress
        self._ranked = request.get("weakest_of") is not None
        self._received = 0
        self._search_limit: int | None = None

    def items(self, item: Callable[[Json, str, int], T]) -> Generator[T, None, None]:
        connection, retries = self._connection, Retries(self._connection.retries)
        connection.remember(self._request)
        while True:
            try:
                with connection.open("/simulate", self._rest()) as response:
                    model_id, seed = self._origin(response)
                    for fields in self._records(response):
                        self._received, retries.failures = self._received + 1, 0
                        yield item(fields, model_id, seed)
                raise TransientError(
                    f"The stream from {connection.url} ended before grid {self._next_index()}."
                )
            except TransientError as error:
                if self._received >= self._request["count"]:
                    return
                retries.wait(error)

    def _next_index(self) -> int:
        index: int = self._request["start"] + self._progress.examined
        return index

    def _rest(self) -> Json:
        """A ranking is asked for whole again. Any other stream goes on after its last grid."""
        if self._ranked or not self._received:
            return self._request
        rest = {"start": self._next_index(), "count": self._request["count"] - self._received}
        if limit := self._search_limit:  # so that it gives up no sooner than the whole would have
            unspent = limit * (self._received + 1) - self._progress.examined
            rest["search_limit"] = min(max(limit, unspent), _MAX_INDEX)
        return self._request | rest

    def _origin(self, response: httpx.Response) -> tuple[str, int]:
        progress = self._progress
        model_id, seed = origin(self._connection, response)
        if progress.model_id not in (None, model_id):
            raise GridgroveError(
                f"The model changed from {progress.model_id} to {model_id} before grid "
                f"{self._next_index()}. Check that all replicas run the same release."
            )
        progress.model_id, progress.seed, self._request["seed"] = model_id, seed, seed
        progress.warnings = progress.warnings or warnings_in(response)
        self._search_limit = self._search_limit or number_in(response, "x-search-limit")
        return model_id, seed

    def _records(self, response: httpx.Response) -> Iterator[Json]:
        request, lines = self._request, _lines(response.iter_bytes())
        parse = _row_parser(next(lines, b"")) if request["format"] == "summary" else _grid_fields
        for line in islice(lines, self._received if self._ranked else 0, None):
            fields = parse(line)
            index, expected = fields.get("index"), self._next_index()
            if not isinstance(index, int) or not (
                self._ranked or index == expected or (index > expected and is_search(request))
            ):
                raise_failure(line)
                raise TransientError(f"The stream was garbled at grid {expected}.")
            self._progress.examined = request.get("weakest_of") or index + 1 - request["start"]
            yield fields


def is_search(request: Json) -> bool:
    return any(request.get(name) for name in ("where", "area", "weakest_of"))


def origin(connection: Connection, response: httpx.Response) -> tuple[str, int]:
    """The model id and the seed of a response's grids."""
    try:
        return response.headers["x-model-id"], int(response.headers["x-seed"])
    except (KeyError, ValueError):
        raise connection.stranger() from None


def number_in(response: httpx.Response, header: str) -> int | None:
    text = response.headers.get(header, "")
    return int(text) if text.isdecimal() else None


def warnings_in(response: httpx.Response) -> tuple[str, ...]:
    return tuple(json.loads(response.headers.get("x-warnings", "[]")))


def raise_failure(line: bytes) -> None:
    """Raise the server's error, if this is the line with which it ends a failed stream."""
    if detail := detail_of(_json_fields(line).get("error")):
        raise ApiError(200, detail)
    if failure := _CSV_FAILURE.match(line.decode(errors="replace")):
        message = failure[1].replace("\\'", '"')
        raise ApiError(200, [{"loc": [], "msg": message, "type": failure[2]}])


def _grid_fields(line: bytes) -> Json:
    fields = _json_fields(line)
    return fields if "parents" in fields else {}


def _json_fields(line: bytes) -> Json:
    try:
        fields: Any = json.loads(line.decode())
    except ValueError:
        return {}
    return fields if isinstance(fields, dict) else {}


def _row_parser(header: bytes) -> Callable[[bytes], Json]:
    names = header.decode(errors="replace").split(",")

    def parse(line: bytes) -> Json:
        cells = line.decode(errors="replace").split(",")
        return dict(zip(names, map(_cell, cells), strict=True)) if len(cells) == len(names) else {}

    return parse


def _cell(text: str) -> int | float | str | None:
    with suppress(ValueError):
        return int(text) if text.isdecimal() else float(text)
    return text or None


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Only lines that have their end, so a line that was cut short is never seen."""
    begun: list[bytes] = []
    for chunk in chunks:
        *lines, tail = chunk.split(b"\n")
        if lines:
            lines[0] = b"".join([*begun, lines[0]])
            begun.clear()
            yield from lines
        begun.append(tail)
