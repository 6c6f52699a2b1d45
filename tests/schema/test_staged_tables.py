"""A staged table that does not match the schema stops the run, and is never published as NULL."""

import shutil
from dataclasses import replace

import polars as pl
import pytest

from fieldrel.analysis.registry import ANALYSES
from fieldrel.schema.tables import TABLES, SchemaError
from fieldrel.storage.staging import Staging
from fieldrel.study.study import load_study
from fieldrel.warehouse.publish import publish
from support.pumps import query, write_pumps
from support.studies import Staged


@pytest.fixture(scope="module")
def pumps(tmp_path_factory):
    staged = Staged(write_pumps(tmp_path_factory.mktemp("pumps")))
    with staged.published():
        return staged


def publish_changed(pumps, folder, table, change):
    study = load_study(shutil.copytree(pumps.study.folder, folder, dirs_exist_ok=True))
    Staging(study.staging).write({table: change(pumps[table])})
    publish(study)


@pytest.mark.parametrize(
    ("table", "change", "named"),
    [
        ("indicators", lambda rows: rows.rename({"mtbf": "mtfb"}), "lacks.*mtbf.*undeclared.*mtfb"),
        ("indicators", lambda rows: rows.drop("mttr_robust_upper"), "lacks.*mttr_robust_upper"),
        ("outages", lambda rows: rows.with_columns(extra=1), "undeclared.*extra"),
        ("units", lambda rows: rows.rename({"retired": "retierd"}), "lacks.*retired"),
        ("growth", lambda rows: rows.drop("remaining_upper"), "lacks.*remaining_upper"),
    ],
    ids=["misspelt", "forgotten", "unknown", "misspelt among attributes", "half of an optional"],
)
def test_a_wrong_column_stops_the_publishing(pumps, tmp_path, table, change, named):
    with pytest.raises(SchemaError, match=f"`{table}`.*{named}"):
        publish_changed(pumps, tmp_path, table, change)
    assert (tmp_path / "out/warehouse.duckdb").read_bytes() == pumps.study.warehouse.read_bytes()


def test_an_absent_optional_column_is_null(pumps, tmp_path):
    publish_changed(pumps, tmp_path, "growth", lambda rows: rows.drop(pl.col("^remaining.*$")))
    assert query(tmp_path, "SELECT DISTINCT remaining, remaining_upper FROM growth") == [
        (None, None)
    ]


@pytest.mark.parametrize(
    ("tables", "named"),
    [({}, "registry"), ({"indicators": pl.DataFrame({"mtfb": [1.0]})}, "mtfb")],
)
def test_an_analysis_is_checked_as_soon_as_it_has_run(pumps, tables, named):
    with pytest.raises(SchemaError, match=named):
        replace(ANALYSES[0], tables=["indicators"], compute=lambda fleet: tables).run(pumps.fleet)


def test_each_table_comes_from_one_analysis_that_follows_those_it_needs():
    tables = [table for analysis in ANALYSES for table in analysis.tables]
    assert len(tables) == len(set(tables))
    assert set(tables) <= set(TABLES)
    for place, analysis in enumerate(ANALYSES):
        assert set(analysis.needs) <= {earlier.name for earlier in ANALYSES[:place]}


def test_the_radios_fill_every_optional_column(example):
    """An optional column that no code fills any more would otherwise pass unseen."""
    staging = Staging(load_study(example("radios")).staging)
    for table in (table for table in TABLES.values() if table.optional):
        assert set(table.optional) <= set(staging.read(table.name).columns), table.name
