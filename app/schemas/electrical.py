"""The options of the electrical layer, and an electrical grid in JSON."""

from typing import Literal, Self

from pydantic import Field, model_validator

from app.electrical import Options
from app.schemas.base import Schema, is_none
from app.schemas.models import ModelRef

_DEFAULT = Options()
DESIGN_LIMITS = frozenset({"max_drop_percent", "max_loading_percent", "max_parallel"})


class ElectricalOptions(Schema):
    """How a tree becomes a grid that can be solved.

    Under learned wiring, the model's own values stand in for the defaults here.
    The fields from `source_pu` on set the operating point. They change no cable, transformer,
    length or phase, so they stress one and the same grid.
    """

    equipment: ModelRef | None = Field(
        default=None,
        exclude_if=is_none,
        description="`learned`, `designed` by the planning rule, or a model whose wiring to "
        "borrow. By default learned if the model has wiring and no design limit is set.",
    )
    voltage_v: float = Field(
        default=_DEFAULT.voltage_v,
        ge=190,
        le=1000,
        description="The nominal low voltage, line to line.",
    )
    medium_voltage_kv: float = Field(
        default=_DEFAULT.medium_voltage_kv,
        ge=3,
        le=36,
        description="The source's nominal voltage, line to line.",
    )
    frequency_hz: Literal[50, 60] = Field(
        default=_DEFAULT.frequency_hz, description="Cable reactances scale with it."
    )
    peak_kw: float = Field(
        default=_DEFAULT.peak_kw,
        ge=0.5,
        le=500,
        description="The peak demand of one average consumer on its own.",
    )
    coincidence: float = Field(
        default=_DEFAULT.coincidence,
        ge=0.01,
        le=1,
        description="The coincidence factor c of very many consumers. "
        "n of them peak at n × peak_kw × (c + (1 − c) / √n).",
    )
    power_factor: float = Field(
        default=_DEFAULT.power_factor, ge=0.7, le=1, description="Of the loads, lagging."
    )
    three_phase_share: float = Field(
        default=_DEFAULT.three_phase_share,
        ge=0,
        le=1,
        description="The share of consumers that are three-phase. 1 gives a balanced grid.",
    )
    phasing: Literal["rotating", "random"] = Field(
        default=_DEFAULT.phasing,
        description="Whether single-phase consumers take a, b and c in turn along the cables, "
        "or each a phase at random.",
    )
    max_drop_percent: float = Field(
        default=_DEFAULT.max_drop_percent,
        ge=0.5,
        le=30,
        description="The design limit on voltage drop from the busbar to any consumer.",
    )
    max_loading_percent: float = Field(
        default=_DEFAULT.max_loading_percent,
        ge=10,
        le=200,
        description="The design limit on the current in cables and the transformer.",
    )
    max_parallel: int = Field(
        default=_DEFAULT.max_parallel,
        ge=1,
        le=500,
        description="The most cables, or transformers, that may be put in parallel. The default "
        "is far beyond practice, so that even outsize grids solve.",
    )
    source_pu: float = Field(
        default=_DEFAULT.source_pu, ge=0.9, le=1.1, description="The source's voltage."
    )
    load_scale: float = Field(
        default=_DEFAULT.load_scale,
        ge=0,
        le=10,
        description="Multiplies every load: 1 is the grid's peak, and 0.2 a quiet midday.",
    )
    pv_share: float = Field(
        default=_DEFAULT.pv_share,
        ge=0,
        le=1,
        description="The share of consumers with PV. Raising it only adds units.",
    )
    pv_kw: float = Field(
        default=_DEFAULT.pv_kw, ge=0.1, le=500, description="What each PV unit feeds in."
    )
    ev_share: float = Field(
        default=_DEFAULT.ev_share,
        ge=0,
        le=1,
        description="The share of consumers who are charging a car. Raising it only adds chargers.",
    )
    ev_kw: float = Field(
        default=_DEFAULT.ev_kw, ge=0.1, le=500, description="What each charger draws."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        limits = sorted(self.model_fields_set & DESIGN_LIMITS)
        if limits and self.equipment not in (None, "designed"):
            raise ValueError(
                f'Learned wiring is not designed to a limit. Leave "{limits[0]}" out, or set '
                '"equipment" to "designed".'
            )
        return self

    def to_options(self) -> Options:
        chosen = frozenset(self.model_fields_set - {"equipment"})
        return Options(**self.model_dump(exclude={"equipment"}), chosen=chosen)


class GridSource(Schema):
    """The medium-voltage grid, which feeds the transformer."""

    bus: str
    voltage_kv: float = Field(description="Nominal, line to line.")
    voltage_pu: float
    short_circuit_mva: float


class GridTransformer(Schema):
    """It joins the source's bus to `bus_0`. The figures are those of one unit."""

    rating_kva: float
    short_circuit_percent: float
    load_loss_w: float
    no_load_current_percent: float
    no_load_loss_w: float
    vector_group: str
    parallel: int = Field(description="How many such units there are.")


class GridCable(Schema):
    """A type of cable, with its positive- and zero-sequence impedances."""

    name: str
    area_mm2: float | None = Field(description="Null where the data did not say.")
    r1_ohm_per_km: float
    x1_ohm_per_km: float
    r0_ohm_per_km: float
    x0_ohm_per_km: float
    rating_a: float


class GridBus(Schema):
    """A bus and its place in a schematic drawing, which is not to scale."""

    name: str = Field(description="`bus_7` is vertex 7 of `parents`.")
    x: float
    y: float


class GridLine(Schema):
    """The cable from a vertex's parent to the vertex."""

    from_bus: str
    to_bus: str
    length_m: float
    cable: str = Field(description="The name of an entry in `cables`.")
    parallel: int = Field(description="How many such cables there are.")


class GridUnit(Schema):
    """A load, PV unit or charger of constant power, between its phases and the neutral."""

    bus: str
    phases: Literal["a", "b", "c", "ab", "bc", "ac", "abc"]
    p_kw: float = Field(description="The total over its phases: drawn, or for PV fed in.")
    q_kvar: float


class GridPowerFlow(Schema):
    """The extremes of a three-phase power flow, over the low-voltage buses and their phases."""

    min_voltage_pu: float
    max_voltage_pu: float
    cable_loading_percent: float
    transformer_loading_percent: float


class ElectricalGrid(Schema):
    """All that a power flow needs. Lists are in the order of `parents`."""

    voltage_v: float = Field(description="Nominal, line to line.")
    frequency_hz: int
    source: GridSource
    transformer: GridTransformer
    cables: list[GridCable] = Field(description="The types that the lines use.")
    buses: list[GridBus] = Field(description="One for each vertex.")
    lines: list[GridLine] = Field(description="One for each vertex but the root.")
    loads: list[GridUnit] = Field(description="One for each consumer.")
    pv: list[GridUnit]
    ev: list[GridUnit]
    power_flow: GridPowerFlow | None = Field(description="Null if it does not converge.")
    warnings: list[str] = Field(description="The limits that this grid misses.")
