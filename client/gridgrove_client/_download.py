"""Saves a response of /simulate as a file, whole or not at all."""

import os
import secrets
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import httpx

from gridgrove_client._connection import Connection
from gridgrove_client._retries import Retries, TransientError
from gridgrove_client._stream import origin, raise_failure
from gridgrove_client._types import Json, PathLike

_ERROR_BYTES = 2**14
_MANY_IN_ONE_FILE = ("json", "ndjson", "csv")
_PLAIN_SUFFIXES = (".json", ".dss", ".graphml", ".svg")


@dataclass(frozen=True)
class Download:
    path: Path
    model_id: str
    seed: int


def download(connection: Connection, request: Json, target: PathLike) -> Download:
    path = Path(target)
    if path.is_dir() or os.fspath(target).endswith(("/", os.sep)):
        raise IsADirectoryError(f"{str(path)!r} is a folder. Give a file's name, as in grids.zip.")
    is_zip = request["count"] is not None and request["format"] not in _MANY_IN_ONE_FILE
    if path.suffix.lower() in (_PLAIN_SUFFIXES if is_zip else (".zip",)):
        raise ValueError(
            f"{path.name!r} would {'' if is_zip else 'not '}be a zip: that comes with `count`, in "
            "the formats of one file a grid. Change the name or `count`."
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".gridgrove-{secrets.token_hex(8)}.part")
    retries = Retries(connection.retries)
    try:
        while True:
            try:
                with partial.open("w+b") as file:
                    model_id, seed = _save(connection, request, file)
                break
            except TransientError as error:
                retries.wait(error)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return Download(path, model_id, seed)


def _save(connection: Connection, request: Json, file: BinaryIO) -> tuple[str, int]:
    try:
        with connection.open("/simulate", request) as response:
            model_id, request["seed"] = origin(connection, response)
            file.writelines(response.iter_bytes())
        if not _is_whole(connection, request, response, file):
            raise TransientError(f"The download from {connection.url} ended early.")
    except TransientError:
        raise_failure(_tail(file, _ERROR_BYTES).rstrip().rpartition(b"\n")[2])
        raise
    return model_id, request["seed"]


def _is_whole(
    connection: Connection, request: Json, response: httpx.Response, file: BinaryIO
) -> bool:
    """A proxy may end a broken stream cleanly, so a body of unknown length must prove its end."""
    if response.headers.get("content-type") == "application/zip":
        return zipfile.is_zipfile(file)
    if request["format"] not in ("csv", "ndjson") or "content-length" in response.headers:
        return True
    index = request["start"] + (request["count"] or 1) - 1
    last = connection.read("/simulate", request | {"start": index, "count": 1}).content
    if request["format"] == "csv":
        last = last.partition(b"\n")[2]
    return _tail(file, len(last)) == last


def _tail(file: BinaryIO, size: int) -> bytes:
    file.seek(max(file.seek(0, os.SEEK_END) - size, 0))
    return file.read()
