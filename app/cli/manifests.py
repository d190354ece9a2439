"""Finds the manifest in a zip, a folder or a file. This module loads SciPy."""

import io
import zlib
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO
from zipfile import BadZipFile, ZipFile

from app.core.errors import InputError, listed
from app.schemas.problems import parse_json
from app.writers.archive import GRID_FILES, MANIFEST, Listing

_MOST_BYTES = 2**29


def read_document(source: Path | bytes) -> tuple[Any, Listing | None]:
    """A JSON file, or else the manifest in a zip or a folder, with the grid files beside it."""
    if isinstance(source, Path) and source.is_dir():
        return _in_folder(source)
    if isinstance(source, Path) and not source.is_file():  # a pipe, which cannot seek
        source = source.read_bytes()
    with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        is_zip = file.read(2) == b"PK"
        file.seek(0)
        return _in_zip(file) if is_zip else (parse_json(file.read()), None)


def _in_folder(folder: Path) -> tuple[Any, Listing | None]:
    if not (folder / MANIFEST).is_file():
        raise _refusal(f"This folder has no {MANIFEST}. Give the one that holds it.")
    fields, files = parse_json((folder / MANIFEST).read_bytes()), Listing()
    if isinstance(fields, dict) and "checksum" not in fields:
        for path in filter(Path.is_file, folder.glob(GRID_FILES)):
            content = path.read_bytes()
            files.add(path.name, len(content), zlib.crc32(content))
    return fields, files


def _in_zip(file: BinaryIO) -> tuple[Any, Listing]:
    """At any depth, as the files may have been unpacked and zipped again in their folder."""
    try:
        with ZipFile(file) as archive:
            members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist()}
            found = [path for path in members if path.name == MANIFEST]
            if len(found) > 1:
                raise _refusal(f"This zip has the manifests {listed(found)}. Unpack it, give one.")
            if not found:
                raise _refusal(f"This zip has no {MANIFEST}. Give a zip that simulate wrote.")
            if members[found[0]].file_size > _MOST_BYTES:
                raise _refusal(f"This zip's {MANIFEST} is too large to be one. Check the file.")
            text = archive.read(members[found[0]])
    except (BadZipFile, EOFError, RuntimeError, ValueError, zlib.error) as error:
        raise _refusal(
            f"This zip is incomplete, damaged or locked ({error}). Ask for it again, or for its "
            f"{MANIFEST} alone."
        ) from None
    files = Listing()
    for path, member in members.items():
        if path.parent == found[0].parent and fnmatchcase(path.name, GRID_FILES):
            files.add(path.name, member.file_size, member.CRC)
    return parse_json(text), files


def _refusal(message: str) -> InputError:
    return InputError.at((), message, "bad_manifest")
