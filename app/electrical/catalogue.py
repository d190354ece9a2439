"""Published cables and transformers. The tables and their sources are in data/."""

import csv
from dataclasses import replace
from functools import cache
from importlib.resources import files

from app.electrical.equipment import Bundle, Cable, CableTable, Transformer


@cache
def cables(frequency_hz: int) -> tuple[Cable, ...]:
    """In ascending size, with reactances at this frequency."""
    scale = frequency_hz / 50
    listed = [
        Cable(row["name"], **{k: float(v) for k, v in row.items() if k not in ("name", "source")})
        for row in _rows("cables.csv")
    ]
    return tuple(
        replace(
            cable,
            x1_ohm_per_km=round(cable.x1_ohm_per_km * scale, 6),
            x0_ohm_per_km=round(cable.x0_ohm_per_km * scale, 6),
        )
        for cable in listed
    )


@cache
def transformers() -> tuple[Transformer, ...]:
    """In ascending size."""
    return tuple(
        Transformer(**{key: float(value) for key, value in row.items()})
        for row in _rows("transformers.csv")
    )


@cache
def ladder(frequency_hz: int, max_parallel: int) -> CableTable:
    """The bundles worth laying: every size singly, then ever more cables in parallel.

    Each rung has a higher rating and less impedance than the last.
    """
    rungs: list[Bundle] = []
    for parallel in range(1, max_parallel + 1):
        for cable in cables(frequency_hz):
            bundle = Bundle(cable, parallel)
            if not rungs or (
                bundle.rating_a > rungs[-1].rating_a
                and bundle.z1_ohm_per_km.real < rungs[-1].z1_ohm_per_km.real
            ):
                rungs.append(bundle)
    return CableTable(tuple(rungs), standard=cables(frequency_hz))


def _rows(name: str) -> list[dict[str, str]]:
    text = (files("app.electrical") / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
