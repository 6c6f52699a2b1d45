"""Kills `fieldrel run` and `fieldrel issue` at random moments, and inspects what each kill leaves.

    python benchmarks/kills.py [--kills 200] [--seed 0]

Every command works in the same folder, on what the kills before it left, and finds one more
failure in the simulated journal. It needs Linux or macOS, and the `dev` extra.
"""

import argparse
import json
import multiprocessing
import os
import random
import signal
import sys
import zipfile
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl
import psutil

from fieldrel.schema.tables import TABLES
from fieldrel_pipelines.cli import main as fieldrel

SETTINGS = """
start = 2024-01-01
as_of = 2024-02-01
fleet_size = 2

[[source]]
files = "failures.csv"

[[requirement]]
name = "MTBF"
indicator = "mtbf"
at_least = 200
"""
COMMANDS = {"run": [], "issue": ["2024-01"]}
ISSUED_FILES = {"issue.json", "records.parquet", "2024-01.html", "2024-01.xlsx"}
USERS_FILES = ("out/staging/events.parquet", "out/reports/2023-12.xlsx")

# Each command is forked from a process that has imported the libraries, so that every kill falls
# in fieldrel's own work.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    [
        "__main__",
        "alembic.config",
        "fieldrel_pipelines.cli.output.run_summary",
        "fieldrel_pipelines.runtime.issuing",
    ]
)


def run_quietly(arguments: list[str]) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    sys.argv = ["fieldrel", *arguments]
    fieldrel()


def run(command: str, study: Path, allowed_seconds: float = float("inf")) -> tuple[bool, float]:
    """Return whether the command was killed, and the processor seconds that it used.

    Processor time keeps the kills evenly spread on a machine that has other work.
    """
    arguments = [command, str(study), *COMMANDS[command]]
    process = PROCESSES.Process(target=run_quietly, args=[arguments])
    process.start()
    used_seconds = 0.0
    while process.exitcode is None and used_seconds < allowed_seconds:
        try:
            used_seconds = sum(psutil.Process(process.pid).cpu_times()[:2])
        except psutil.NoSuchProcess:
            process.join()
        left_seconds = allowed_seconds - used_seconds
        process.join(min(max(left_seconds / 4, 0.002), 0.05))
    process.kill()
    process.join()
    if process.exitcode not in (0, -signal.SIGKILL):
        raise SystemExit(f"fieldrel {command} ended with status {process.exitcode}.")
    return process.exitcode != 0, used_seconds


def write_journal(study: Path, failures: int) -> None:
    starts = (datetime(2024, 1, 1) + timedelta(hours=2 * n + 1) for n in range(failures))
    rows = (f"{'AB'[n % 2]},{at},{at + timedelta(minutes=30)}\n" for n, at in enumerate(starts))
    (study / "failures.csv").write_text("unit,start,end\n" + "".join(rows))


def published_files(study: Path) -> dict[Path, bytes]:
    found = (path.relative_to(study) for path in study.rglob("*") if path.is_file())
    return {
        path: (study / path).read_bytes()
        for path in found
        if (path.parts[0] == "history" or path.parts[:2] == ("out", "reports"))
        and not any(part.startswith(".") for part in path.parts)
        and path.as_posix() not in USERS_FILES
    }


def published_failures(study: Path) -> int:
    """Read every table of the warehouse, and return the failures on which two of them agree."""
    with duckdb.connect(study / "out/warehouse.duckdb", read_only=True) as warehouse:
        rows = {table: warehouse.sql(f"FROM {table}").fetchall() for table in TABLES}
        (judged,) = warehouse.sql("SELECT failures FROM verdicts WHERE month IS NULL").fetchall()
    assert judged == (len(rows["events"]),)
    return judged[0]


def assert_whole(study: Path, before: dict[Path, bytes]) -> dict[Path, bytes]:
    """Check that no file is missing or partly written, and that the history has only grown."""
    after = published_files(study)
    assert before.keys() <= after.keys()
    for path in (path for path in after if after[path] != before.get(path)):
        assert path.parts[0] != "history" or path not in before, path
        match path.suffix:
            case ".html":
                assert after[path].endswith(b"</html>"), path
            case ".xlsx":
                assert zipfile.ZipFile(study / path).testzip() is None, path
            case ".json":
                assert json.loads(after[path]), path
            case _:
                assert pl.read_parquet(after[path]).height, path
    for revision in study.glob("history/summaries/*/[0-9]*"):
        assert {path.name for path in revision.iterdir()} == ISSUED_FILES, revision
    assert all((study / name).read_text() == name for name in USERS_FILES)
    return after


def kill_repeatedly(study: Path, kills: int, seed: int) -> Counter[str]:
    """Raise at the first fault. Return counts of the kills, by command and by what they left."""
    (study / "study.toml").write_text(SETTINGS)
    for name in USERS_FILES:
        (study / name).parent.mkdir(parents=True, exist_ok=True)
        (study / name).write_text(name)
    chance, counts, failures = random.Random(seed), Counter[str](), 10
    write_journal(study, failures)
    seconds = {command: run(command, study)[1] for command in COMMANDS}
    files, published = published_files(study), published_failures(study)
    while counts["kills"] < kills:
        failures += 1
        write_journal(study, failures)
        command, drafts = list(COMMANDS)[counts["kills"] % 2], set(study.rglob(".*.draft*"))
        is_killed, _ = run(command, study, chance.uniform(0, seconds[command]))
        files, earlier, published = assert_whole(study, files), published, published_failures(study)
        assert published in ((earlier, failures) if is_killed else (failures,))
        if is_killed:
            counts.update(["kills", f"of `{command}`"])
            counts["after the new warehouse was published"] += published == failures
            counts["that left a new draft"] += bool(set(study.rglob(".*.draft*")) - drafts)
            print(f"{counts['kills']} of {kills}", end="\r", file=sys.stderr)
    run("run", study)
    assert_whole(study, files)
    assert published_failures(study) == failures
    assert not list(study.rglob(".*.draft*"))
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        counts = kill_repeatedly(Path(folder), options.kills, options.seed)
    for name, count in counts.items():
        print(count, name)
    print("Every published file was whole each time, and the next run left no draft.")


if __name__ == "__main__":
    main()
