"""From a call's keywords to the JSON of a request."""

import copy
import json
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from gridgrove_client._types import GridOptions, Json, ModelRef, PathLike, Size

NESTED_MODELS = ("electrical", "equipment"), ("profiles", "demand")
"""Where a request for grids may name a model, besides `model`."""


def model_field(model: ModelRef | None) -> str | Json | None:
    """A model in hand is sent inline rather than by its id, which would miss any edits to it."""
    if model is None or (isinstance(model, str) and not model.lower().endswith(".json")):
        return model
    document: Any = model
    if isinstance(model, str | os.PathLike):
        try:
            document = json.loads(Path(model).read_bytes())
        except ValueError as error:
            raise ValueError(f"{os.fspath(model)!r} is not a model's JSON: {error}") from None
    if not isinstance(document, Mapping):
        raise TypeError(
            "A model is a preset's name, an id, a JSON object or a file that holds one."
        )
    inline: Json = copy.deepcopy(dict(document).get("model", dict(document)))
    return inline


def simulation(model: ModelRef | None, count: int | None, options: Mapping[str, Any]) -> Json:
    """A copy, so that what the caller later does to the options changes no grid."""
    if unknown := options.keys() - GridOptions.__annotations__.keys():
        raise TypeError(
            f"There is no keyword {min(unknown)!r}. Give one of "
            f"{', '.join(GridOptions.__annotations__)}."
        )
    request: Json = {"model": model_field(model), "count": count, "start": 0}
    request |= {name: _copied(value) for name, value in options.items()}
    for name in request.keys() & {"consumers", "vertices"}:
        request[name] = _ends(request[name])
    if isinstance(request.get("where"), dict):
        request["where"] = {name: _ends(span) for name, span in request["where"].items()}
    return with_inline_models(request)


def with_inline_models(request: Json) -> Json:
    for field, name in NESTED_MODELS:
        options = request.get(field)
        if isinstance(options, dict) and options.get(name) is not None:
            request = request | {field: options | {name: model_field(options[name])}}
    return request


def read_manifest(source: PathLike | Mapping[str, Any]) -> Json:
    """A manifest, which may be in a zip or a folder."""
    fields: Any = source
    if not isinstance(source, Mapping):
        try:
            fields = json.loads(_manifest_bytes(Path(source)))
        except (ValueError, zipfile.BadZipFile) as error:
            raise ValueError(f"{os.fspath(source)!r} holds no manifest: {error}") from None
    if not isinstance(fields, Mapping) or not fields.keys() >= {"model", "seed", "options"}:
        raise ValueError(
            "This is no manifest of generated grids: it needs model, seed and options."
        )
    return dict(fields)


def _manifest_bytes(path: Path) -> bytes:
    if path.is_dir():
        return (path / "manifest.json").read_bytes()
    if path.suffix.lower() != ".zip" and not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if PurePosixPath(n).name == "manifest.json"]
        if len(names) != 1:
            raise ValueError(f"it has {len(names)} files named manifest.json, and needs one.")
        return archive.read(names[0])


def _copied(value: Any) -> Any:
    return {k: _copied(v) for k, v in value.items()} if isinstance(value, Mapping) else value


def _ends(span: Size | None) -> object:
    if isinstance(span, tuple | list) and len(span) == 2:
        return {end: n for end, n in zip(("min", "max"), span, strict=True) if n is not None}
    return span
