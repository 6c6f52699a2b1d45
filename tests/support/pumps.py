"""A study small enough to work out by hand: two pumps for a quarter, with three failures."""

import hashlib
from pathlib import Path

import duckdb

from support.studies import write_study

SETTINGS = """
name = "Pumps"
start = 2024-01-01
as_of = 2024-04-01
fleet_size = 2
duty = 1

[[source]]
files = "journals/*.csv"

[[requirement]]
name = "MTBF"
indicator = "mtbf"
at_least = 200
"""
HEADER = "unit,start,end,origin,component\n"
JOURNAL = f"""{HEADER}\
A,2024-01-10 08:00,2024-01-10 10:00,hardware,Seal
B,2024-02-05 09:00,2024-02-05 13:00,hardware,Motor
A,2024-03-20 12:00,2024-03-20 18:00,software,Drive
"""
LATE = f"{HEADER}B,2024-01-20 08:00,2024-01-20 09:00,hardware,Seal\n"
HOURS = 2 * 91 * 24 - (2 + 4 + 6)
FLEET = "FROM indicators WHERE (group_by, origin, span) = ('fleet', 'all', 'total')"
# The same pumps in Ukrainian, with an unmet requirement too. Commit e517400 issued their January.
RELEASED_STUDY = Path(__file__).parents[1] / "integration" / "released" / "study"
# The second release issued this one's month and final act, from a database that is not kept.
RELEASED_TRIAL = RELEASED_STUDY.with_name("trial")


def write_pumps(folder, more_settings=""):
    return write_study(folder, SETTINGS + more_settings, {"journals/q1.csv": JOURNAL})


def query(folder, sql):
    with duckdb.connect(folder / "out/warehouse.duckdb", read_only=True) as connection:
        return connection.sql(sql).fetchall()


def failures(folder):
    return query(folder, f"SELECT failures {FLEET}")[0][0]


def tables(folder):
    """Read every table of the warehouse, with its values as text."""
    with duckdb.connect(folder / "out/warehouse.duckdb", read_only=True) as connection:
        names = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        return {n: connection.sql(f"SELECT COLUMNS(*)::TEXT FROM {n}").fetchall() for n in names}


def digests(folder):
    """Hash every file below the folder, by its relative path."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(f.relative_to(folder)): hashlib.sha256(f.read_bytes()).hexdigest() for f in files}
