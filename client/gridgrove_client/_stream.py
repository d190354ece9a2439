"""Reads grids from NDJSON, and takes up a broken stream at the next index."""

import json
from collections.abc import Generator, Iterable, Iterator
from typing import Any

import httpx

from gridgrove_client._connection import Connection
from gridgrove_client._errors import ApiError, GridgroveError, detail_of
from gridgrove_client._grid import Grid
from gridgrove_client._retries import Retries, TransientError
from gridgrove_client._types import Json


def stream_grids(connection: Connection, request: Json) -> Generator[Grid, None, None]:
    """Only the count of grids says that a stream is complete: a proxy may end it cleanly."""
    request = request | {"format": "ndjson"}
    index, stop = request["start"], request["start"] + request["count"]
    retries, first_id = Retries(connection.retries), None
    while True:
        try:
            rest = request | {"start": index, "count": stop - index}
            with connection.open("/simulate", rest) as response:
                model_id, seed = origin(connection, response)
                request["seed"], first_id = seed, first_id or model_id
                if model_id != first_id:
                    raise GridgroveError(
                        f"The model changed from {first_id} to {model_id} before grid {index}. "
                        "Check that all replicas run the same release."
                    )
                for line in _lines(response.iter_bytes()):
                    fields = _parse(line, index)
                    parents, electrical = fields["parents"], fields.get("electrical")
                    yield Grid(index, parents, electrical, model_id, seed, connection, request)
                    index, retries.failures = index + 1, 0
            raise TransientError(f"The stream from {connection.url} ended before grid {index}.")
        except TransientError as error:
            if index >= stop:
                return
            retries.wait(error)


def origin(connection: Connection, response: httpx.Response) -> tuple[str, int]:
    """The model id and the seed of a response's grids."""
    try:
        return response.headers["x-model-id"], int(response.headers["x-seed"])
    except (KeyError, ValueError):
        raise connection.stranger() from None


def raise_failure(line: bytes) -> None:
    """Raise the server's error, if this is the line with which it ends a failed stream."""
    fields = _fields(line)
    if detail := detail_of(fields.get("error")):
        raise ApiError(200, detail)


def _parse(line: bytes, index: int) -> Json:
    fields = _fields(line)
    if fields.get("index") != index or "parents" not in fields:
        raise_failure(line)
        raise TransientError(f"The stream was garbled at grid {index}.")
    return fields


def _fields(line: bytes) -> Json:
    try:
        fields: Any = json.loads(line.decode())
    except ValueError:
        return {}
    return fields if isinstance(fields, dict) else {}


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
