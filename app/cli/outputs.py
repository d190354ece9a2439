"""Files that appear whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from app.cli import terminal

Write = Callable[[bytes], object]

_EXTENSIONS = {
    *(".csv", ".tsv", ".json", ".ndjson", ".jsonl", ".html", ".htm", ".xml", ".yaml", ".yml"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".feather", ".h5", ".hdf5", ".npy", ".npz"),
    *(".pkl", ".mat", ".sqlite", ".db", ".pdf", ".docx", ".png", ".jpg", ".svg"),
    *(".dss", ".m", ".graphml", ".geojson", ".gpkg", ".shp"),
    *(".zip", ".gz", ".bz2", ".xz", ".zst", ".tar", ".tgz", ".7z"),
}
"""Those that promise a format. Others, such as .txt or .out, may hold anything."""
_SYNONYMS = {".jsonl": ".ndjson", ".htm": ".html"}


def is_stdout(output: str | None) -> bool:
    return output in ("-", "/dev/stdout")


def is_folder(output: str) -> bool:
    return output.endswith(("/", os.sep)) or Path(output).is_dir()


def check_extension(output: str | None, extension: str, *, refuse: bool = False) -> None:
    """Warns or refuses if the name promises another format than the one with this extension."""
    if output is None or is_folder(output):
        return
    suffix = Path(output).suffix.lower()
    if suffix in _EXTENSIONS and _SYNONYMS.get(suffix, suffix) != f".{extension}":
        slip = f"The output is {extension}, not {suffix[1:]}. End -o in .{extension}."
        if refuse:
            raise click.UsageError(slip)
        terminal.warn([slip])


@contextmanager
def writing(output: str) -> Iterator[Write]:
    """Entered before the work, so that a path which cannot be written wastes none of it."""
    if is_stdout(output):
        yield _write_stdout
    elif is_folder(output):
        raise click.UsageError(f"-o {output!r} is a folder. Give a file's name.")
    elif Path(output).exists() and not Path(output).is_file():  # a pipe or a device
        with _named(output), Path(output).open("wb") as file:
            yield file.write
    else:
        path = Path(os.path.realpath(output))
        with _named(output), _staging(path.parent) as stage:
            with (stage / path.name).open("wb") as file:
                yield file.write
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(path, stage / path.name)
            (stage / path.name).replace(path)


@contextmanager
def filling(output: str, *, last: str) -> Iterator[Path]:
    """A hidden folder, whose files move into `output` once all are written.

    The file `last` says that the folder is complete, so it is absent while they move.
    """
    folder = Path(output)
    with _named(output), _staging(folder) as stage:
        yield stage
        (folder / last).unlink(missing_ok=True)
        for name in sorted(os.listdir(stage), key=last.__eq__):  # noqa: PTH208
            os.replace(f"{stage}/{name}", f"{folder}/{name}")  # noqa: PTH105 (a Path each is slow)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """On the same file system as the result, so that it can be renamed into place."""
    stage = folder / f".gridgrove-{secrets.token_hex(8)}.part"
    new_folders = [parent for parent in stage.parents if not parent.exists()]
    try:
        stage.mkdir(parents=True)
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        with suppress(OSError):  # they are not empty if all went well
            for parent in new_folders:
                parent.rmdir()


@contextmanager
def _named(output: str) -> Iterator[None]:
    """An error names the path that was asked for, rather than a hidden one."""
    try:
        yield
    except OSError as error:
        error.filename = output
        raise


def _write_stdout(data: bytes) -> None:
    if sys.stdout is None:
        raise BrokenPipeError
    rest = memoryview(data)
    while rest:  # unbuffered, as under PYTHONUNBUFFERED, a write may take only a part
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()
