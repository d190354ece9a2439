"""The requests and the JSON response of /simulate."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from app.core.model import Measure, Size
from app.core.randomness import MAX_SEED
from app.schemas.base import Schema, example, is_none, one_of, switch
from app.schemas.electrical import ElectricalGrid, ElectricalOptions
from app.schemas.export import ExportOptions
from app.schemas.finding import (
    AREAS,
    DEFAULT_WEAKNESS,
    Area,
    Bounds,
    GridDetails,
    HostingOptions,
    NumericColumn,
    RankedColumn,
)
from app.schemas.grid_profiles import GridProfileOptions, ProfilesOfGrid
from app.schemas.models import DEFAULT_MODEL, ModelRef
from app.writers.formats import FILE_FORMATS
from app.writers.streams import STREAM_FORMATS
from app.writers.summary import COLUMNS, Step

FORMATS = ["json", *STREAM_FORMATS, "summary", *FILE_FORMATS]
Format = Annotated[str, one_of(FORMATS)]
_Amount = Annotated[int, Field(ge=1, le=10**9)]


class SizeRange(Schema):
    """Both ends are included."""

    min: _Amount = 1
    max: _Amount

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min}) is over max ({self.max}). Swap them.")
        return self


SizeWanted = Annotated[
    Annotated[_Amount, Tag("<number>")] | Annotated[SizeRange, Tag("<range>")],
    Discriminator(lambda value: "<range>" if isinstance(value, dict | SizeRange) else "<number>"),
]


class SimulateRequest(Schema):
    model_config = example(model=DEFAULT_MODEL, count=3, seed=1)

    model: ModelRef = DEFAULT_MODEL
    count: int | None = Field(default=None, ge=1, le=MAX_SEED)
    """Without it, one grid. With it, the formats of one file a grid come as a zip."""
    seed: int | None = Field(default=None, ge=0, le=MAX_SEED)
    """Drawn, and returned, when left out."""
    start: int = Field(default=0, ge=0, le=MAX_SEED)
    """The index of the first grid. A grid does not depend on the others in its request."""
    format: Format = "json"
    consumers: SizeWanted | None = None
    """Draw from the model's law given this number of consumers, or this range."""
    vertices: SizeWanted | None = None
    """The same for vertices; for an IGWT only."""
    electrical: Annotated[
        ElectricalOptions | None,
        BeforeValidator(switch, json_schema_input_type=ElectricalOptions | bool | None),
    ] = None
    """Adds cables, a transformer and loads: `true` for defaults. Solver formats imply it."""
    profiles: Annotated[
        GridProfileOptions | None,
        BeforeValidator(switch, json_schema_input_type=GridProfileOptions | bool | None),
    ] = None
    """Adds each load's, PV unit's and charger's power over time: `true` for a winter day."""
    export: ExportOptions | None = None
    """How the solver formats write loads, PV and chargers."""
    hosting_capacity: Annotated[
        HostingOptions | None,
        BeforeValidator(switch, json_schema_input_type=HostingOptions | bool | None),
    ] = None
    """Adds each grid's PV hosting capacity to its summary: `true` for defaults. A JSON grid then
    has its `summary`."""
    details: bool = Field(default=False, exclude_if=lambda details: not details)
    """Gives each JSON grid its `summary`, and in `details` each bus's voltages and distance and
    each line's loading."""
    where: dict[NumericColumn, Bounds] | None = None
    """Conditions on columns of the summary. The response has the first `count` grids from `start`
    on that meet them all, under their own indices."""
    area: Area | None = None
    """A condition on cable per consumer: urban is under 20 m, and rural is 40 m or more."""
    search_limit: int | None = Field(default=None, ge=1, le=MAX_SEED)
    """A search gives up once it has examined this many grids for each that it has found, and this
    many more. By default, as many as take a few seconds."""
    weakest_of: int | None = Field(default=None, ge=1, le=MAX_SEED)
    """Examine this many grids from `start` on, and give the `count` weakest, the weakest first."""
    weakest_by: RankedColumn | None = None
    """The column that says which are weakest. By default `min_voltage_pu`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.consumers is not None and self.vertices is not None:
            raise ValueError('Only one size can be fixed. Give "consumers" or "vertices".')
        if self.start + max(self.count or 1, self.weakest_of or 1) - 1 > MAX_SEED:
            raise ValueError(f'Indices end at {MAX_SEED}. Lower "start" or "count".')
        if self.electrical and self.format == "csv" and not self._searches_wiring():
            raise ValueError(
                "csv holds only edges. Leave the electrical options out, or use ndjson."
            )
        if profiles := self.over_time():
            profiles.check(self.format)
        if self.export:
            self.export.check(self.format)
        if self.details and self.format not in ("json", "ndjson"):
            raise ValueError(
                f'{self.format} has no place for "details". Leave it out, or use json or ndjson.'
            )
        holds_summary = self.format in ("json", "ndjson", "summary")
        if self.hosting_capacity and not (holds_summary or self.searches("hosting_capacity")):
            raise ValueError(
                f'{self.format} has no place for "hosting_capacity". Use summary, json or ndjson.'
            )
        return self

    @model_validator(mode="after")
    def _searchable(self) -> Self:
        if self.weakest_by and not self.weakest_of:
            raise ValueError('"weakest_by" needs "weakest_of", the number of grids to examine.')
        if self.weakest_of and (self.count or 1) > self.weakest_of:
            raise ValueError('"count" is over "weakest_of", the number of grids to choose from.')
        if self.search_limit and (self.weakest_of or not self.spans()):
            raise ValueError(
                '"search_limit" bounds a search by "where" or "area" that has no "weakest_of". '
                "Leave it out."
            )
        for name, (low, high) in self.spans().items():
            if low > high:
                raise ValueError(
                    f'No {self.area} grid can meet the condition on {name!r}. Leave "area" out.'
                )
        return self

    def spans(self) -> dict[str, tuple[float, float]]:
        """By column, the lowest and the highest value that `area` and `where` allow."""
        spans: dict[str, tuple[float, float]] = {}
        if not (self.where or self.area):
            return spans
        given = [(name, bounds.model_dump()) for name, bounds in (self.where or {}).items()]
        for name, ends in [*AREAS.get(self.area or "", {}).items(), *given]:
            low, high = spans.get(name, (-math.inf, math.inf))
            spans[name] = max(low, ends.get("min", low)), min(high, ends.get("max", high))
        return spans

    def weakness(self) -> str:
        return self.weakest_by or DEFAULT_WEAKNESS

    def searched_columns(self) -> set[str]:
        """Empty unless the grids are selected."""
        return {*self.spans(), self.weakness()} if self.weakest_of else set(self.spans())

    def hosting(self) -> HostingOptions | None:
        implied = HostingOptions() if self.searches("hosting_capacity") else None
        return self.hosting_capacity or implied

    def over_time(self) -> GridProfileOptions | None:
        return self.profiles or (GridProfileOptions() if self.searches("profiles") else None)

    def is_wired(self) -> bool:
        """Whether the response has `electrical`, which much else implies."""
        if self.format == "csv":
            return False
        file_format = FILE_FORMATS.get(self.format)
        if self.format == "summary" or (file_format and file_format.needs_electrical):
            return True
        asked = self.electrical or self.profiles or self.details or self.hosting_capacity
        return bool(asked) or self._searches_wiring()

    def _searches_wiring(self) -> bool:
        return any(COLUMNS[name].step > Step.TREE for name in self.searched_columns())

    def searches(self, field: str) -> bool:
        """Whether the search uses a column that needs this field, and so implies it."""
        names = self.searched_columns()
        return bool(names) and any(COLUMNS[name].needs == field for name in names)

    def size(self) -> Size | None:
        measure: Measure = "consumers" if self.vertices is None else "vertices"
        wanted = self.vertices or self.consumers
        if isinstance(wanted, SizeRange):
            return Size(measure, wanted.min, wanted.max)
        return None if wanted is None else Size(measure, wanted, wanted)


class Grid(Schema):
    index: int
    parents: list[int]
    """Breadth-first; the root's is -1."""
    electrical: ElectricalGrid | None = Field(default=None, exclude_if=is_none)
    profiles: ProfilesOfGrid | None = Field(default=None, exclude_if=is_none)
    summary: dict[str, int | float | str | None] | None = Field(default=None, exclude_if=is_none)
    """The grid's row of the summary, with `details` or `hosting_capacity`."""
    details: GridDetails | None = Field(default=None, exclude_if=is_none)


class SimulateResponse(Schema):
    model_id: str
    seed: int
    examined: int | None = Field(default=None, exclude_if=is_none)
    """How many grids a search examined, from `start` on."""
    grids: list[Grid]
    warnings: list[str]


SolverFile = Annotated[
    dict[str, Any],
    Field(
        title="SolverFile",
        description="One grid in the JSON of pandapower, power-grid-model or networkx.",
        json_schema_extra={"not": {"required": ["grids"]}},
    ),
]
