"""Saves real networks in the formats of generated grids."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from gridgrove_client._connection import Connection
from gridgrove_client._files import Uploads
from gridgrove_client._saving import ended_early, file_path, save_whole
from gridgrove_client._stream import warnings_in
from gridgrove_client._types import Json, PathLike


@dataclass(frozen=True)
class Conversion:
    path: Path
    warnings: tuple[str, ...]
    """What the reading doubted, and what had to be assumed."""


def convert(
    connection: Connection, uploads: Uploads, options: Json, target: PathLike
) -> Conversion:
    path, is_zip = file_path(target, "networks.zip"), options["format"] not in ("json", "summary")
    if path.suffix and is_zip != (path.suffix.lower() == ".zip"):
        raise ValueError(
            f"{path.name!r} would {'' if is_zip else 'not '}be a zip. Change the name."
        )

    def attempt(file: BinaryIO) -> tuple[str, ...]:
        with connection.open("/networks/read", options, uploads) as response:
            file.writelines(response.iter_bytes())
        if not is_zip:  # which the server sends with its length
            return warnings_in(response)
        if not zipfile.is_zipfile(file):
            raise ended_early(connection)
        with zipfile.ZipFile(file) as archive:
            return tuple(json.loads(archive.read("manifest.json"))["warnings"])

    return Conversion(path, save_whole(connection, path, attempt))
