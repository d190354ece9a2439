"""The options of /networks/read, which can write real networks as /simulate writes grids."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from app.core.randomness import MAX_SEED
from app.schemas.base import one_of, switch
from app.schemas.electrical import ElectricalOptions
from app.schemas.export import ExportOptions
from app.schemas.finding import HostingOptions
from app.schemas.networks import UploadOptions
from app.writers.formats import FILE_FORMATS


class ReadFilesOptions(UploadOptions):
    """The `options` of /networks/read."""

    format: Annotated[str, one_of(["json", "summary", *FILE_FORMATS])] = "json"
    """`json` says what was read. The others hold the networks with their own cables and loads:
    `summary` as CSV, and the rest as a zip of one file a network."""
    electrical: ElectricalOptions | None = None
    """An option that is set overrides the files. With `peak_kw`, the loads are a grid's peak."""
    export: ExportOptions | None = None
    """How the solver formats write loads, PV and chargers."""
    hosting_capacity: Annotated[
        HostingOptions | None,
        BeforeValidator(switch, json_schema_input_type=HostingOptions | bool | None),
    ] = None
    """Adds each network's PV hosting capacity to the summary: `true` for defaults."""
    seed: int = Field(default=0, ge=0, le=MAX_SEED)
    """Picks the consumers with PV and chargers, and the phases that the files do not give."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.export:
            self.export.check(self.format)
        if self.hosting_capacity and self.format != "summary":
            raise ValueError('Only a summary has a place for "hosting_capacity". Set "format".')
        if self.electrical and self.format == "json":
            raise ValueError('"electrical" shapes an export. Set "format", or leave it out.')
        if self.electrical and self.electrical.equipment is not None:
            raise ValueError('A network has its own wiring. Leave "equipment" out.')
        return self
