"""Draws household demand over time, and writes it as JSON or as a stream of CSV."""

import secrets
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import orjson

from app.core.arrays import Floats
from app.core.errors import TooLargeError
from app.core.randomness import MAX_SEED
from app.profiles.demand.model import Homes
from app.profiles.demand.noise import even_ranks
from app.profiles.timeline import DAY_MINUTES
from app.schemas.profiles import ProfilesRequest
from app.services.models import ModelCache
from app.services.simulate import Output
from app.settings import Settings
from app.writers.streams import STREAM_FORMATS

_BLOCK_VALUES = 2**19
_DECIMALS = 3


class DemandProfiles:
    """A request that has passed its limits, and has its model and its seed."""

    def __init__(self, request: ProfilesRequest, models: ModelCache, settings: Settings) -> None:
        _check_limits(request, settings)
        self.request = request
        self.ready = models.demand.resolve(request.demand)
        self.seed = secrets.randbelow(MAX_SEED + 1) if request.seed is None else request.seed
        self.warnings = self.ready.model.doubts(request.start, request.days, request.step_minutes)
        self._names = [f"home_{number}" for number in range(request.homes)]

    def output(self) -> Output:
        count = self.request.homes
        grids, ranks = np.zeros(count, np.int64), even_ranks(self.seed, count)
        homes = Homes(self.ready.model, self.seed, grids, np.arange(count), ranks)
        if self.request.format == "json":
            return Output("application/json", "profiles.json", self._json(homes))
        csv, blocks = STREAM_FORMATS["csv"], self._csv(homes)
        first = ",".join(["timestamp", *self._names]).encode() + b"\n" + next(blocks)
        return Output(csv.media_type, "profiles.csv", first, blocks, csv.failure)

    def _kw(self, homes: Homes, first_day: int, days: int) -> Floats:
        start = self.request.start + timedelta(first_day)
        kw = homes.series(start, days, self.request.step_minutes)
        return kw.round(_DECIMALS, out=kw)

    def _json(self, homes: Homes) -> bytes:
        request = self.request
        response = {
            "model_id": self.ready.model_id,
            "seed": self.seed,
            "start": f"{request.start}T00:00:00",
            "step_minutes": request.step_minutes,
            "load_kw": dict(zip(self._names, self._kw(homes, 0, request.days), strict=True)),
            "warnings": self.warnings,
        }
        return orjson.dumps(response, option=orjson.OPT_SERIALIZE_NUMPY)

    def _csv(self, homes: Homes) -> Iterator[bytes]:
        request = self.request
        step = np.timedelta64(request.step_minutes, "m")
        days = max(_BLOCK_VALUES // (request.homes * DAY_MINUTES // request.step_minutes), 1)
        for first in range(0, request.days, days):
            rows = np.ascontiguousarray(self._kw(homes, first, min(days, request.days - first)).T)
            times = np.datetime64(request.start + timedelta(first), "s") + step * np.arange(
                len(rows)
            )
            numbers = orjson.dumps(rows, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2].split(b"],[")
            yield b"".join(
                b"%b,%b\n" % row for row in zip(times.astype("S19"), numbers, strict=True)
            )


def _check_limits(request: ProfilesRequest, settings: Settings) -> None:
    is_stream = request.format == "csv"
    setting = "max_stream_profile_values" if is_stream else "max_profile_values"
    values, limit = request.homes * request.steps, getattr(settings, setting)
    if values > limit:
        stream = "" if is_stream else ' use "format": "csv", which is streamed,'
        raise TooLargeError.at(
            ("homes",),
            f"{request.homes:,} home(s) over {request.steps:,} steps are {values:,} values, and "
            f"the limit is {limit:,}. Ask for fewer homes or days,{stream} or raise "
            f"GRIDGROVE_{setting.upper()}.",
            "too_many_values",
        )
