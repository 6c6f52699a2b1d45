"""A database's rows are read as the same records in a CSV file are, and it is never written."""

import shutil
import sqlite3
import sys
import traceback
from contextlib import closing
from datetime import date

import duckdb
import polars as pl
import psycopg
import pytest
from polars.testing import assert_frame_equal

from fieldrel.errors import InputError
from fieldrel.ingest.files import parse_all
from fieldrel.study.study import load_study
from fieldrel.study.toml_text import toml_line
from fieldrel.warehouse.history.issues import write_issue
from support.processes import free_port
from support.servers.postgresql import PASSWORD, postgresql_programs, postgresql_server
from support.studies import command, stage, write_study

# The second and third rows start at the same time on the clock, before and after it is put back.
CSV = """\
unit,start,end,downtime_hours,waiting_hours,stopped,component,description
007,2024-03-05T08:30:00+02:00,2024-03-05 10:00:00,,0.125,yes,Насос,"50% of :load, it's ""hot""."
7,2024-10-27T03:30:00+03:00,,1.25,,no,,
7,2024-10-27T03:30:00+02:00,,1250.5,1.5,,Seal,
A-1,2024-07-01T00:15:30.25+03:00,2024-07-01 02:00:00,,,yes,Seal,
A-1,,,2,,yes,Seal,
"""
TABLE = """
    CREATE TABLE orders (
        id INTEGER, unit TEXT, start TIMESTAMPTZ, "end" TIMESTAMP, downtime_hours NUMERIC(9, 3),
        waiting_hours DOUBLE PRECISION, stopped BOOLEAN, component TEXT, description TEXT
    );
    INSERT INTO orders VALUES
        (1, '007', '2024-03-05 06:30:00+00:00', '2024-03-05 10:00:00', NULL, 0.125, true, 'Насос',
            '50% of :load, it''s "hot".'),
        (2, '7', '2024-10-27 00:30:00+00:00', NULL, 1.250, NULL, false, NULL, ''),
        (3, '7', '2024-10-26 21:30:00-04:00', NULL, 1250.5, 1.5, NULL, 'Seal', NULL),
        (4, 'A-1', '2024-06-30 21:15:30.25+00:00', '2024-07-01 02:00:00', NULL, NULL, true, 'Seal',
            NULL),
        (5, 'A-1', NULL, NULL, 2, NULL, true, 'Seal', NULL);
"""
QUERY = """
    SELECT unit, start, "end", downtime_hours, waiting_hours, stopped, component, description
    FROM orders WHERE unit LIKE '%' AND unit <> ':none?' ORDER BY id; -- signs that drivers use
"""


@pytest.fixture(scope="module")
def postgresql():
    if not postgresql_programs():
        pytest.skip("PostgreSQL's server is not installed")
    with postgresql_server() as (address, _):
        with psycopg.connect(address) as connection:
            connection.execute(TABLE)
            connection.execute("ALTER ROLE keeper SET DateStyle = 'SQL, MDY'")
        yield address


@pytest.fixture
def sqlite(tmp_path):
    with closing(sqlite3.connect(tmp_path / "ТОіР #1.db")) as connection:
        connection.executescript(TABLE)
    return "sqlite:///ТОіР #1.db"


@pytest.fixture(name="duckdb")
def duckdb_file(tmp_path):
    with duckdb.connect(tmp_path / "cmms.duckdb") as connection:
        connection.execute(TABLE)
    return f"duckdb:///{tmp_path / 'cmms.duckdb'}"


@pytest.fixture(params=["sqlite", "duckdb", "postgresql"])
def address(request):
    return request.getfixturevalue(request.param)


def records(folder, **source):
    lines = ['timezone = "Europe/Kyiv"', "[[source]]", *map(toml_line, source, source.values())]
    study = load_study(write_study(folder, "\n".join(lines)))
    [parsed] = parse_all(study)
    return pl.read_parquet(parsed.rows_path(study, 0))


def error_of(folder, **source):
    """The error with all those before it, as Dagster stores them: even the suppressed ones."""
    with pytest.raises(InputError) as raised:
        records(folder, **source)
    error, texts = raised.value, []
    while error:
        texts += traceback.format_exception_only(error)
        error = error.__cause__ or error.__context__
    assert "s3cret" not in "".join(texts)
    return str(raised.value)


