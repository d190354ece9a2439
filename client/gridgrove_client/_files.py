"""Reads the files and folders to upload."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gridgrove_client._types import PathLike

Uploads = Sequence[tuple[str, bytes]]


def read_uploads(files: PathLike | Iterable[PathLike]) -> Uploads:
    """Names keep the folders below the one that all share, as files are matched up by folder."""
    given = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not all(isinstance(path, str | os.PathLike) for path in given):
        raise TypeError("files takes paths. Give networks as networks=[...].")
    paths = [Path(os.path.normpath(Path(path).absolute())) for path in given]
    seen: set[Path] = set()
    found = [file for path in paths for file in _walk(path, seen)]
    if not found:
        raise FileNotFoundError(f"There is no file to read in {[str(path) for path in given]}.")
    base = os.path.commonpath([path.parent for path in paths])
    return [
        (file.relative_to(base).as_posix().encode(errors="replace").decode(), file.read_bytes())
        for file in found
    ]


def _walk(path: Path, seen: set[Path]) -> Iterator[Path]:
    """Each file once, in order of name, without the hidden files and folders inside a folder."""
    if (real := path.resolve()) in seen:
        return
    seen.add(real)
    if not path.is_dir():
        yield path
        return
    for child in sorted(path.iterdir()):
        if not child.name.startswith(".") and (child.is_file() or child.is_dir()):
            yield from _walk(child, seen)
