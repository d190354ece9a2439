"""Writes a response to a file, whole or not at all."""

import os
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, TypeVar

import httpx

from gridgrove_client._connection import Connection
from gridgrove_client._retries import Retries, TransientError
from gridgrove_client._stream import origin, raise_failure
from gridgrove_client._types import Json, PathLike

T = TypeVar("T")

_ERROR_BYTES = 2**14


def file_path(target: PathLike, example: str) -> Path:
    path = Path(target)
    if path.is_dir() or os.fspath(target).endswith(("/", os.sep)):
        raise IsADirectoryError(f"{str(path)!r} is a folder. Give a file's name, as in {example}.")
    return path


def save_whole(connection: Connection, path: Path, attempt: Callable[[BinaryIO], T]) -> T:
    """Repeats `attempt` on an empty file while it fails in a way that may pass."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".gridgrove-{secrets.token_hex(8)}.part")
    retries = Retries(connection.retries)
    try:
        while True:
            with partial.open("w+b") as file:
                try:
                    result = attempt(file)
                    break
                except TransientError as error:
                    raise_failure(tail(file, _ERROR_BYTES).rstrip().rpartition(b"\n")[2])
                    retries.wait(error)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return result


def fetch_into(
    connection: Connection, route: str, request: Json, file: BinaryIO
) -> tuple[str, httpx.Response]:
    """The model id and the response. `request` keeps the seed, so another try is the same."""
    with connection.open(route, request) as response:
        model_id, request["seed"] = origin(connection, response)
        file.writelines(response.iter_bytes())
    return model_id, response


def ended_early(connection: Connection) -> TransientError:
    return TransientError(f"The download from {connection.url} ended early.")


def tail(file: BinaryIO, size: int) -> bytes:
    file.seek(max(file.seek(0, os.SEEK_END) - size, 0))
    return file.read()
