"""`fieldrel.read`, and the same queries as `fieldrel sql` prints them."""

import shutil
import subprocess
import sys
from datetime import timedelta

import duckdb
import polars as pl
import pytest

import fieldrel
from fieldrel.schema.tables import TABLES
from fieldrel.schema.views import VIEWS
from support.studies import command


@pytest.fixture(scope="module")
def radios(example):
    return fieldrel.read(example("radios"))


def test_frames_equal_duckdbs_own(radios, example):
    assert sorted(radios.tables()["name"]) == sorted([*TABLES, *VIEWS])
    events = radios.table("events")
    assert events.schema["start"] == pl.Datetime("us", "Europe/Kyiv")
    with duckdb.connect(example("radios") / "out/warehouse.duckdb", read_only=True) as connection:
        connection.execute("SET TimeZone = 'Europe/Kyiv'")
        assert events.equals(connection.sql("FROM events").pl())
    assert events.to_pandas()["downtime_hours"].sum() == pytest.approx(
        events["downtime_hours"].sum()
    )


def test_sums_intervals_and_parameters_have_plain_types(radios):
    found = radios.sql(
        'SELECT sum(n) AS "^a$", INTERVAL 26 HOUR, ? AS a, 1 AS a FROM range(4) t(n)', "'"
    )
    assert found.rows() == [(6, timedelta(hours=26), "'", 1)]
    assert found.dtypes[0] == pl.Int64


def test_mistakes_are_input_errors(radios, tmp_path):
    with pytest.raises(fieldrel.InputError, match='Did you mean "events"'):
        radios.table("event")
    with pytest.raises(fieldrel.InputError, match="read-only"):
        radios.sql("DELETE FROM events")
    with pytest.raises(fieldrel.InputError, match="no warehouse yet"):
        fieldrel.read(tmp_path)


def test_no_lock_is_held_and_the_display_keeps_text_as_text(example, tmp_path):
    path = shutil.copy(example("radios") / "out/warehouse.duckdb", tmp_path)
    results = fieldrel.read(tmp_path, out=tmp_path)
    failures = results.table("counted_failures")["count"].sum()
    write = "import duckdb, sys; duckdb.connect(sys.argv[1]).execute(sys.argv[2])"
    rename = "UPDATE verdicts SET requirement = '<script>' || chr(27), reason = '<script>'"
    subprocess.run([sys.executable, "-c", write, path, rename], check=True)
    for shown in (repr(results), results._repr_html_()):
        assert f"Failures: {failures:,}." in shown
    assert "<script> : " in repr(results)
    assert "&lt;script&gt;" in results._repr_html_()
    assert "<script>" not in results._repr_html_()


def test_results_open_in_a_jupyter_kernel_that_has_no_widgets(example):
    code = """if True:
        import sys, types
        shell = types.SimpleNamespace(config={"IPKernelApp": {}})  # by which DuckDB knows Jupyter
        sys.modules["IPython"] = types.SimpleNamespace(get_ipython=lambda: shell)
        sys.modules["ipywidgets"] = None
        import fieldrel
        fieldrel.read(sys.argv[1])
    """
    subprocess.run([sys.executable, "-c", code, example("radios")], check=True)


@pytest.mark.parametrize("width", [60, 100])
@pytest.mark.parametrize(
    "query",
    [
        "FROM verdicts WHERE month IS NULL",
        "SELECT requirement, estimate, reason FROM verdicts WHERE month IS NULL",
        "FROM indicators LIMIT 30",
    ],
)
def test_printed_rows_fit_the_terminal_and_lose_nothing_unsaid(
    radios, example, monkeypatch, query, width
):
    monkeypatch.setenv("COLUMNS", str(width))
    printed, rows = command("sql", example("radios"), query), radios.sql(query)
    assert max(map(len, printed.stdout.splitlines())) <= width
    words = printed.stdout.split()
    for column in rows:
        assert (column.name in words) != (f" {column.name}," in printed.stderr.replace(".", ","))
        if column.name in words and column.dtype == pl.Float64:
            assert {f"{value:.10g}" for value in column.drop_nulls()} <= set(words)
