"""A whole run against DuckDB loading the same CSV, on simulated fleets, and the demo against
importing the libraries.

    python benchmarks/scale.py [--millions 1 10]

Each run is a new process with an empty cache. It needs a Unix system, for the peak memory, and
Chromium with the `dev` extra, to open the dashboard.
"""

import argparse
import compileall
import os
import re
import shutil
import subprocess
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import duckdb
from playwright.sync_api import sync_playwright

from fleet import write_fleet

FIELDREL = str(Path(sys.executable).with_name("fieldrel"))
EVENTS_PER_UNIT = 100
MAX_TIMES_THE_LOAD = 20
MAX_GIGABYTES = 4
MAX_GROWTH = 12  # of the time, for ten times the input
FLOOR = "import dagster, duckdb, polars, scipy.stats"
MAX_DEMO_FLOORS = 2.5
MAX_UNCHANGED_FLOORS = 0.5
MAX_DASHBOARD_MEGABYTES = 15
MAX_OPENING_SECONDS = 3


@dataclass(frozen=True)
class Cost:
    """The wall-clock time and peak memory of one command."""

    seconds: float
    gigabytes: float
    step_seconds: Counter[str]


def cost_of(*arguments: str, folder: Path) -> Cost:
    """A step lasts from its line of progress to the next step's."""
    started = last = time.perf_counter()
    step, step_seconds = "Starting", Counter[str]()
    process = subprocess.Popen(
        [FIELDREL, *arguments], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    assert process.stderr
    for line in chain(process.stderr, [b""]):
        step_seconds[step] += (now := time.perf_counter()) - last
        step, last = re.split(r":|\.\.\.", line.decode())[0], now
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"fieldrel {' '.join(arguments)} failed.")
    gigabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Cost(time.perf_counter() - started, gigabytes, step_seconds)


def compile_fieldrel() -> None:
    """Pip has compiled the libraries, and does the same for fieldrel unless it is editable."""
    for package in ("fieldrel", "fieldrel_dashboards", "fieldrel_pipelines"):
        compileall.compile_dir(Path(str(import_module(package).__file__)).parent, quiet=1)


def load_seconds(journal: Path) -> float:
    """Time DuckDB loading the journal into a new database file: the median of three loads."""
    times = []
    for attempt in range(3):
        path = journal.parents[1] / f"load-{attempt}.duckdb"
        started = time.perf_counter()
        with duckdb.connect(path) as connection:
            connection.execute("SET enable_progress_bar = false")
            connection.execute("CREATE TABLE events AS FROM read_csv(?)", [str(journal)])
        times.append(time.perf_counter() - started)
        path.unlink()
    return sorted(times)[1]


def opening_seconds(dashboard: Path) -> tuple[float, float]:
    """Time a new browser until it has drawn the first chart of the Trends view, and then all."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        started = time.perf_counter()
        page.goto(dashboard.as_uri() + "#trends", wait_until="commit")
        page.wait_for_selector(".chart .main-svg", state="attached")
        first_chart = time.perf_counter() - started
        page.wait_for_selector("body[data-drawn=yes]")
        return first_chart, time.perf_counter() - started


def report(name: str, measured: float, limit: float | None = None) -> None:
    verdict = (
        "" if limit is None else f"{'holds' if measured <= limit else 'MISSED'}: at most {limit}"
    )
    print(f"{name:<48}{measured:>8.2f}  {verdict}", flush=True)


def report_steps(run: Cost) -> None:
    for step, seconds in run.step_seconds.items():
        report(f"    {step[:42]}", seconds)


def measure(millions: int) -> float:
    """Report on a fleet with so many million events, and return the run's seconds."""
    events, label = millions * 1_000_000, f"{millions} million events"
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In a process of its own, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            journal = pool.submit(write_fleet, folder, events, events // EVENTS_PER_UNIT).result()
            load = pool.submit(load_seconds, journal).result()
        run = cost_of("run", ".", folder=folder)
        dashboard = folder / "out/reports/index.html"
        page_bytes, (first_chart, last_chart) = dashboard.stat().st_size, opening_seconds(dashboard)
    report(f"{label}: DuckDB's load, s", load)
    report(f"{label}: the run, s", run.seconds)
    report_steps(run)
    report(f"{label}: times the load", run.seconds / load, MAX_TIMES_THE_LOAD)
    report(f"{label}: peak memory, GB", run.gigabytes, MAX_GIGABYTES)
    report(f"{label}: the dashboard, MB", page_bytes / 1e6, MAX_DASHBOARD_MEGABYTES)
    report(f"{label}: its first chart, s", first_chart)
    report(f"{label}: all its charts, s", last_chart, MAX_OPENING_SECONDS)
    return run.seconds


def measure_demo() -> None:
    """Time the demo, its unchanged run and one after a changed requirement: medians of five."""
    times: dict[str, list[float]] = defaultdict(list)
    demos = []
    for _ in range(5):
        with TemporaryDirectory() as scratch:
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", FLOOR], check=True)
            times["The floor"].append(time.perf_counter() - started)
            demos.append(cost_of("demo", folder=Path(scratch)))
            times["The demo"].append(demos[-1].seconds)
            study = Path(scratch, "fieldrel-demo")
            times["Unchanged"].append(cost_of("run", ".", folder=study).seconds)
            with (study / "study.toml").open("a", encoding="utf-8") as settings:
                settings.write('[[requirement]]\nname = "New"\nindicator = "mtbf"\nat_least = 99\n')
            times["A changed requirement"].append(cost_of("run", ".", folder=study).seconds)
    limits = {"The demo": MAX_DEMO_FLOORS, "Unchanged": MAX_UNCHANGED_FLOORS}
    for name, seconds in times.items():
        report(f"{name}, s", median(seconds))
        report(
            f"{name}: times the floor",
            median(seconds) / median(times["The floor"]),
            limits.get(name),
        )
    report_steps(sorted(demos, key=lambda demo: demo.seconds)[len(demos) // 2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--millions", type=int, nargs="*", default=[1, 10])
    compile_fieldrel()
    measure_demo()
    seconds = {millions: measure(millions) for millions in parser.parse_args().millions}
    for millions in seconds:
        if 10 * millions in seconds:
            growth = seconds[10 * millions] / seconds[millions]
            report("Ten times the input: times the time", growth, MAX_GROWTH)


if __name__ == "__main__":
    main()
