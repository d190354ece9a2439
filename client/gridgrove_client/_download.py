"""Saves a response of /simulate as a file, whole or not at all."""

import os
import re
import secrets
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

import httpx

from gridgrove_client._connection import Connection
from gridgrove_client._requests import read_manifest
from gridgrove_client._retries import Retries, TransientError
from gridgrove_client._stream import is_search, number_in, origin, raise_failure
from gridgrove_client._types import Json, PathLike

_ERROR_BYTES = 2**14
_STREAMS = ("ndjson", "csv", "summary")
_MANY_IN_ONE_FILE = ("json", *_STREAMS)
_SAME_TREE = ("model", "seed", "consumers", "vertices", "format")
_LINE_START = re.compile(rb'(?:\{"index":)?(\d+),')
_FILE_NAME = re.compile(rb"grid_(\d+)\.")
_PLAIN_SUFFIXES = (".json", ".dss", ".graphml", ".svg", ".m")


@dataclass(frozen=True)
class Download:
    path: Path
    model_id: str
    seed: int
    examined: int | None = None
    """How many grids a search examined."""
    same_files: bool | None = None
    """Whether a replay's files are the same as the originals, if that can be told."""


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
    connection.remember(request)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".gridgrove-{secrets.token_hex(8)}.part")
    retries = Retries(connection.retries)
    try:
        while True:
            try:
                with partial.open("w+b") as file:
                    about = _save(connection, request, file)
                break
            except TransientError as error:
                retries.wait(error)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return Download(path, *about)


def replay(
    connection: Connection, source: PathLike | Mapping[str, Any], target: PathLike
) -> Download:
    manifest = read_manifest(source)
    request = {"start": 0, "count": 1, **manifest["options"]}
    saved = download(connection, request | {n: manifest[n] for n in ("model", "seed")}, target)
    same = None
    if "checksum" in manifest:
        same = manifest["checksum"] == read_manifest(saved.path).get("checksum")
    elif not isinstance(source, Mapping) and zipfile.is_zipfile(source):
        same = _grid_files(source) == _grid_files(saved.path)
    return replace(saved, same_files=same)


def _grid_files(path: PathLike) -> set[tuple[str, int, int]]:
    with zipfile.ZipFile(path) as archive:
        files = {(PurePosixPath(m.filename).name, m.file_size, m.CRC) for m in archive.infolist()}
    return {file for file in files if file[0].startswith("grid_") and "." in file[0]}


def _save(connection: Connection, request: Json, file: BinaryIO) -> tuple[str, int, int | None]:
    try:
        with connection.open("/simulate", request) as response:
            model_id, request["seed"] = origin(connection, response)
            file.writelines(response.iter_bytes())
        if not _is_whole(connection, request, response, file):
            raise TransientError(f"The download from {connection.url} ended early.")
    except TransientError:
        raise_failure(_tail(file, _ERROR_BYTES).rstrip().rpartition(b"\n")[2])
        raise
    examined = number_in(response, "x-examined")
    if examined is None and is_search(request):  # it went on after the headers were sent
        examined = _indices(request, file)[-1] + 1 - request["start"]
    return model_id, request["seed"], examined


def _is_whole(
    connection: Connection, request: Json, response: httpx.Response, file: BinaryIO
) -> bool:
    """A proxy may end a broken stream cleanly, so a body of unknown length must prove its end."""
    if response.headers.get("content-type") == "application/zip":
        return zipfile.is_zipfile(file)
    if request["format"] not in _STREAMS or "content-length" in response.headers:
        return True
    count = request["count"] or 1
    index = request["start"] + count - 1
    if is_search(request):
        indices = _indices(request, file)
        if len(indices) != count or request["format"] != "csv":  # which has many lines a grid
            return len(indices) == count and _tail(file, 1) == b"\n"
        request = {name: request.get(name) for name in _SAME_TREE}
        index = indices[-1]
    last = connection.read("/simulate", request | {"start": index, "count": 1}).content
    if request["format"] != "ndjson":
        last = last.partition(b"\n")[2]
    return _tail(file, len(last)) == last


def _indices(request: Json, file: BinaryIO) -> list[int]:
    """Of the grids in a zip or a stream, in order."""
    if request["format"] in _STREAMS:
        file.seek(0)
        found = map(_LINE_START.match, file)
    else:
        with zipfile.ZipFile(file) as archive:
            found = map(_FILE_NAME.match, map(str.encode, archive.namelist()))
    return [int(index) for index, _ in groupby(match[1] for match in found if match)]


def _tail(file: BinaryIO, size: int) -> bytes:
    file.seek(max(file.seek(0, os.SEEK_END) - size, 0))
    return file.read()