def test_zones_decimals_and_nulls_arrive_as_in_a_csv_file(tmp_path, address, monkeypatch):
    monkeypatch.setenv("CMMS", address)
    found = records(tmp_path, database="${CMMS}", query=QUERY)
    (tmp_path / "a.csv").write_text(CSV, "utf-8")
    # A query's result has no header row.
    expected = records(tmp_path, files="a.csv").with_columns(pl.col("source_row") - 1)
    assert_frame_equal(found.drop("raw", strict=False), expected.drop("raw", strict=False))
    assert found["downtime_hours"].drop_nulls().to_list()[:2] == [1.25, 1250.5]
    assert (found["start"][2] - found["start"][1]).total_seconds() == 3600


@pytest.mark.parametrize("kind", ["duckdb", "postgresql"])
def test_intervals_are_durations_and_endless_dates_are_rejected(tmp_path, kind, request):
    query = """
        SELECT 'A' AS unit, start::TIMESTAMP AS start, lasted::INTERVAL AS downtime, 1.1::REAL AS
        waiting_hours FROM (VALUES ('2024-03-05 08:00', '1 day 90 minutes'), ('infinity', '1 hour'))
        AS rows (start, lasted)
    """
    found = records(tmp_path, database=request.getfixturevalue(kind), query=query)
    assert found.select("downtime_hours", "waiting_hours", "cause").row(0) == (25.5, 1.1, None)
    assert found["cause"][1] == "bad_date"


@pytest.mark.parametrize(
    ("query", "told"),
    [
        ("DELETE FROM orders", "would write"),
        ("UPDATE orders SET unit = 'B' RETURNING unit, start", "would write"),
        ("DROP TABLE orders", "would write"),
        ("COMMIT; DELETE FROM orders; SELECT 1", "single SELECT"),
        ("SELECT machine FROM orders", "machine"),
    ],
)
def test_a_query_that_writes_or_fails_changes_nothing(tmp_path, address, query, told):
    error = error_of(tmp_path, database=address, query=query, name="orders")
    assert error.startswith('source[1] "orders": `query` ')
    assert told in error
    assert records(tmp_path, database=address, query=QUERY)["unit"].to_list()[:2] == ["007", "7"]


@pytest.mark.parametrize(
    ("kind", "query"), [("sqlite", "VACUUM INTO '{}'"), ("duckdb", "COPY orders TO '{}'")]
)
def test_a_query_makes_no_file(tmp_path, kind, query, request):
    made = tmp_path / "made.csv"
    error_of(tmp_path, database=request.getfixturevalue(kind), query=query.format(made))
    assert not made.exists()


@pytest.mark.parametrize("kind", ["sqlite", "duckdb"])
def test_a_file_that_is_missing_or_no_database_is_left_so(tmp_path, kind):
    source = {"database": f"{kind}:///cmms.db", "query": QUERY}
    assert "there is no database file" in error_of(tmp_path, **source)
    assert not list(tmp_path.glob("cmms*"))
    (tmp_path / "cmms.db").write_text(CSV, "utf-8")
    assert f"Check that it is a {kind} file" in error_of(tmp_path, **source)


def test_a_wrong_password(tmp_path, postgresql):
    error = error_of(tmp_path, database=postgresql.replace(PASSWORD, "s3cret-%40"), query=QUERY)
    assert "refused the login" in error


def test_an_issued_month_keeps_its_rows_and_no_password(tmp_path, postgresql):
    def staged(address):
        source = f"[[source]]\n{toml_line('database', address)}\n{toml_line('query', QUERY)}"
        return stage(tmp_path, f"start = 2024-01-01\nas_of = 2025-01-01\n{source}")

    first = staged(postgresql)
    with first.published() as warehouse:
        assert "s3cret" not in str(warehouse.meta)
    issue = write_issue(first.study, date(2024, 3, 1), "", lambda issue: None)
    assert "s3cret" not in (issue.folder / "issue.json").read_text("utf-8")
    assert "s3cret" not in issue.records().write_json()

    events, sources = first["events"], first["sources"]
    assert sources.select("file", "rows_read").rows() == [("database", 5)]
    shutil.rmtree(tmp_path / "out")
    nothing = "SELECT * FROM orders WHERE false"
    assert "gave 5 before" in error_of(tmp_path, database=postgresql, query=nothing)
    again = staged("snapshot:///history/summaries/2024-03/1")
    assert_frame_equal(again["events"], events)
    assert_frame_equal(again["sources"], sources)


