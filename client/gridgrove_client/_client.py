"""One method for each route. Keywords are the API's fields, and the server validates them."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, Self, Unpack, overload

from gridgrove_client._connection import Connection
from gridgrove_client._conversion import Conversion, convert
from gridgrove_client._download import Download, download, download_profiles, replay
from gridgrove_client._files import Uploads, read_uploads
from gridgrove_client._grid import Grid, grid_of
from gridgrove_client._requests import model_field, simulation
from gridgrove_client._stream import Stream
from gridgrove_client._types import (
    CheckResponse,
    DemandFitResponse,
    DemandPreset,
    FitResponse,
    GridOptions,
    HomeOptions,
    Json,
    ModelRef,
    MomentsResponse,
    PathLike,
    Preset,
    ProfilesResponse,
    ReadResponse,
    Timeout,
)

_Files = PathLike | Iterable[PathLike]
_Networks = Iterable[Mapping[str, Any] | Grid]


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
        totals: Iterable[Sequence[int]] | None = None,
        sizes: Iterable[int] | None = None,
        base: ModelRef | None = None,
        spec: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> FitResponse:
        """Fit a model to files and folders, to networks, or to counts, totals or sizes.

        Sizes need a `base`, the model that gives everything else.
        `options` are `wiring`, `clean` and `loops` and, for files, the reading options.
        """
        if sum(source is not None for source in (files, networks, counts, totals, sizes)) != 1:
            raise TypeError("A fit needs exactly one of files, networks, counts, totals and sizes.")
        path, body, uploads = _data("/fit", files, networks)
        tables = {"counts": counts, "totals": totals, "sizes": sizes}
        body |= {name: list(rows) for name, rows in tables.items() if rows is not None}
        body |= options | {"spec": spec, "base": model_field(base)}
        fit: FitResponse = self._connection.json(path, body, uploads)
        self._connection.models[fit["model_id"]] = copy.deepcopy(fit["model"])
        return fit

    def read(self, files: _Files, **options: Any) -> ReadResponse:
        """What a fit would make of files and folders: the cleaned networks and their counts."""
        if options.get("format", "json") != "json":
            raise TypeError("read gives JSON. For another format, call convert(files, path, ...).")
        read: ReadResponse = self._connection.json("/networks/read", options, read_uploads(files))
        return read

    def tables(self, files: _Files, **options: Any) -> list[Json]:
        """For each file, what its tables and columns are taken for, even where a read fails."""
        found = self._connection.json("/networks/tables", options, read_uploads(files))
        summaries: list[Json] = found["files"]
        return summaries

    def convert(self, files: _Files, path: PathLike, *, format: str, **options: Any) -> Conversion:
        """Save real networks as grids are saved: a zip of one file each, or their summary.

        `options` are `electrical`, `export`, `hosting_capacity`, `seed` and the reading options.
        """
        return convert(self._connection, read_uploads(files), options | {"format": format}, path)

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
            "model": model_field(model),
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

        `options` are `runs`, `seed`, `clean` and `loops` and, for files, the reading options. With
        `holdout` in place of `model`, a model is fitted to a part and judged on the rest.
        """
        if (files is None) == (networks is None):
            raise TypeError("A check needs files or networks. Give exactly one of them.")
        path, body, uploads = _data("/check", files, networks)
        body |= options | {"model": model_field(model), "format": format}
        if format == "html":
            return self._connection.read(path, body, uploads).text
        check: CheckResponse = self._connection.json(path, body, uploads)
        return check

    def simulate(
        self, model: ModelRef | None = None, *, count: int = 1, **options: Unpack[GridOptions]
    ) -> Stream[Grid]:
        """The grids with indices from `start` on, in order, fetched as they are iterated over.

        With `where`, `area` or `weakest_of`, they are those that are found. A broken stream is
        taken up where it broke, so no grid is lost or repeated.
        """
        request = simulation(model, count, options) | {"format": "ndjson"}
        return Stream(self._connection, request, partial(grid_of, self._connection, request))

    def summary(
        self, model: ModelRef | None = None, *, count: int = 1, **options: Unpack[GridOptions]
    ) -> Stream[Json]:
        """For the same grids, a row of figures each: a dictionary by column."""
        request = simulation(model, count, options) | {"format": "summary"}
        return Stream(self._connection, request, lambda row, _model_id, _seed: row)

    def download(
        self,
        path: PathLike,
        model: ModelRef | None = None,
        *,
        format: str,
        count: int | None = None,
        **options: Unpack[GridOptions],
    ) -> Download:
        """Save grids in any format. With `count`, the formats of one file a grid come as a zip.

        A broken download starts again, and `path` is only written once all of it has come.
        """
        request = simulation(model, count, options) | {"format": format}
        return download(self._connection, request, path)

    def replay(self, source: PathLike | Mapping[str, Any], path: PathLike) -> Download:
        """Make the grids of a zip, a folder or a manifest again, and save them as a zip."""
        return replay(self._connection, source, path)

    def demand_models(self) -> list[DemandPreset]:
        """The presets of household demand."""
        presets: list[DemandPreset] = self._connection.json("/profiles/models")["models"]
        return presets

    def fit_profiles(self, files: _Files, **options: Any) -> DemandFitResponse:
        """Fit a demand model to the meter readings in files and folders.

        `options` settle what the files leave open, such as `unit` and `date_order`.
        """
        fit: DemandFitResponse = self._connection.json(
            "/profiles/fit", options, read_uploads(files)
        )
        self._connection.models[fit["model_id"]] = copy.deepcopy(fit["model"])
        return fit

    def profiles(
        self, demand: ModelRef | None = None, **options: Unpack[HomeOptions]
    ) -> ProfilesResponse:
        """The demand of some homes over time, in kW."""
        request = {"demand": model_field(demand), **options}
        profiles: ProfilesResponse = self._connection.json("/profiles", request)
        return profiles

    def download_profiles(
        self, path: PathLike, demand: ModelRef | None = None, **options: Unpack[HomeOptions]
    ) -> Download:
        """Save the same as CSV, with a column a home. It is streamed, so it may be far larger."""
        given = {name: value for name, value in options.items() if value is not None}
        request = {"demand": model_field(demand), **given, "format": "csv"}
        return download_profiles(self._connection, request, path)


def _data(
    route: str, files: _Files | None, networks: _Networks | None
) -> tuple[str, Json, Uploads]:
    if files is not None:
        return f"{route}/files", {}, read_uploads(files)
    if networks is None:
        return route, {}, ()
    return route, {"networks": [_network(n) if isinstance(n, Grid) else n for n in networks]}, ()


def _network(grid: Grid) -> Json:
    wiring = {"electrical": grid.electrical} if grid.electrical else {}
    return {"index": grid.index, "parents": grid.parents, **wiring}
