"""`serve` notices what happens to a database."""

import sqlite3
from contextlib import closing

import dagster as dg

from fieldrel.ingest.databases.snapshots import take_snapshots
from fieldrel.study.study import load_study
from fieldrel_pipelines.defs.database_sensor import rows_changed
from support.studies import write_study

SETTINGS = """
    [[source]]
    database = "sqlite:///cmms.db"
    query = "SELECT * FROM orders ORDER BY random()"
    poll_minutes = {}
"""


def test_a_run_starts_once_for_each_change_failure_and_recovery(tmp_path):
    file = tmp_path / "cmms.db"
    sensor = rows_changed(lambda: load_study(tmp_path), "refresh")
    context = dg.build_sensor_context()

    def change(statement):
        with closing(sqlite3.connect(file)) as connection:
            connection.executescript(statement)

    def polls():
        return [isinstance(sensor(context), dg.RunRequest) for _ in range(3)]

    change("CREATE TABLE orders AS VALUES ('A', 1), ('B', 2), ('C', 3), ('D', 4)")
    take_snapshots(load_study(write_study(tmp_path, SETTINGS.format(1e-12))))
    assert polls() == [False, False, False]
    change("UPDATE orders SET column2 = 5 WHERE column1 = 'B'")
    assert polls() == [True, False, False]
    take_snapshots(load_study(tmp_path))
    assert polls() == [False, False, False]
    moved = file.rename(tmp_path / "moved.db")
    assert polls() == [True, False, False]
    moved.rename(file)
    assert polls() == [True, False, False]

    write_study(tmp_path, SETTINGS.format(60))
    change("DELETE FROM orders WHERE column1 = 'B'")
    assert polls() == [False, False, False]
