"""A whole run of a simulated journal that names 2,000 components, against one that names 20.

    python benchmarks/components.py

Both have the same 4,000 rows, shared evenly among the components. Each run is a new process with an
empty cache. It needs a Unix system, for the CPU time.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from fleet import write_fleet

FIELDREL = str(Path(sys.executable).with_name("fieldrel"))
ROWS, UNITS = 4000, 40
FEW, MANY = 20, 2000
MAX_RATIO = 2


def run_seconds(components: int) -> tuple[float, float]:
    """The run's wall-clock seconds, and its CPU seconds over all threads."""
    with TemporaryDirectory() as scratch:
        journal = write_fleet(Path(scratch), ROWS, UNITS)
        names = pl.format("Part {}", pl.int_range(ROWS).shuffle(1) % components)
        pl.read_csv(journal).with_columns(component=names).write_csv(journal)
        started, before = time.perf_counter(), os.times()
        subprocess.run([FIELDREL, "run", scratch], check=True, capture_output=True)
        elapsed, after = time.perf_counter() - started, os.times()
    used = after.children_user + after.children_system
    return elapsed, used - before.children_user - before.children_system


def main() -> None:
    clocks = zip(("Seconds", "CPU seconds"), run_seconds(FEW), run_seconds(MANY), strict=True)
    for clock, few, many in clocks:
        verdict = "holds" if many <= MAX_RATIO * few else "MISSED"
        print(
            f"{clock}: {few:.1f} with {FEW} components and {many:.1f} with {MANY:,}, "
            f"or {many / few:.2f} times. {verdict}: at most {MAX_RATIO}"
        )


if __name__ == "__main__":
    main()
