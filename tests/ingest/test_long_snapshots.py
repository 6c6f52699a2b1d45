"""Snapshots that are read from Parquet in batches give what the same rows give in CSV."""

import io
from datetime import date, timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from fieldrel.errors import InputError
from fieldrel.ingest import long_snapshots
from fieldrel.ingest.files import parse_all
from fieldrel.ingest.tables import snapshots
from fieldrel.study.study import load_study
from support.studies import stage, write_study

SETTINGS = """
name = "Drives"
repairable = false
service = "records"
[[source]]
files = "days/*"
table = "snapshots"
columns = { failed = "failure", meter_hours = "power_on_hours" }
where = { site = { not = ["lab"] } }
"""


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(long_snapshots, "HEAD_ROWS", 4)
    monkeypatch.setattr(long_snapshots, "BATCH_ROWS", 17)
    monkeypatch.setattr(snapshots, "_FOLLOWED_AT_ONCE", 20)


def drive_days():
    """Six drives for ten days. D1 runs half of each day, and D2 fails on the seventh."""
    rows = [
        {
            "date": date(2024, 1, 27) + timedelta(day),
            "serial_number": f"D{drive}" if (drive, day) != (3, 8) else None,
            "model": f"M{drive % 2}",
            "failure": 7 if (drive, day) == (4, 5) else int((drive, day) == (2, 6)),
            "power_on_hours": 500 + day * (12 if drive == 1 else 24),
            "site": "lab" if drive == 5 else "hall",
            "temperature": 30.5 + drive * drive % 7,
        }
        for day in range(10)
        for drive in range(6)
        if drive != 2 or day <= 6
    ]
    return pl.DataFrame(rows)


def as_parquet(rows):
    rows.write_parquet(content := io.BytesIO(), row_group_size=10)
    return content.getvalue()


@pytest.mark.parametrize("layout", ["one file", "a file for each day"])
def test_batches_give_the_tables_of_the_same_rows_in_csv(tmp_path, layout):
    rows = drive_days()
    parts = [rows] if layout == "one file" else rows.partition_by("date")[4:8]
    in_batches, whole = (
        stage(tmp_path / str(n), SETTINGS, {f"days/{i}": write(p) for i, p in enumerate(parts)})
        for n, write in enumerate([as_parquet, pl.DataFrame.write_csv])
    )
    for table in ("units", "usage", "events", "exposure", "life", "rejected", "skipped"):
        found, expected = (each[table].drop("raw", strict=False) for each in (in_batches, whole))
        if "source_row" in expected:  # A CSV file's header is its first row.
            expected = expected.with_columns(pl.col("source_row") - 1)
        assert_frame_equal(
            found.drop("row_id", strict=False), expected.drop("row_id", strict=False)
        )
    assert_frame_equal(in_batches["sources"].drop("sha256"), whole["sources"].drop("sha256"))
    assert_frame_equal(in_batches["notices"].drop("examples"), whole["notices"].drop("examples"))
    assert [file.readings[0].steps for file in in_batches.files] == [
        file.readings[0].steps for file in whole.files
    ]
    if layout == "one file":
        assert in_batches["exposure"].filter(unit="D1")["hours"].sum() == 10 * 12
        assert set(in_batches["rejected"].select("source_row", "cause").rows()) == {
            (5 * 6 + 5, "bad_keyword"),
            (7 * 6 + 5 + 3, "blank"),
        }


def test_batches_that_disagree_on_the_order_of_day_and_month_are_refused(tmp_path):
    dates = ["13/01/2024"] * 17 + ["01/14/2024"] * 17
    rows = drive_days().head(34).with_columns(date=pl.Series(dates))
    write_study(tmp_path, SETTINGS, {"days/all": as_parquet(rows)})
    with pytest.raises(InputError, match=r"days/all.*day first and some the month"):
        parse_all(load_study(tmp_path))


def test_damage_beyond_the_first_rows_names_the_file(tmp_path):
    content = bytearray(as_parquet(drive_days()))
    end_of_data = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    content[end_of_data // 3 : end_of_data // 2] = b"\xff" * (end_of_data // 2 - end_of_data // 3)
    write_study(tmp_path, SETTINGS, {"days/all": bytes(content)})
    with pytest.raises(InputError, match=r"days/all.*damaged Parquet"):
        parse_all(load_study(tmp_path))
