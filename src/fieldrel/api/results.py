"""`read`: the results of a study, as Polars frames."""

from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path

import polars as pl

from fieldrel.errors import InputError, suggest
from fieldrel.storage.database import identifier
from fieldrel.warehouse.queries import result_of, warehouse_of
from fieldrel.warehouse.reader import Row, open_warehouse

_FLEET = "FROM indicators WHERE (group_by, origin, span) = ('fleet', 'all', 'total')"


def read(study: str | PathLike[str], *, out: str | PathLike[str] | None = None) -> "Results":
    """Open the results of a study that has been run.

    Args:
        study: The study's folder, or its one journal file.
        out: The results' folder, if the run was given one.

    Raises:
        InputError: If there are no results yet.
    """
    results = Results(Path(study).absolute(), None if out is None else Path(out).absolute())
    with open_warehouse(warehouse_of(results._study, results._out)):
        return results


@dataclass(frozen=True, repr=False)
class Results:
    """A study's results, which `fieldrel.read` gives.

    Each call opens the warehouse and closes it again. So no lock is held, and a call after a new
    run sees that run's results. Times are in the study's time zone, and `.to_pandas()` turns any of
    the frames into one of pandas.
    """

    _study: Path
    _out: Path | None

    def tables(self) -> pl.DataFrame:
        """List the views and tables: each one's `name`, and what it holds in `about`."""
        return self.sql(
            "SELECT table_name AS name, table_comment AS about FROM information_schema.tables "
            "WHERE table_catalog = current_database() ORDER BY table_type DESC, name"
        )

    def table(self, name: str) -> pl.DataFrame:
        """Read a whole table or view, such as "events" or "current_verdicts"."""
        if name not in (names := self.tables()["name"].to_list()):
            raise InputError(f'There is no table "{name}". {suggest(name, names)}')
        return self.sql(f"FROM {identifier(name)}")

    def sql(self, query: str, *parameters: object) -> pl.DataFrame:
        """Run DuckDB SQL on the warehouse, read-only. Each `?` in it takes the next parameter."""
        with result_of(self._study, self._out, query, parameters) as result:
            columns = (
                f"{_portable(f'#{place}', kind.id)} AS {identifier(name)}"
                for place, (name, kind) in enumerate(
                    zip(result.columns, result.types, strict=True), 1
                )
            )
            frame = result.select(", ".join(columns)).pl()
            intervals = [pl.nth(n) for n, kind in enumerate(result.types) if kind.id == "interval"]
        return frame.with_columns(column.cast(pl.Duration("us")) for column in intervals)

    def __repr__(self) -> str:
        title, sentences, verdicts = self._overview()
        lines = [title, *sentences, *(_verdict_line(row) for row in verdicts)]
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

    def _repr_html_(self) -> str:
        title, sentences, verdicts = self._overview()
        details = "".join(
            f"<details><summary>{escape(_verdict_line(row))}</summary>{escape(row['reason'])}"
            "</details>"
            for row in verdicts
        )
        return (
            f"<div><p><b>{escape(title)}</b></p><p>{'<br>'.join(map(escape, sentences))}</p>"
            f"{details}<p>See <code>.tables()</code>, <code>.table(name)</code> and "
            "<code>.sql(query)</code>.</p></div>"
        )

    def _overview(self) -> tuple[str, list[str], list[Row]]:
        with open_warehouse(warehouse_of(self._study, self._out)) as warehouse:
            days, name = warehouse.window.days, warehouse.meta["name"]
            rows = warehouse.row(
                "SELECT sum(rows_read) AS read, sum(rows_rejected) AS rejected, "
                "(SELECT count(*) FROM questions WHERE NOT answered) AS open FROM sources"
            )
            fleet = warehouse.row(_FLEET)
            verdicts = warehouse.rows("FROM verdicts WHERE month IS NULL")
        sentences = [
            f"Rows read: {rows['read']:,}. Rejected: {rows['rejected']:,}. "
            f"Open questions: {rows['open']:,}."
        ]
        if fleet:
            labels = {
                "units": "Units",
                "hours": "Operating hours",
                "failures": "Failures",
                "mtbf": "MTBF, h",
                "availability": "Availability",
            }
            known = (key for key in labels if fleet[key] is not None)
            sentences.append(" ".join(f"{labels[key]}: {_figure(fleet[key])}." for key in known))
        return f"{name}: {days[0]} to {days[1]}" if days else name, sentences, verdicts


def _portable(column: str, kind: str) -> str:
    """SQL for a column in a form that Polars and pandas can compute with.

    DuckDB sums whole numbers as HUGEINT, which pandas would hold as objects. Polars has no type for
    an interval of months and days, so one passes as microseconds.
    """
    if kind == "interval":
        return f"(epoch({column}) * 1e6)::BIGINT"
    return f"{column}::BIGINT" if kind == "hugeint" else column


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.6g}"


def _verdict_line(row: Row) -> str:
    finality = "final" if row["final"] else "not final"
    return f"{row['requirement']}: {row['verdict'].replace('_', ' ')} ({finality})"