def test_an_address_may_name_another_programs_driver(tmp_path, postgresql):
    address = postgresql.replace("://", "+psycopg2://")
    assert records(tmp_path, database=address, query=QUERY).height == 5


@pytest.mark.parametrize(("kind", "driver"), [("postgresql", "psycopg"), ("mysql", "pymysql")])
def test_a_server_that_is_down_and_a_missing_driver(tmp_path, kind, driver, monkeypatch):
    source = {"database": f"{kind}://me:s3cret@127.0.0.1:{free_port()}/cmms", "query": QUERY}
    assert "cannot be reached" in error_of(tmp_path, **source)
    monkeypatch.setitem(sys.modules, driver, None)
    assert f"{driver}, is not installed. Install fieldrel with its `{kind}` extra" in error_of(
        tmp_path, **source
    )


def test_no_rows_are_an_error_only_where_there_were_some(tmp_path, sqlite):
    nothing = "SELECT unit, start FROM orders WHERE id < 0"
    settings = f"[[source]]\n{toml_line('database', sqlite)}\n{toml_line('query', nothing)}"
    [parsed] = parse_all(load_study(write_study(tmp_path, settings)))
    assert parsed.readings[0].rows_read == 0
    records(tmp_path, database=sqlite, query=QUERY)
    for _ in range(2):
        assert "where it gave 5 before" in error_of(tmp_path, database=sqlite, query=nothing)


@pytest.mark.parametrize(
    ("source", "told"),
    [
        (
            {"database": "${UNSET}"},
            'source[1] "database": database: the environment variable UNSET',
        ),
        ({"database": "oracle://me:s3cret@127.0.0.1/a"}, "with postgresql:// or"),
        ({"database": "host=127.0.0.1 password=s3cret"}, "with postgresql:// or"),
        ({"database": "postgresql://me:a@s3cret@127.0.0.1/a"}, "%40"),
        ({"database": "postgresql://me:12/s3cret@127.0.0.1/a"}, "%2F"),
        ({"database": "postgresql://me:s3cret/a"}, "USER:PASSWORD@HOST"),
        ({"database": "sqlite://cmms.db"}, "a third slash"),
        ({"database": ["s3cret", "s3cret"]}, "one address"),
        ({"databse": "mysql://me:s3cret@127.0.0.1/a"}, 'Did you mean "database"?'),
        ({"database": "${A}", "sheet": "a"}, "`sheet` goes with `files`"),
        ({"database": "${A}", "name": "../a"}, "letters, digits"),
        ({"database": "snapshot:///nowhere"}, "cannot be opened"),
        ({}, "needs `files`, or `database` with `query`"),
    ],
)
def test_a_mistake_in_the_settings(tmp_path, source, told, monkeypatch):
    monkeypatch.delenv("UNSET", raising=False)
    assert told in error_of(tmp_path, query=QUERY, **source)


def test_init_drafts_a_source_for_each_query_and_check_reads_them(tmp_path, sqlite, monkeypatch):
    monkeypatch.chdir(tmp_path)
    halves = [f'SELECT unit, start, "end" FROM orders WHERE id % 2 = {rest}' for rest in (0, 1)]
    drafted = command("init", "trial", "--database", sqlite, *(f"--query={q}" for q in halves))
    assert drafted.returncode == 0, drafted.stderr
    sources = load_study(tmp_path / "trial").settings.source
    assert [(source.name, source.query, source.table) for source in sources] == [
        ("orders", halves[0], "events"),
        ("orders 2", halves[1], "events"),
    ]
    checked = command("check", "trial")
    assert "orders 2\n  table events, format database" in checked.stdout
    assert "The study can be run" in checked.stdout
    assert [path.name for path in (tmp_path / "trial").iterdir()] == ["study.toml"]


def test_init_writes_no_password(tmp_path):
    address = f"mysql://me:s3cret@127.0.0.1:{free_port()}/cmms"
    refused = command("init", tmp_path, "--database", address, "--query", QUERY)
    assert "--database '${CMMS}'" in refused.stderr
    assert "s3cret" not in refused.stderr
    assert not list(tmp_path.iterdir())


def test_two_databases_need_two_names(tmp_path):
    with pytest.raises(InputError, match="`name` of its own; used twice: database"):
        load_study(write_study(tmp_path, '[[source]]\ndatabase = "${A}"\nquery = "q"\n' * 2))
