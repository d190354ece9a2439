"""An uploaded file, and what `read_files` made of an upload."""

from dataclasses import dataclass, field

from app.core.counts import Counts
from app.core.network import Network
from app.readers.options import Kind, Role


@dataclass(frozen=True)
class Upload:
    name: str
    """May hold folders, as in "a/b/Master.dss". It is only a key, and is never opened on disk."""
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class ColumnReport:
    header: str
    role: Role | None


@dataclass(frozen=True)
class TableReport:
    id: str
    sheet: str | None
    kind: Kind | None
    """None for a table that was left out."""
    hidden: bool
    inferred: bool
    header_row: int | None
    columns: list[ColumnReport]
    rows: list[list[str]]


@dataclass(frozen=True)
class FileReport:
    name: str
    format: str | None
    """None for a file that was left out."""
    networks: int
    notes: list[str]
    tables: list[TableReport] = field(default_factory=list)


@dataclass(frozen=True)
class Reading:
    networks: list[Network]
    counts: Counts | None
    files: list[FileReport]
    warnings: list[str]
    totals: list[list[int]] | None = None
    """For each network, its vertices in each generation. Only if there are no networks."""
    sizes: list[int] | None = None
    """For each network, its consumers. Only if there are no networks."""
