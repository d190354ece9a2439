"""What the benchmarks share: the real networks, timing and reporting."""

import os
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from app.readers import Upload

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("GRIDGROVE_TEST_DATA", ROOT.parent / "shared" / "data"))
"""Holds a folder for each country, with its tables."""

Work = Callable[[], float]
"""Does some work, and returns how much."""


def has_data(*countries: str) -> bool:
    """Says so when a benchmark has to be skipped."""
    if missing := [country for country in countries if not (DATA / country).is_dir()]:
        print(f"Skipped: {DATA} has no folder {', '.join(missing)}. Set GRIDGROVE_TEST_DATA.")
    return not missing


def tables(*, wiring: bool) -> list[str]:
    return ["edges", "roots", "loads", *(["cables", "transformers"] * wiring)]


def country_uploads(country: str, *, wiring: bool = False) -> list[Upload]:
    paths = [DATA / country / f"{table}.csv" for table in tables(wiring=wiring)]
    return [Upload(path.name, path.read_bytes()) for path in paths]


def rates(
    contenders: Mapping[str, Work], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> dict[str, float]:
    """Work a second: the best of some rounds, which alternate between the contenders."""
    best = dict.fromkeys(contenders, 0.0)
    for _ in range(rounds):
        for name, work in contenders.items():
            start = clock()
            amount = work()
            best[name] = max(best[name], amount / (clock() - start))
    return best


class Report:
    """Prints figures beside their targets. On leaving, exits with 1 if any was missed."""

    def __enter__(self) -> "Report":
        self._missed = False
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._missed and not error:
            sys.exit(1)

    def row(self, label: str, figure: str, target: str = "", met: bool = True) -> None:
        self._missed |= not met
        verdict = f"target {target}{'' if met else '  MISSED'}" if target else ""
        print(f"{label:<52}{figure:<34}{verdict}".rstrip(), flush=True)
