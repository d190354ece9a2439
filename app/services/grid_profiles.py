"""Adds profiles to the grids of a request, within the limits on their number of values."""

from dataclasses import replace

from app.core.errors import GridgroveError, TooLargeError
from app.electrical.options import Options
from app.profiles.grids import Scenario, grid_profiles
from app.schemas.electrical import ElectricalOptions
from app.schemas.grid_profiles import GridProfileOptions
from app.services.demand_models import DEMAND_PRESETS
from app.services.models import ModelCache
from app.services.peak_gap import peak_gap_warnings
from app.settings import Settings
from app.writers.batch import Batch

_BATCH_VALUES = 300_000
_GRID_SERIES = 6
"""A grid's power flow counts as this many series."""
_WEIGHTS = {"pandapower": 3, "power_grid_model": 3}
"""These formats repeat a value for each phase, and again as reactive power."""
_UNHELD = 8
"""A grid whose series are not kept may have this many times as many values."""
_VERTICES_A_CONSUMER = 20
"""Towards the limit on one grid, as a huge one takes every sweep of the power flow at each step."""


class Profiler:
    """A value is one load, PV unit or charger at one step."""

    def __init__(
        self,
        options: GridProfileOptions,
        electrical: ElectricalOptions,
        format_name: str,
        models: ModelCache,
        settings: Settings,
        learned: Options | None = None,
    ) -> None:
        """`learned` is the snapshot's options, where a model's wiring brings their defaults."""
        try:
            self.demand = models.demand.resolve(options.demand)
        except GridgroveError as error:
            raise error.under("profiles") from None
        timeline, site = options.timeline(), options.site()
        self._scenario = Scenario(self.demand.model, timeline, site, electrical.load_scale)
        self._peak_kw, self._learned = electrical.peak_kw, learned
        self._options, self._format, self._settings = options, format_name, settings
        self._units_a_consumer = 1 + electrical.pv_share + electrical.ev_share

    @property
    def warnings(self) -> list[str]:
        if self._peak_kw == ElectricalOptions().peak_kw:
            gap = peak_gap_warnings(self._learned, self.demand.model) if self._learned else []
            return [*self._scenario.doubts, *gap]
        return [
            *self._scenario.doubts,
            '"peak_kw" sets the snapshot, not the profiles, which are the demand model\'s homes. '
            'To scale those, set "load_scale".',
        ]

    def standalone_options(self) -> GridProfileOptions:
        """With a demand model that needs no cache: a preset's name, or else the model itself."""
        if isinstance(self._options.demand, str) and self._options.demand in DEMAND_PRESETS:
            return self._options
        return self._options.model_copy(update={"demand": self.demand.document})

    def grids_a_batch(self, consumers: float) -> int:
        return max(int(_BATCH_VALUES / self._values(consumers)), 1)

    def check(self, consumers: float, count: int, field: str = "count") -> None:
        """Before any work, for `count` grids with this many consumers on average."""
        self._check_grid(consumers, keep=self._format != "summary")
        values, settings = count * self._values(consumers), self._settings
        if (
            self._format == "json"
            and field == "count"
            and values > settings.max_grid_profile_values
        ):
            raise _refusal(
                values,
                "a json response",
                settings.max_grid_profile_values,
                'Ask for fewer grids or days, stream with "format": "ndjson", or raise '
                "GRIDGROVE_MAX_GRID_PROFILE_VALUES.",
            )
        if values > settings.max_stream_profile_values:
            raise _refusal(
                values,
                "one request",
                settings.max_stream_profile_values,
                f'Lower "{field}" or "days", or raise GRIDGROVE_MAX_STREAM_PROFILE_VALUES.',
            )

    def add_to(self, batch: Batch, *, keep: bool = True) -> Batch:
        """Without `keep`, and for a summary, only the power flow over time is kept."""
        assert batch.electrical is not None
        keep &= self._format != "summary"
        self._check_grid(int(batch.forest.consumers.max()), keep=keep)
        profiles = [
            grid_profiles(self._scenario, batch.electrical.wired, row, batch.seed, index, keep=keep)
            for row, index in enumerate(batch.indices.tolist())
        ]
        return replace(batch, profiles=profiles)

    def _values(self, consumers: float) -> float:
        return (consumers * self._units_a_consumer + _GRID_SERIES) * self._options.steps

    def _check_grid(self, consumers: float, *, keep: bool) -> None:
        if consumers > (largest := self._settings.max_grid_vertices // _VERTICES_A_CONSUMER):
            raise TooLargeError.at(
                ("profiles",),
                f"A grid with profiles may have {largest:,} consumers, and this one has about "
                f'{consumers:,.0f}. Ask for fewer "consumers", or raise '
                "GRIDGROVE_MAX_GRID_VERTICES.",
                "grid_too_large",
            )
        limit = self._settings.max_grid_profile_values
        most = limit // _WEIGHTS.get(self._format, 1) if keep else limit * _UNHELD
        if (values := self._values(consumers)) > most:
            days = int(self._options.days * most / values)
            advice = (
                f'Ask for up to {days:,} "days" at a time, since a day is the same in any span. Or '
                "take longer steps,"
                if days
                else "Ask for smaller grids or longer steps,"
            )
            raise _refusal(
                values,
                f"one grid of about {consumers:,.0f} consumers as {self._format}",
                most,
                f"{advice} or raise GRIDGROVE_MAX_GRID_PROFILE_VALUES.",
            )


def _refusal(values: float, holder: str, most: int, advice: str) -> TooLargeError:
    return TooLargeError.at(
        ("profiles",),
        f"The profiles need about {values:,.0f} values for {holder}, and the limit is {most:,}. "
        + advice,
        "too_many_values",
    )
