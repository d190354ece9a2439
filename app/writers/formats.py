"""The formats that hold one grid a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.writers.batch import Batch, grid_name
from app.writers.graphs import write_graphml, write_node_link
from app.writers.matpower import write_matpower
from app.writers.opendss import write_opendss
from app.writers.pandapower import write_pandapower
from app.writers.power_grid_model import write_power_grid_model
from app.writers.svg import write_svg


@dataclass(frozen=True)
class FileFormat:
    extension: str
    """Without the dot."""
    media_type: str
    needs_electrical: bool
    write: Callable[[Batch], Iterator[bytes]]
    """One whole file for each grid of the batch, in order."""


FILE_FORMATS: dict[str, FileFormat] = {
    "pandapower": FileFormat("json", "application/json", True, write_pandapower),
    "opendss": FileFormat("dss", "text/plain", True, write_opendss),
    "power_grid_model": FileFormat("json", "application/json", True, write_power_grid_model),
    "matpower": FileFormat("m", "text/plain", True, write_matpower),
    "graphml": FileFormat("graphml", "application/graphml+xml", False, write_graphml),
    "node_link": FileFormat("json", "application/json", False, write_node_link),
    "svg": FileFormat("svg", "image/svg+xml", False, write_svg),
}


def file_name(format_name: str, index: int) -> str:
    return f"{grid_name(index)}.{FILE_FORMATS[format_name].extension}"
