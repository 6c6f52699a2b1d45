"""The published warehouse against the schema, its reference page and the documented queries."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from fieldrel.schema.reference import reference
from fieldrel.schema.tables import TABLES
from fieldrel.schema.views import VIEWS
from fieldrel.warehouse.reader import open_warehouse

DOCS = Path(__file__).parents[2] / "docs"
OLD_DUCKDB = Path(sys.prefix) / "duckdb-1.4"
QUERIES = re.findall("```sql\n(.*?)```", (DOCS / "guide/sql.md").read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def radios(example):
    with open_warehouse(example("radios") / "out/warehouse.duckdb") as warehouse:
        yield warehouse


def test_every_table_and_column_has_a_comment(radios):
    own = "WHERE database_name = 'warehouse'"
    tables = radios.rows(f"SELECT table_name, comment FROM duckdb_tables() {own}")
    assert {row["table_name"] for row in tables} == set(TABLES)
    assert all(row["comment"] for row in tables + radios.rows(f"FROM duckdb_columns() {own}"))


def test_the_views_add_up_to_the_fleets_totals(radios):
    total = radios.row("FROM indicators WHERE (group_by, origin, span) = ('fleet', 'all', 'total')")
    months = radios.row(
        "SELECT sum(failures) AS failures, sum(hours) AS hours FROM monthly_figures"
    )
    assert months == {"failures": total["failures"], "hours": pytest.approx(total["hours"])}
    assert radios.row("SELECT sum(count) AS n FROM counted_failures")["n"] == total["failures"]
    assert [row["requirement"] for row in radios.rows("FROM current_verdicts")] == [
        requirement["name"] for requirement in radios.settings["requirement"]
    ]


def test_the_diagram_joins_tables_by_columns_that_they_have():
    links = re.findall(r'(\w+) \S+--\S+ (\w+) : "(.*)"', (DOCS / "guide/sql.md").read_text("utf-8"))
    assert links
    for one, other, keys in links:
        for key in keys.split(", "):
            own, _, others = key.partition(" = ")
            assert own in {column.name for column in TABLES[one].columns}
            assert (others or own) in {column.name for column in TABLES[other].columns}


def test_no_number_is_nan_or_infinite(radios):
    for table in TABLES.values():
        for column in (column for column in table.columns if column.sql_type == "DOUBLE"):
            assert not radios.row(f'FROM {table.name} WHERE NOT isfinite("{column.name}")')


def test_the_table_reference_is_up_to_date():
    assert (DOCS / "reference/tables.md").read_text("utf-8") == reference(), "run `make docs`"


@pytest.mark.parametrize("sql", QUERIES, ids=range(len(QUERIES)))
def test_each_documented_query_finds_rows(radios, sql):
    assert radios.rows(sql)


def test_duckdb_1_4_reads_every_table(radios, example):
    if not OLD_DUCKDB.is_dir():
        pytest.skip("DuckDB 1.4 is not installed: `make test` does that")
    names = [*TABLES, *VIEWS]
    counts = " UNION ALL ".join(f"SELECT count(hash(t)) AS rows FROM {name} t" for name in names)
    code = (
        f"import sys; sys.path.insert(0, {str(OLD_DUCKDB)!r}); import duckdb; "
        "connection = duckdb.connect(sys.argv[1], read_only=True); "
        "print(duckdb.__version__, sum(n for n, in connection.sql(sys.argv[2]).fetchall()))"
    )
    path = example("radios") / "out/warehouse.duckdb"
    version, rows = subprocess.check_output([sys.executable, "-c", code, path, counts]).split()
    assert version.startswith(b"1.4.")
    assert int(rows) == sum(row["rows"] for row in radios.rows(counts))
