"""What a user may say about their files, and the limits that a server puts on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Role = Literal[
    "network", "from", "to", "length", "unit", "open", "closed", "status",
    "root", "bus", "kind", "load", "consumers", "generation", "offspring", "count",
    "name", "voltage", "unsurveyed", "vertices",
    "cable", "resistance", "reactance", "zero_resistance", "zero_reactance", "ampacity",
    "cross_section", "phases", "parallel", "power", "reactive_power",
    "kva", "high_voltage", "uk", "load_loss", "no_load_loss", "no_load_current", "frequency",
    "geometry", "x", "y", "from_x", "from_y", "to_x", "to_y",
]  # fmt: skip
"""What a column of a table can mean."""

Kind = Literal[
    "edges", "switches", "roots", "loads", "buses", "cables", "counts", "totals", "sizes"
]
"""What the rows of a table are."""

Columns = Mapping[Role, str | int | None]
"""For a role: its header, its position from 1, or None to ignore the role."""

_STATE: tuple[Role, ...] = ("open", "closed", "status")
_POINT: tuple[Role, ...] = ("geometry", "x", "y")
_CABLE: tuple[Role, ...] = (
    "cable", "resistance", "reactance", "zero_resistance", "zero_reactance", "ampacity",
    "cross_section", "phases",
)  # fmt: skip
_NAMEPLATE: tuple[Role, ...] = (
    "kva", "voltage", "high_voltage", "uk", "load_loss", "no_load_loss", "no_load_current",
    "frequency", "phases", "parallel",
)  # fmt: skip
_DEMAND: tuple[Role, ...] = ("load", "consumers", "power", "reactive_power", "phases")

ROLES_OF: dict[Kind, tuple[Role, ...]] = {
    "edges": (
        "network", "from", "to", "length", "unit", *_STATE, "root", "load", "consumers", "kind",
        "voltage", "unsurveyed", *_CABLE, "parallel", "kva",
        "geometry", "from_x", "from_y", "to_x", "to_y",
    ),
    "switches": ("network", "from", "to", "length", "unit", *_STATE, "voltage", *_POINT),
    "roots": (
        "network", "root", "bus", "from", "to", "name", *_STATE, *_NAMEPLATE, "consumers", *_POINT,
    ),
    "loads": (
        "network", "bus", "name", *_DEMAND, *_STATE, "kind", "length", "unit", "cable", *_POINT,
    ),
    "buses": (
        "network", "bus", "kind", "root", *_DEMAND, *_STATE, "voltage", "kva", "unsurveyed",
        *_POINT,
    ),
    "cables": (*_CABLE, "name", "unit"),
    "counts": ("generation", "offspring", "count"),
    "totals": ("network", "generation", "vertices"),
    "sizes": ("network", "consumers", "count"),
}  # fmt: skip
"""The roles that each kind of table can have."""

LengthUnit = Literal["mm", "cm", "m", "km", "in", "ft", "yd", "kft", "mi"]


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Corrections to how one table is read. None leaves the matter to the reader."""

    use: bool | None = None
    kind: Kind | None = None
    header_row: int | None = None
    """Its number, or 0 if the table has no header."""
    columns: Columns = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to the questions that a file can leave open. Ordinary files need none."""

    root: str | None = None
    columns: Columns = field(default_factory=dict)
    """For all tables. Positions count only in those without a header."""
    tables: Mapping[str, TableOptions] = field(default_factory=dict)
    """By a table's id: its file's name, and for a sheet "#" and the sheet's name."""
    sheets: Sequence[str] | None = None
    """The only sheets of workbooks to read."""
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    length_unit: LengthUnit | None = None
    """Of the lengths for which the file states no unit."""
    units: Mapping[Role, str] = field(default_factory=dict)
    """Of the other columns of numbers whose header states none, such as "ohm/km"."""
    master: str | None = None
    low_voltage_kv: float = 1.0
    split_meshes: bool = False
    """Cut a mesh midway between its transformers, rather than hand it on as one looped network."""
    split_roots: bool = False
    """Where no root is given, take each bus that no edge points to as that of a network."""
    merge_loads: bool = True
    """Whether loads that are evidently parts of one consumer count as one."""
    phase_suffixes: bool | None = None
    """Whether the .1 of a table's bus "b.1" is a phase. None refuses edges for which it matters."""
    tolerance_m: float = 0.25
    """Ends of drawn lines that lie this close are one bus."""
    point_tolerance_m: float = 30.0
    """How far a drawn transformer or consumer may lie from its line."""
    crs: str | None = None
    """Of coordinates whose file states none."""


@dataclass(frozen=True, kw_only=True)
class ReadLimits:
    max_unpacked_bytes: int = 512 * 2**20
    """Of all that archives and workbooks unpack to."""
    max_files: int = 20_000
    max_archive_depth: int = 3
    max_redirect_depth: int = 20
    max_edges: int = 5_000_000
    """Edges plus loads, over all the files."""
