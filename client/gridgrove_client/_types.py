"""Arguments and responses. A response is the server's JSON, whose /docs describe every field."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any, Literal, NotRequired, TypedDict

import httpx

Json = dict[str, Any]
PathLike = str | os.PathLike[str]
Timeout = float | httpx.Timeout | None

ModelRef = PathLike | Mapping[str, Any]
"""A preset's name, an id, a model, a response that holds a model, or a JSON file of either."""
Size = int | tuple[int, int] | Mapping[str, int]
"""A number, or a range with both ends included."""
Switch = bool | Mapping[str, Any]
"""True for the defaults, or some options."""
Bounds = Mapping[str, float] | tuple[float | None, float | None]
"""`min`, `max` or both; or the two as a pair, with None for an open end."""


class GridOptions(TypedDict, total=False):
    """The fields of /simulate."""

    seed: int | None
    start: int
    consumers: Size | None
    vertices: Size | None
    electrical: Switch | None
    profiles: Switch | None
    export: Mapping[str, Any] | None
    hosting_capacity: Switch | None
    details: bool
    where: Mapping[str, Bounds] | None
    area: Literal["rural", "suburban", "urban"] | None
    search_limit: int | None
    weakest_of: int | None
    weakest_by: str | None


class HomeOptions(TypedDict, total=False):
    """The fields of /profiles."""

    homes: int
    seed: int | None
    start: str | date
    days: int
    step_minutes: Literal[15, 30, 60]


class Preset(TypedDict):
    name: str
    description: str
    source: str
    credit: str
    caveats: list[str]
    model_id: str
    model: Json
    superseded_by: str | None


class ReadResponse(TypedDict):
    networks: list[Json]
    counts: list[dict[str, int]]
    totals: NotRequired[list[list[int]]]
    sizes: NotRequired[list[int]]
    cleaning: dict[str, int] | None
    files: list[Json]
    warnings: list[str]


class FitResponse(TypedDict):
    model_id: str
    model: Json
    log_likelihood: float
    aic: float
    converged: bool
    parameters: list[Json]
    candidates: list[Json]
    data: Json
    wiring: list[Json] | None
    files: list[Json]
    warnings: list[str]


class MomentsResponse(TypedDict):
    model_id: str
    method: Literal["exact", "simulation"]
    vertices: Json
    consumers: Json
    height: Json
    generations: list[Json]
    covariance: NotRequired[dict[str, list[list[float]]]]
    distribution: NotRequired[dict[str, list[float]]]
    warnings: list[str]


class CheckResponse(TypedDict):
    model_id: str
    seed: int
    start: int
    runs: int
    networks: int
    verdict: str
    holdout: NotRequired[Json]
    statistics: list[Json]
    correlation: Json
    figures: Json
    cleaning: dict[str, int]
    files: list[Json]
    warnings: list[str]


class DemandPreset(TypedDict):
    name: str
    description: str
    source: str
    credit: str
    caveats: list[str]
    model_id: str
    model: Json


class DemandFitResponse(TypedDict):
    model_id: str
    model: Json
    data: Json
    comparison: list[Json]
    files: list[Json]
    warnings: list[str]


class ProfilesResponse(TypedDict):
    model_id: str
    seed: int
    start: str
    step_minutes: int
    load_kw: dict[str, list[float]]
    warnings: list[str]
