"""What every writer is given, and the names that all formats share."""

from dataclasses import dataclass
from functools import cached_property

from app.core.arrays import Ints
from app.core.forest import Forest
from app.electrical import Electrical

SOURCE_BUS = "bus_mv"


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive grids of one request: row r of `forest` is the grid with index `indices[r]`."""

    model_id: str
    seed: int
    indices: Ints
    forest: Forest
    electrical: Electrical | None = None

    @cached_property
    def misses(self) -> dict[int, list[str]]:
        """By index, the warnings of each grid that misses an electrical limit."""
        if self.electrical is None:
            return {}
        found = map(self.electrical.warnings, range(len(self.forest)))
        return {i: texts for i, texts in zip(self.indices.tolist(), found, strict=True) if texts}

    def title(self, index: int) -> str:
        """One line that says where a grid comes from."""
        return f"gridgrove grid {index} of model {self.model_id}, seed {self.seed}"


def grid_name(index: int) -> str:
    return f"grid_{index:06d}"


def bus_names(count: int) -> list[str]:
    """For vertices 0, 1, ...: lower case and without dots, which OpenDSS would merge."""
    return [f"bus_{vertex}" for vertex in range(count)]
