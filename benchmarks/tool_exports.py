"""Time and peak memory of reading each tool's export of one grid, and of one ten times as large."""

from functools import partial

from app.readers import Upload
from benchmarks.measure import Report, rates
from benchmarks.reading import once, peak_megabytes, read
from tests.readers.tools.exports import TEXTS, Grid

_LINES = 5_000
_MOST_GROWTH = 15
_FORMATS = ("pandapower", "simbench", "pypsa", "vision", "matpower", "matpower case", "roseau 5")


def uploads(name: str, lines: int) -> list[Upload]:
    """A binary tree with a load on each leaf."""
    buses = range(2, lines + 2)
    grid = Grid([(b // 2, b, (10 + b % 40) / 1000, True) for b in buses], list(buses[lines // 2 :]))
    return [Upload(file, text.encode()) for file, text in TEXTS[name](grid).items()]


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
