"""Networks and count tables as JSON, and what was made of them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, GetPydanticSchema, model_validator
from pydantic_core import core_schema

from app.core.errors import Place
from app.core.network import Network, network_from_parents
from app.readers import add_wiring
from app.schemas.base import Schema, is_none
from app.schemas.network_wiring import NetworkWiring
from app.schemas.reading import FileSummary, ReadSettings

_BUS_ID = core_schema.union_schema(
    [core_schema.str_schema(strict=True), core_schema.int_schema(strict=True)],
    custom_error_type="bus_id",
    custom_error_message="A bus id should be a string or an integer",
)
BusId = Annotated[str | int, GetPydanticSchema(lambda _source, _handler: _BUS_ID)]
_Edge = Annotated[list[BusId], Field(min_length=2, max_length=2)]
_Length = Annotated[float, Field(ge=0, le=1e7)]


class NetworkInput(NetworkWiring):
    """One real network, as either `parents` or `edges`."""

    name: str | int | None = None
    index: int | None = None
    """Stands in for the name, so that generated grids can be sent back as they are."""
    parents: Annotated[list[int], Field(fail_fast=True)] | None = None
    """Each vertex's parent, as an index into this list; -1 at the root."""
    edges: Annotated[list[_Edge], Field(fail_fast=True)] | None = None
    """Pairs of bus ids, where 7 and "7" are one bus."""
    root: BusId | None = None
    """With it, edges may point either way. By default it is the bus that no edge points to."""
    loads: Annotated[list[BusId], Field(fail_fast=True)] | None = None
    """The bus of each consumer. By default every leaf is a consumer."""
    lengths_m: Annotated[list[_Length | None], Field(fail_fast=True)] | None = None
    """The length of each of `edges`, or of each vertex's edge to its parent; null if unknown."""
    unsurveyed: Annotated[list[BusId], Field(fail_fast=True)] | None = None
    """The buses, or the vertices, below which nothing is known."""
    electrical: dict[str, Any] | None = None
    """That of a generated grid, in place of the other fields of wiring."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.parents is None) == (self.edges is None):
            raise ValueError('A network needs "parents" or "edges". Give exactly one of them.')
        if self.edges is None and (self.root is not None or self.loads is not None):
            raise ValueError('"root" and "loads" go with "edges". Leave them out beside "parents".')
        if self.lengths_m is not None and len(self.lengths_m) != len(
            self.edges or self.parents or ()
        ):
            shape = "parents" if self.edges is None else "edges"
            raise ValueError(f'"lengths_m" and "{shape}" differ in length. Give one for each.')
        return self

    @property
    def size(self) -> int:
        return len(self.parents or self.edges or ()) + len(self.loads or ())

    def build(self, loc: Place) -> Network:
        network = self._tree(loc)
        nested = self.model_dump(include={"cable_types", "transformer"})
        add_wiring(network, dict(self) | nested)
        return network

    def _tree(self, loc: Place) -> Network:
        name = str(next(n for n in (self.name, self.index, loc[-1]) if n is not None))
        lengths = [float("nan") if m is None else m for m in self.lengths_m or ()] or None
        if self.edges is None:
            return network_from_parents(name, loc, self.parents or (), lengths)
        return Network(
            name,
            loc,
            sources=[str(source) for source, _ in self.edges],
            targets=[str(target) for _, target in self.edges],
            root=None if self.root is None else str(self.root),
            loads=None if self.loads is None else [str(bus) for bus in self.loads],
            lengths_m=lengths,
        )


Networks = Annotated[list[NetworkInput], Field(fail_fast=True)]


class CountRow(Schema):
    """`count` vertices of this generation have this many offspring."""

    generation: int = Field(ge=0, le=10**9)
    offspring: int = Field(ge=0, le=10**9)
    count: int = Field(ge=0, le=10**12)


class CleaningOptions(Schema):
    clean: bool = True
    """Make consumers the leaves, and remove every vertex that has exactly one offspring."""
    loops: Literal["error", "open"] = "error"
    """Whether a loop is refused, or opened at its far end and reported."""


class UploadOptions(CleaningOptions, ReadSettings):
    """How to read and clean uploaded files."""


class CleaningSummary(Schema):
    """What cleaning did, summed over the networks."""

    networks_given: int
    networks_skipped: int
    """Those with no consumer."""
    parallel_edges: int
    """Counted once with the edge beside them."""
    loops_opened: int
    unreached_buses: int
    unreached_loads: int
    pruned_buses: int
    """Those that lead to no load."""
    contracted_buses: int
    """Those with exactly one offspring."""


class CleanNetwork(NetworkWiring):
    name: str
    parents: list[int]
    """Breadth-first; the root's is -1."""
    lengths_m: list[float | None] | None = Field(default=None, exclude_if=is_none)
    """Of each vertex's edge to its parent, or null. Left out if no length is known."""
    unsurveyed: list[int] | None = Field(default=None, exclude_if=is_none)
    """The vertices below which nothing is known. They are leaves, but not consumers."""


class ReadResponse(Schema):
    networks: list[CleanNetwork]
    counts: list[CountRow]
    """All that an IGWT fit needs."""
    totals: list[list[int]] | None = Field(default=None, exclude_if=is_none)
    """If the files held only these: each network's number of vertices in each generation."""
    sizes: list[int] | None = Field(default=None, exclude_if=is_none)
    """If the files held only these: each network's number of consumers."""
    cleaning: CleaningSummary | None
    """Null if the files held no networks, but counts, totals or sizes."""
    files: list[FileSummary]
    warnings: list[str]
