"""What every writer is given, and the names that all formats share."""

from dataclasses import dataclass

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

    def title(self, index: int) -> str:
        """One line that says where a grid comes from."""
        return f"gridgrove grid {index} of model {self.model_id}, seed {self.seed}"


def grid_name(index: int) -> str:
    return f"grid_{index:06d}"


def bus_names(count: int) -> list[str]:
    """For vertices 0, 1, ...: lower case and without dots, which OpenDSS would merge."""
    return [f"bus_{vertex}" for vertex in range(count)]
