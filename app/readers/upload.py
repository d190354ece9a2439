"""An uploaded file, and what `read_files` made of an upload."""

from dataclasses import dataclass, field

from app.core.counts import Counts
from app.core.network import Network


@dataclass(frozen=True)
class Upload:
    name: str
    """May hold folders, as in "a/b/Master.dss". It is only a key, and is never opened on disk."""
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class FileReport:
    name: str
    format: str | None
    """None for a file that was left out."""
    networks: int
    notes: list[str]


@dataclass(frozen=True)
class Reading:
    networks: list[Network]
    counts: Counts | None
    files: list[FileReport]
    warnings: list[str]
