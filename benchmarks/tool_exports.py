"""Time and peak memory of reading each tool's export of one grid, and of one ten times as large."""

from functools import partial
from importlib import import_module

from app.readers import Upload
from benchmarks.measure import Report, rates
from benchmarks.reading import once, peak_megabytes, read

_EXPORTS = import_module("tests.readers.tools.exports")
"""The writers that the tests use. They have no annotations, so the type checker must not follow."""
_LINES = 5_000
_MOST_GROWTH = 15
_FORMATS = ("pandapower", "simbench", "pypsa", "vision", "matpower", "matpower case", "roseau 5")


def uploads(name: str, lines: int) -> list[Upload]:
    """A binary tree with a load on each leaf."""
    buses = range(2, lines + 2)
    edges = [(bus // 2, bus, (10 + bus % 40) / 1000, True) for bus in buses]
    grid = _EXPORTS.Grid(edges, list(buses[lines // 2 :]))
    return [Upload(file, text.encode()) for file, text in _EXPORTS.TEXTS[name](grid).items()]


def main() -> None:
    with Report() as report:
        for name in _FORMATS:
            works = {str(n): partial(once, read, uploads(name, n)) for n in (_LINES, 10 * _LINES)}
            small, large = (1 / rate for rate in rates(works, rounds=1).values())
            little, much = map(peak_megabytes, works.values())
            growth = large / small, much / little
            report.row(f"{name}, {10 * _LINES:,} lines", f"{large:.2f} s, {much:.0f} MB")
            report.row(
                f"{name}, ten times the input",
                "{:.1f}× the time, {:.1f}× the memory".format(*growth),
                f"≤ {_MOST_GROWTH}×",
                max(growth) <= _MOST_GROWTH,
            )


if __name__ == "__main__":
    main()
