"""A whole run from PostgreSQL against the same run from CSV, on a simulated fleet.

    python benchmarks/database.py [--events 1000000]

It starts a server of its own, so it needs PostgreSQL's programs, a Unix system and the `dev` extra.
Each run is a new process with an empty cache.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import psycopg

import fieldrel
from fleet import write_fleet

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.servers.postgresql import postgresql_server

FIELDREL = str(Path(sys.executable).with_name("fieldrel"))
EVENTS_PER_UNIT = 100
MAX_TIMES_THE_CSV = 2
SOURCE = 'database = "${CMMS}"\nquery = "SELECT * FROM events ORDER BY start"'


def load(journal: Path, address: str) -> None:
    with psycopg.connect(address, autocommit=True) as connection:
        connection.execute("SET TimeZone = 'UTC'")
        connection.execute(
            'CREATE TABLE events (unit text, start timestamptz, "end" timestamptz, origin text, '
            "component text)"
        )
        with connection.cursor().copy("COPY events FROM STDIN (FORMAT csv, HEADER)") as copy:
            copy.write(journal.read_bytes())
        connection.execute("VACUUM ANALYZE events")


def cpu_seconds(server: psutil.Process) -> tuple[float, float]:
    """Those of the runs so far, and those of the server with all its processes."""
    runs = resource.getrusage(resource.RUSAGE_CHILDREN)
    family = [server, *server.children(recursive=True)]
    return runs.ru_utime + runs.ru_stime, sum(sum(each.cpu_times()[:4]) for each in family)


def measure(name: str, folder: Path, server: psutil.Process) -> float:
    """Run the study into the folder `name`, and return the CPU seconds of run and server."""
    before, started = cpu_seconds(server), time.perf_counter()
    command = [FIELDREL, "run", ".", "--out", name]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    run, served = (now - then for now, then in zip(cpu_seconds(server), before, strict=True))
    wall = time.perf_counter() - started
    print(f"{name}: {run:.1f} CPU s, and the server {served:.1f}; {wall:.1f} s by the clock")
    return run + served


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--events", type=int, default=1_000_000)
    events = parser.parse_args().events
    with TemporaryDirectory() as scratch, postgresql_server() as (address, process):
        folder, server = Path(scratch), psutil.Process(process.pid)
        load(write_fleet(folder, events, events // EVENTS_PER_UNIT), address)
        from_file = measure("CSV", folder, server)
        settings = folder / "study.toml"
        settings.write_text(settings.read_text().replace('files = "journals/*.csv"', SOURCE))
        os.environ["CMMS"] = address
        ratio = measure("PostgreSQL", folder, server) / from_file
        query = "SELECT failures, round(hours), round(mttr, 9) FROM indicators ORDER BY ALL"
        one, other = (fieldrel.read(folder, out=folder / name) for name in ("CSV", "PostgreSQL"))
        if not one.sql(query).equals(other.sql(query)):
            raise SystemExit("The two runs give different figures.")
    verdict = "holds" if ratio <= MAX_TIMES_THE_CSV else "MISSED"
    print(f"Times the CSV's: {ratio:.2f}  {verdict}: at most {MAX_TIMES_THE_CSV}")


if __name__ == "__main__":
    main()
