"""What a command gives the services: settings, a model, and files. This module loads SciPy."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from app.cli.manifests import read_document
from app.core.errors import InputError, quoted
from app.readers import Upload
from app.services.demand_models import DEMAND_PRESET_LIST, DEMAND_PRESETS
from app.services.manifest import Manifest
from app.services.models import ModelCache
from app.services.presets import PRESET_LIST, PRESETS
from app.settings import Settings, load_settings

_NO_LIMIT = 10**30
_STDIN = "-"


def local_services() -> tuple[ModelCache, Settings]:
    """The limits that guard memory stay. Those on the length of a stream only guard a server."""
    lengths = "max_stream_vertices", "max_stream_profile_values", "max_zip_files"
    lifted = {**dict.fromkeys(lengths, _NO_LIMIT), "redis_url": None}
    settings = load_settings().model_copy(update=lifted)
    return ModelCache(settings), settings


def read_model(name: str | None, output: str | None = None, field: str = "model") -> Any:
    """A model of grids. A file holds a model, or a response or manifest with one inside."""
    if name is None or any(name in (preset.name, preset.model_id) for preset in PRESET_LIST.models):
        return name
    names = ["learned", "designed", *PRESETS] if field == "equipment" else PRESETS
    model = _model_in(name, output, field, "fit", names)
    if not model.keys() & {"kind", "offspring", "mean"}:
        raise _no_model(field, "fit")
    return model


def read_demand(name: str | None, output: str | None = None) -> Any:
    """The same for a demand model."""
    if name is None or name in DEMAND_PRESETS:
        return name
    presets = [preset.name for preset in DEMAND_PRESET_LIST.models]
    return _model_in(name, output, "demand", "profiles fit", presets)


def _model_in(
    name: str, output: str | None, field: str, command: str, presets: Iterable[str]
) -> dict[str, Any]:
    if name != _STDIN and (not Path(name).exists() or Path(name).is_dir()):
        message = (
            f"There is no such preset or file. Give a file that 'gridgrove {command} -o' wrote, or "
            f"one of {', '.join(presets)}."
        )
        raise InputError.at((field,), message, "unknown_model")
    _protect(Path(name), output)
    try:
        document, _ = read_document(_stdin() if name == _STDIN else Path(name))
    except InputError as error:
        raise error.under(field) from None
    model = document.get("model", document) if isinstance(document, dict) else None
    if not isinstance(model, dict):
        raise _no_model(field, command)
    return model


def _no_model(field: str, command: str) -> InputError:
    message = f"This JSON holds no model. Give a file that 'gridgrove {command} -o' wrote."
    return InputError.at((field,), message, "no_model")


def read_manifest(name: str, output: str) -> Manifest:
    _protect(Path(name), output)
    if Path(name).is_dir() and Path(output).is_dir() and Path(name).samefile(output):
        raise click.UsageError(f"-o would overwrite the input {quoted(output)}. Name another.")
    try:
        return Manifest.of(*read_document(_stdin() if name == _STDIN else Path(name)))
    except InputError as error:
        raise InputError.at((), f"{quoted(name)}: {error}", "bad_manifest") from None


def read_uploads(names: Sequence[str], output: str | None) -> list[Upload]:
    """Names keep the folders below the one that all share, as files are matched up by folder."""
    paths = [Path(os.path.normpath(Path(n).absolute())) for n in names if n != _STDIN]
    for path in paths:
        _protect(path, output)
    seen = {Path(os.path.realpath(output))} if output else set()  # an earlier result is not data
    base = os.path.commonpath([path.parent for path in paths] or [Path()])
    uploads = [
        Upload(file.relative_to(base).as_posix(), file.read_bytes())
        for path in paths
        for file in _walk(path, seen)
    ]
    return uploads + ([Upload("stdin", _stdin())] if _STDIN in names else [])


def _walk(path: Path, seen: set[Path]) -> Iterator[Path]:
    """Each file once, in order of name, without the hidden files and folders inside a folder."""
    if (real := Path(os.path.realpath(path))) in seen:
        return
    seen.add(real)
    if not path.is_dir():
        yield path
        return
    for child in sorted(path.iterdir()):
        if not child.name.startswith(".") and (child.is_file() or child.is_dir()):
            yield from _walk(child, seen)


def _protect(path: Path, output: str | None) -> None:
    if output and path.is_file() and Path(output).exists() and path.samefile(output):
        raise click.UsageError(f"-o would overwrite the input {quoted(output)}. Name another file.")


def _stdin() -> bytes:
    return sys.stdin.buffer.read() if sys.stdin else b""
