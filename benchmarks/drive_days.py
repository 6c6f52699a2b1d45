"""A whole run on simulated daily snapshots in Parquet, in the columns that Backblaze publishes.

    python benchmarks/drive_days.py [--millions 30] [--layouts one daily]

The same rows are read from one file, and from a file for each day.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from scale import MAX_GIGABYTES, cost_of, report, report_steps

FIRST_DAY, DAYS = date(2024, 1, 1), 300
UNUSED_COLUMNS = 40
DAILY_FAILURE_CHANCE = 0.015 / 365

_SETTINGS = """\
name = "Simulated drives"
repairable = false
service = "records"

[[source]]
files = "days/*.parquet"
table = "snapshots"
columns = { meter_hours = "smart_9_raw" }
time = { unit = "hours" }
"""


def write_drive_days(folder: Path, rows: int, layout: str, seed: int = 1) -> None:
    """A drive has no row after its failure. On one day in ten its meter gains only 23 hours."""
    random, drives = np.random.default_rng(seed), rows // DAYS
    fleet = pl.select(
        serial_number=pl.format("ZA{}", pl.int_range(drives) + 1_000_000),
        model=pl.format("ST{}000NM", pl.int_range(drives) % 8 + 4),
    )
    last_day, meter = random.geometric(DAILY_FAILURE_CHANCE, drives), np.full(drives, 1000)
    (folder / "days").mkdir(parents=True)
    paths = []
    for number in range(DAYS):
        day = FIRST_DAY + timedelta(number)
        meter += 24 - (random.random(drives) < 0.1)
        unused = {
            f"smart_{100 + n}_raw": pl.int_range(drives) % (n + 3) for n in range(UNUSED_COLUMNS)
        }
        paths.append(folder / "days" / f"{day}.parquet")
        fleet.select(
            pl.lit(day).alias("date"),
            pl.all(),
            failure=pl.Series(last_day == number).cast(pl.Int8),
            smart_9_raw=pl.Series(meter),
            **unused,
        ).filter(last_day >= number).write_parquet(paths[-1])
    if layout == "one":
        pl.scan_parquet(paths).sink_parquet(folder / "days" / "all.parquet")
        for path in paths:
            path.unlink()
    (folder / "study.toml").write_text(_SETTINGS, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--millions", type=int, default=30)
    parser.add_argument("--layouts", nargs="+", choices=["one", "daily"], default=["one", "daily"])
    arguments = parser.parse_args()
    for layout in arguments.layouts:
        with TemporaryDirectory() as scratch:
            folder, rows = Path(scratch), arguments.millions * 1_000_000
            # In a process of its own, since a child's peak memory starts from its parent's.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                pool.submit(write_drive_days, folder, rows, layout).result()
            run = cost_of("run", ".", folder=folder)
        label = f"{arguments.millions} million drive-days, {layout}"
        report(f"{label}: the run, s", run.seconds)
        report_steps(run)
        report(f"{label}: peak, GB", run.gigabytes, MAX_GIGABYTES)


if __name__ == "__main__":
    main()
