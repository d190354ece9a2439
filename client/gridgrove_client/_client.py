"""One method for each route. Keywords are the API's fields, and the server validates them."""

import copy
import json
import os
import re
from collections.abc import Generator, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, Self, overload

from gridgrove_client._connection import Connection
from gridgrove_client._download import Download, download
from gridgrove_client._files import Uploads, read_uploads
from gridgrove_client._grid import Grid
from gridgrove_client._stream import stream_grids
from gridgrove_client._types import (
    CheckResponse,
    Electrical,
    FitResponse,
    Json,
    ModelRef,
    MomentsResponse,
    PathLike,
    Preset,
    Size,
    Timeout,
)

_Files = PathLike | Iterable[PathLike]
_Networks = Iterable[Mapping[str, Any] | Grid]
_MODEL_ID = re.compile("[0-9a-f]{32}")


class Client:
    """A gridgrove server. Threads may share a client, and it can be pickled for other processes.

    `timeout` is the longest silence to wait through, in seconds, or None for no limit. `retries`
    is how many failures in a row are tried again. Other keywords, such as `verify` and `proxy`,
    go to `httpx.Client`.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        api_key: str | None = None,
        *,
        timeout: Timeout = 180,
        retries: int = 8,
        **httpx_options: Any,
    ) -> None:
        self._connection = Connection(url, api_key, timeout, retries, httpx_options)

    def __repr__(self) -> str:
        return f"Client({self._connection.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the open connections. This also happens once the client and its grids are gone."""
        self._connection.close()

    def models(self) -> list[Preset]:
        """The presets."""
        presets: list[Preset] = self._connection.json("/models")["models"]
        return presets

    def fit(
        self,
        files: _Files | None = None,
        *,
        networks: _Networks | None = None,
        counts: Iterable[Mapping[str, int]] | None = None,
        spec: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> FitResponse:
        """Fit a model to files and folders, to networks, or to a count table.

        `options` are `clean` and `loops` and, for files, the reading options such as `root`.
        """
        if sum(source is not None for source in (files, networks, counts)) != 1:
            raise TypeError("A fit needs files, networks or counts. Give exactly one of them.")
        path, body, uploads = _data("/fit", files, networks)
        body |= options | {"spec": spec, "counts": None if counts is None else list(counts)}
        fit: FitResponse = self._connection.json(path, body, uploads)
        self._connection.models[fit["model_id"]] = copy.deepcopy(fit["model"])
        return fit

    def moments(
        self,
        model: ModelRef | None = None,
        *,
        generations: int | None = None,
        covariance: bool = False,
        distribution_up_to: int | None = None,
    ) -> MomentsResponse:
        """The means, variances and distributions of a model's vertices, consumers and height."""
        body = {
            "model": _model(model),
            "generations": generations,
            "covariance": covariance,
            "distribution_up_to": distribution_up_to,
        }
        moments: MomentsResponse = self._connection.json("/moments", body)
        return moments

    @overload
    def check(
        self,
        files: _Files | None = None,
        *,
        networks: _Networks | None = None,
        model: ModelRef | None = None,
        format: Literal["json"] = "json",
        **options: Any,
    ) -> CheckResponse: ...

    @overload
    def check(
        self,
        files: _Files | None = None,
        *,
        networks: _Networks | None = None,
        model: ModelRef | None = None,
        format: Literal["html"],
        **options: Any,
    ) -> str: ...

    def check(
        self,
        files: _Files | None = None,
        *,
        networks: _Networks | None = None,
        model: ModelRef | None = None,
        format: Literal["json", "html"] = "json",
        **options: Any,
    ) -> CheckResponse | str:
        """Compare a model's grids with real networks: as numbers, or as a page with figures.

        `options` are `runs`, `seed`, `clean` and `loops` and, for files, the reading options.
        """
        if (files is None) == (networks is None):
            raise TypeError("A check needs files or networks. Give exactly one of them.")
        path, body, uploads = _data("/check", files, networks)
        body |= options | {"model": _model(model), "format": format}
        if format == "html":
            return self._connection.read(path, body, uploads).text
        check: CheckResponse = self._connection.json(path, body, uploads)
        return check

    def simulate(
        self,
        model: ModelRef | None = None,
        *,
        count: int = 1,
        seed: int | None = None,
        start: int = 0,
        consumers: Size | None = None,
        vertices: Size | None = None,
        electrical: Electrical | None = None,
    ) -> Generator[Grid, None, None]:
        """The grids with indices from `start` on, in order, fetched as they are iterated over.

        A broken stream is taken up at the next index, so no grid is lost or repeated.
        """
        request = _simulation(model, count, seed, start, consumers, vertices, electrical)

        def grids() -> Generator[Grid, None, None]:
            self._remember(request["model"])
            yield from stream_grids(self._connection, request)

        return grids()

    def download(
        self,
        path: PathLike,
        model: ModelRef | None = None,
        *,
        format: str,
        count: int | None = None,
        seed: int | None = None,
        start: int = 0,
        consumers: Size | None = None,
        vertices: Size | None = None,
        electrical: Electrical | None = None,
    ) -> Download:
        """Save grids in any format. With `count`, the formats of one file a grid come as a zip.

        A broken download starts again, and `path` is only written once all of it has come.
        """
        request = _simulation(model, count, seed, start, consumers, vertices, electrical)
        self._remember(request["model"])
        return download(self._connection, request | {"format": format}, path)

    def _remember(self, model: str | Json | None) -> None:
        """Fetch the model behind an id now, as the server may be restarted in mid-stream."""
        known = self._connection.models
        if isinstance(model, str) and _MODEL_ID.fullmatch(model) and model not in known:
            known[model] = self._connection.json(f"/models/{model}")["model"]


def _data(
    route: str, files: _Files | None, networks: _Networks | None
) -> tuple[str, Json, Uploads]:
    if files is not None:
        return f"{route}/files", {}, read_uploads(files)
    if networks is None:
        return route, {}, ()
    plain = [
        {"index": n.index, "parents": n.parents} if isinstance(n, Grid) else n for n in networks
    ]
    return route, {"networks": plain}, ()


def _model(model: ModelRef | None) -> str | Json | None:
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


def _simulation(
    model: ModelRef | None,
    count: int | None,
    seed: int | None,
    start: int,
    consumers: Size | None,
    vertices: Size | None,
    electrical: Electrical | None,
) -> Json:
    return {
        "model": _model(model),
        "count": count,
        "seed": seed,
        "start": start,
        "consumers": _size(consumers),
        "vertices": _size(vertices),
        "electrical": dict(electrical) if isinstance(electrical, Mapping) else electrical,
    }


def _size(size: Size | None) -> object:
    if isinstance(size, tuple | list) and len(size) == 2:
        return {"min": size[0], "max": size[1]}
    return dict(size) if isinstance(size, Mapping) else size
