"""How much faster is the command with --jobs 2, and are its bytes the same?

These are times on the clock for the whole command, with its start, so the machine must be idle
and have two cores. Beside each is what the machine allows: the speed-up of two commands that
each do half of the grids at the same time and share nothing.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import ROOT, Report

TARGET = 1.7
CASES = {
    "ndjson": ("--model france-lv --format ndjson -o {}.ndjson --count", 8_000_000),
    "ndjson, electrical": ("--electrical --format ndjson -o {}.ndjson --count", 70_000),
    "summary": ("--format summary -o {}.csv --count", 400_000),
    "zip of pandapower": ("--format pandapower -o {}.zip --count", 25_000),
    "folder of OpenDSS": ("--format opendss -o {}/ --count", 60_000),
    "where": ("--format summary --where min_voltage_pu<0.945 -o {}.csv --count", 4_000),
    "weakest": ("--model england-lv --format summary -o {}.csv --weakest-of", 25_000),
}


def seconds(folder: Path, *lines: str) -> float:
    """For some commands that run side by side."""
    command = [sys.executable, "-m", "app.cli", "simulate"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": ""}
    environment["PYTHONPYCACHEPREFIX"] = str(folder.with_name("bytecode"))
    start = time.perf_counter()
    running = [
        subprocess.Popen(
            [*command, *line.split()], cwd=folder, env=environment, stderr=subprocess.DEVNULL
        )
        for line in lines
    ]
    if any([process.wait() for process in running]):  # noqa: C419 (each is waited for)
        sys.exit(f"This failed: gridgrove simulate {lines[0]}")
    return time.perf_counter() - start


def digest_and_clear(folder: Path) -> list[bytes]:
    digests = []
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").digest())
    shutil.rmtree(folder)
    folder.mkdir()
    return digests


def main() -> None:
    with Report() as report, tempfile.TemporaryDirectory() as name:
        (folder := Path(name, "work")).mkdir()
        seconds(folder, f"-o {os.devnull}")  # compiles the modules, as an install does
        report.row(
            "The command's start, which is not shared",
            f"{seconds(folder, f'-o {os.devnull}'):.2f} s",
        )
        for label, (flags, count) in CASES.items():
            if sys.argv[1:] and label not in sys.argv[1:]:
                continue
            line = f"--seed 1 {flags.format('grids')} {count}"
            one, expected = seconds(folder, line), digest_and_clear(folder)
            two, made = seconds(folder, f"{line} --jobs 2"), digest_and_clear(folder)
            halves = [f"--seed {n} {flags.format(n)} {count // 2}" for n in (1, 2)]
            floor, _ = seconds(folder, *halves), digest_and_clear(folder)
            same = "same bytes" if made == expected else "OTHER BYTES"
            figure = f"{one:.1f} s to {two:.1f} s, {one / two:.2f}×"
            met = one / two >= TARGET and made == expected
            report.row(
                f"{label}: {same}; machine allows {one / floor:.2f}×", figure, f"{TARGET}×", met
            )


if __name__ == "__main__":
    main()
