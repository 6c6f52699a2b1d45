"""How long the workbench takes: to a verdict from a clean workbook, and to show a changed role.

python benchmarks/workbench.py
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
import xlsxwriter

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.workbench import Client  # noqa: E402

ROWS, UNITS, CHANGES = 10_000, 500, 7


@contextmanager
def workbench() -> Iterator[tuple[Client, psutil.Process]]:
    """Run `fieldrel open` on an empty folder."""
    with TemporaryDirectory() as folder:
        main = "from fieldrel_pipelines.cli import main; main()"
        command = [sys.executable, "-c", main, "open", folder, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                yield Client(server.stdout.readline().split()[-1]), psutil.Process(server.pid)
            finally:
                server.terminate()


def cpu_seconds(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def to_a_verdict() -> None:
    """The seven actions: the file, the link to the form, four fields and the button."""
    started = time.perf_counter()
    with workbench() as (client, server):
        client.upload({"pumps.xlsx": (ROOT / "docs/pumps.xlsx").read_bytes()})
        client.follow("Next: Requirements")
        entries = {"start": "01.01.2025", "as_of": "30.06.2025", "planned_end": "30.06.2025"}
        page = client.press("Save and run", entries | {"Limit": "1,500"})
        assert "Required: MTBF of at least 1,500 h." in page.text
        seconds = time.perf_counter() - started
        print(f"From the command to a verdict: {seconds:.1f} s, {cpu_seconds(server):.1f} CPU s")


def journal(path: Path) -> bytes:
    random = np.random.default_rng(1)
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        sheet = book.add_worksheet("Failures")
        sheet.write_row(0, 0, ["Unit", "Start", "Downtime, h", "Labour, h", "Component"])
        for row in range(1, ROWS + 1):
            start = datetime(2025, 1, 1) + timedelta(minutes=int(random.integers(525_000)))
            hours = random.exponential(3, 2).round(1)
            component = str(random.choice(["Seal", "Motor", "Bearing"]))
            sheet.write_row(row, 0, [f"P-{random.integers(UNITS)}", start, *hours, component])
    return path.read_bytes()


def changed_role() -> None:
    """Each change gives the downtime to the other column, so that the sheet is parsed afresh."""
    with TemporaryDirectory() as scratch, workbench() as (client, server):
        client.upload({"journal.xlsx": journal(Path(scratch) / "journal.xlsx")})
        times = []
        for number in range(CHANGES):
            header = "Downtime, h" if number % 2 else "Labour, h"
            before, cpu, started = client.page.totals, cpu_seconds(server), time.perf_counter()
            page = client.press("Apply", {f"Role of “{header}”": "downtime_hours"})
            times.append((time.perf_counter() - started, cpu_seconds(server) - cpu))
            assert page.totals["downtime"] != before["downtime"]
    seconds, cpu = map(statistics.median, zip(*times, strict=True))
    print(f"A changed role on {ROWS:,} rows: {seconds:.2f} s, {cpu:.2f} CPU s")


if __name__ == "__main__":
    changed_role()
    to_a_verdict()
