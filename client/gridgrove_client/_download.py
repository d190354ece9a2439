"""Saves grids or profiles as a file, and tells whether all of them have come."""

import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

import httpx

from gridgrove_client._connection import Connection
from gridgrove_client._requests import read_manifest
from gridgrove_client._saving import ended_early, fetch_into, file_path, save_whole, tail
from gridgrove_client._stream import is_search, number_in, warnings_in
from gridgrove_client._types import Json, PathLike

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
    warnings: tuple[str, ...] = ()
    """Of the models and the search. A json file holds its own."""


def download(connection: Connection, request: Json, target: PathLike) -> Download:
    path = file_path(target, "grids.zip")
    is_zip = request["count"] is not None and request["format"] not in _MANY_IN_ONE_FILE
    if path.suffix.lower() in (_PLAIN_SUFFIXES if is_zip else (".zip",)):
        raise ValueError(
            f"{path.name!r} would {'' if is_zip else 'not '}be a zip: that comes with `count`, in "
            "the formats of one file a grid. Change the name or `count`."
        )
    connection.remember(request)
    return save_whole(connection, path, partial(_save, connection, request, path))


def download_profiles(connection: Connection, request: Json, target: PathLike) -> Download:
    path = file_path(target, "homes.csv")
    if path.suffix.lower() in (*_PLAIN_SUFFIXES, ".zip"):
        raise ValueError(f"{path.name!r} would hold CSV. Give a name that ends in .csv.")

    def attempt(file: BinaryIO) -> Download:
        model_id, response = fetch_into(connection, "/profiles", request, file)
        steps = request.get("days", 1) * 24 * 60 // request.get("step_minutes", 30)
        file.seek(0)
        if sum(line[:1].isdigit() and line.endswith(b"\n") for line in file) != steps:
            raise ended_early(connection)
        return Download(path, model_id, request["seed"], warnings=warnings_in(response))

    return save_whole(connection, path, attempt)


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


def _save(connection: Connection, request: Json, path: Path, file: BinaryIO) -> Download:
    model_id, response = fetch_into(connection, "/simulate", request, file)
    if not _is_whole(connection, request, response, file):
        raise ended_early(connection)
    examined = number_in(response, "x-examined")
    if examined is None and is_search(request):  # it went on after the headers were sent
        examined = _indices(request, file)[-1] + 1 - request["start"]
    return Download(path, model_id, request["seed"], examined, warnings=warnings_in(response))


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
            return len(indices) == count and tail(file, 1) == b"\n"
        request = {name: request.get(name) for name in _SAME_TREE}
        index = indices[-1]
    last = connection.read("/simulate", request | {"start": index, "count": 1}).content
    if request["format"] != "ndjson":
        last = last.partition(b"\n")[2]
    return tail(file, len(last)) == last


def _indices(request: Json, file: BinaryIO) -> list[int]:
    """Of the grids in a zip or a stream, in order."""
    if request["format"] in _STREAMS:
        file.seek(0)
        found = map(_LINE_START.match, file)
    else:
        with zipfile.ZipFile(file) as archive:
            found = map(_FILE_NAME.match, map(str.encode, archive.namelist()))
    return [int(index) for index, _ in groupby(match[1] for match in found if match)]
