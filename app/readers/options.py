"""What a user may say about their files, and the limits that a server puts on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Role = Literal[
    "network", "from", "to", "length", "unit", "open", "closed", "status",
    "root", "bus", "kind", "load", "consumers", "generation", "offspring", "count",
]  # fmt: skip
"""What a column of a table can mean."""

LengthUnit = Literal["mm", "cm", "m", "km", "in", "ft", "yd", "kft", "mi"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to the questions that a file can leave open. Ordinary files need none."""

    root: str | None = None
    columns: Mapping[Role, str | int | None] = field(default_factory=dict)
    """For a role: its header, its position from 1 in a table without headers, or None to ignore."""
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    length_unit: LengthUnit | None = None
    """Of the lengths for which the file states no unit."""
    master: str | None = None
    low_voltage_kv: float = 1.0
    split_meshes: bool = False
    """Cut a mesh midway between its transformers, rather than hand it on as one looped network."""
    split_roots: bool = False
    """Where no root is given, take each bus that no edge points to as that of a network."""


@dataclass(frozen=True, kw_only=True)
class ReadLimits:
    max_unpacked_bytes: int = 512 * 2**20
    """Of all that archives and workbooks unpack to."""
    max_files: int = 20_000
    max_archive_depth: int = 3
    max_redirect_depth: int = 20
    max_edges: int = 5_000_000
    """Edges plus loads, over all the files."""
