"""What every writer is given, and the names that all formats share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from app.core.arrays import Ints
from app.core.forest import Forest
from app.electrical import Electrical
from app.profiles.grids import GridProfiles

SOURCE_BUS = "bus_mv"


@dataclass(frozen=True)
class Export:
    """How the solver formats write loads, PV and chargers."""

    balanced: bool = False
    chargers_as_loads: bool = False


@dataclass(frozen=True, eq=False)
class Batch:
    """Grids of one request: row r of `forest` is the grid with index `indices[r]`."""

    model_id: str
    seed: int
    indices: Ints
    forest: Forest
    electrical: Electrical | None = None
    export: Export = field(default_factory=Export)
    names: Sequence[str] | None = None
    """By row, users' text, when these are real networks. The model and seed then mean nothing."""
    profiles: Sequence[GridProfiles] | None = None
    """By row."""

    @cached_property
    def misses(self) -> dict[int, list[str]]:
        """By index, the warnings of each grid that misses an electrical limit."""
        if self.electrical is None:
            return {}
        rows = self.electrical.rows_with_warnings()
        found = zip(self.indices[rows].tolist(), map(self.electrical.warnings, rows), strict=True)
        return {index: texts for index, texts in found if texts}

    def title(self, row: int) -> str:
        """One line that says where a grid comes from."""
        if self.names is not None:
            return f"gridgrove network {printable(self.names[row])}"
        return f"gridgrove grid {self.indices[row]} of model {self.model_id}, seed {self.seed}"


def printable(text: str) -> str:
    """A user's text on one line, without the characters that XML or a script cannot hold."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def grid_name(index: int) -> str:
    return f"grid_{index:06d}"


def bus_names(count: int) -> list[str]:
    """For vertices 0, 1, ...: lower case and without dots, which OpenDSS would merge."""
    return [f"bus_{vertex}" for vertex in range(count)]
