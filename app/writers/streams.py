"""The formats that hold any number of grids, one after another.

A whole batch's numbers are turned into text by one call, and the punctuation between grids is
put in afterwards. That is several times faster than a call for each grid.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import orjson

from app.core.arrays import Ints
from app.writers.batch import Batch
from app.writers.electrical_json import grid_json
from app.writers.grid import WiredGrid, wired_grids
from app.writers.over_time.own_json import profiles_json


@dataclass(frozen=True)
class StreamFormat:
    extension: str
    media_type: str
    header: bytes
    write: Callable[[Batch], bytes]
    failure: Callable[[bytes], bytes]
    """From an error as JSON, a last line that no reader takes for a grid."""


def write_ndjson(batch: Batch) -> bytes:
    if batch.electrical is not None:
        grids = zip(batch.forest, wired_grids(batch), strict=True)
        return b"".join(_dumps(_wired(parents, grid)) + b"\n" for parents, grid in grids)
    if len(batch.forest) < 2:  # for which the rest would cost more than it saves
        tree = _dumps(batch.forest.parents)
        return b"".join(b'{"index":%d,"parents":%b}\n' % (i, tree) for i in batch.indices.tolist())
    # Only a root's parent is negative, so each minus sign begins a grid, and ends the one before.
    text = bytearray(_dumps(batch.forest.parents))
    characters = np.frombuffer(text, np.uint8)
    characters[np.flatnonzero(characters == ord("-")) - 1] = ord("]")
    lines = bytes(text).replace(b"-", b'}\n{"index":%d,"parents":[-')[3:] + b"}\n"
    return lines % tuple(batch.indices.tolist())


def _wired(parents: Ints, grid: WiredGrid) -> dict[str, object]:
    whole = {"index": grid.index, "parents": parents, "electrical": grid_json(grid)}
    if grid.profiles is not None:
        whole["profiles"] = profiles_json(grid, grid.profiles)
    return whole


def write_csv(batch: Batch) -> bytes:
    """A row for each edge. A grid of one vertex has a row with an empty `to`."""
    forest = batch.forest
    alone = forest.sizes[forest.tree] == 1
    columns = (
        batch.indices[forest.tree],
        np.maximum(forest.parents, 0),
        np.where(alone, -1, forest.position),
    )
    rows = _dumps(np.column_stack(columns)[alone | (forest.parents >= 0)])
    return rows[2:-2].replace(b"],[", b"\n").replace(b"-1", b"") + b"\n"


def _dumps(value: Ints | dict[str, object]) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


STREAM_FORMATS: dict[str, StreamFormat] = {
    "ndjson": StreamFormat(
        "ndjson", "application/x-ndjson", b"", write_ndjson, lambda e: b'{"error":%b}\n' % e
    ),
    "csv": StreamFormat(
        "csv",
        "text/csv",
        b"network,from,to\n",
        write_csv,
        lambda error: (
            b'"error: the stream failed, so this file is incomplete. %b\n'
            % error.replace(b'"', b"'")
        ),  # its quote is never closed
    ),
}
