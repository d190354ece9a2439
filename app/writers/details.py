"""What a JSON grid gains on request: its summary, and its power flow bus by bus."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import orjson

from app.writers.streams import write_ndjson
from app.writers.summary import Summary


def write_detailed(summary: Summary, columns: Sequence[str], *, details: bool) -> bytes:
    """NDJSON whose grids also have `summary`, and `details` if that is asked for."""
    additions: list[dict[str, Any]] = [{"summary": row} for row in summary.rows(columns)]
    if details:
        for addition, by_vertex in zip(additions, _by_vertex(summary), strict=True):
            addition["details"] = by_vertex
    lines = write_ndjson(summary.batch).split(b"\n")[:-1]
    return b"".join(
        b"%b,%b\n" % (line[:-1], orjson.dumps(addition, option=orjson.OPT_SERIALIZE_NUMPY)[1:])
        for line, addition in zip(lines, additions, strict=True)
    )


def _by_vertex(summary: Summary) -> Iterator[dict[str, Any]]:
    flow, rating_a = summary.flow, summary.wired.branches.rating_a
    distance = summary.distance_m.round(5).round(1)
    voltage = np.ascontiguousarray(flow.voltage_pu.T).round(4)
    loading = (100 * np.abs(flow.current_a).max(axis=1) / rating_a).round(1)
    spans = pairwise(summary.forest.offsets.tolist())
    for solved, (first, past) in zip(flow.solved.tolist(), spans, strict=True):
        phases = dict(zip("abc", voltage[:, first:past], strict=True))
        yield {
            "distance_m": distance[first:past],
            "voltage_pu": phases if solved else None,
            "loading_percent": loading[first:past] if solved else None,
        }
