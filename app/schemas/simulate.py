"""The requests and the JSON response of /simulate."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from app.core.errors import InputError
from app.core.model import Measure, Size
from app.core.randomness import MAX_SEED
from app.schemas.base import Schema, example, is_none, one_of
from app.schemas.electrical import ElectricalGrid, ElectricalOptions
from app.schemas.models import DEFAULT_MODEL, ModelRef
from app.schemas.problems import parse_json, validate
from app.writers.formats import FILE_FORMATS
from app.writers.streams import STREAM_FORMATS

FORMATS = ["json", *STREAM_FORMATS, *FILE_FORMATS]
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


def _switch(value: Any) -> Any:
    return ({} if value else None) if isinstance(value, bool) else value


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
        BeforeValidator(_switch, json_schema_input_type=ElectricalOptions | bool | None),
    ] = None
    """Adds cables, a transformer and loads: `true` for defaults. Solver formats imply it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.consumers is not None and self.vertices is not None:
            raise ValueError('Only one size can be fixed. Give "consumers" or "vertices".')
        if self.start + (self.count or 1) - 1 > MAX_SEED:
            raise ValueError(f'Indices end at {MAX_SEED}. Lower "start" or "count".')
        if self.electrical and self.format == "csv":
            raise ValueError(
                "csv holds only edges. Leave the electrical options out, or use ndjson."
            )
        return self

    def size(self) -> Size | None:
        measure: Measure = "consumers" if self.vertices is None else "vertices"
        wanted = self.vertices or self.consumers
        if isinstance(wanted, SizeRange):
            return Size(measure, wanted.min, wanted.max)
        return None if wanted is None else Size(measure, wanted, wanted)


def size_from_text(text: str | None) -> Any:
    """A URL or a command line writes a size as "50" and a range as "40-60"."""
    low, dash, high = (text or "").partition("-")
    if not all(part.isdecimal() and len(part) < 20 for part in (low, high if dash else low)):
        return text
    return {"min": int(low), "max": int(high)} if dash else int(low)


class GridQuery(Schema):
    """The options of /simulate, as they are written in a URL."""

    format: Format = "json"
    """Of the response."""
    consumers: str | None = None
    """A number such as `50`, or a range such as `40-60`."""
    vertices: str | None = None
    """The same for vertices; for an IGWT only."""
    electrical: str | None = None
    """`true`, or the electrical options as JSON."""

    def request(self, model: str, seed: int, index: int) -> SimulateRequest:
        try:
            electrical = parse_json(self.electrical or "null")
        except InputError as error:
            raise error.under("electrical") from None
        sizes = {name: size_from_text(getattr(self, name)) for name in ("consumers", "vertices")}
        fields = {"format": self.format, "electrical": electrical, **sizes}
        return validate(SimulateRequest, {"model": model, "seed": seed, "start": index, **fields})


class Grid(Schema):
    index: int
    parents: list[int]
    """Breadth-first; the root's is -1."""
    electrical: ElectricalGrid | None = Field(default=None, exclude_if=is_none)


class SimulateResponse(Schema):
    model_id: str
    seed: int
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
