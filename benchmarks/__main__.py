"""Runs every benchmark, or those that are named, each in a process of its own."""

import os
import platform
import subprocess
import sys

NAMES = [
    *("sampling", "fitting", "incomplete_data", "realism", "wiring", "wiring_realism"),
    *("reading", "tables", "gis", "tool_exports", "solvers", "exports", "summaries", "jobs"),
    *("demand", "demand_realism", "pv_and_charging", "days"),
    *("serving", "limits", "soak"),
]


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()}, {os.cpu_count()} {platform.machine()} cores")
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    failed = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n===== {name} =====", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], env=environment):
            failed.append(name)
    if failed:
        sys.exit(f"\nMissed a target, or could not run: {', '.join(failed)}")


if __name__ == "__main__":
    main()
