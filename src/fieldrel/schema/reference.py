"""Prints docs/reference/tables.md, the table reference. `make docs` runs it."""

import sys
from collections import Counter
from itertools import groupby

from fieldrel.schema.tables import TABLES, Column, Table
from fieldrel.schema.views import VIEWS, View

_INTRODUCTION = """\
# Warehouse tables

These are the tables of `out/warehouse.duckdb`, which you can [query](../guide/sql.md). Times are
hours, and what cannot be estimated is NULL. The file holds the same text as comments, and
`make docs` writes this page from `src/fieldrel/schema/`.

A column is a DOUBLE unless another type is given. One marked ± has its bounds in columns of the
same name with `_lower` and `_upper` added. One marked ±± also has `_robust_lower` and
`_robust_upper`.
"""


def reference() -> str:
    """Return the whole page as Markdown."""
    common = _common_columns()
    parts = [
        _INTRODUCTION,
        ", ".join(f"[{name}](#{name})" for name in TABLES) + "\n",
        "## Views\n\nEach has some rows and columns of one table.\n",
        "".join(map(_view_line, VIEWS.values())),
        "## Common columns\n\nThe tables below list these by name alone.\n",
        "".join(f"- {_described(column, bounds=0)}\n" for column in common),
        *(_section(table, common) for table in TABLES.values()),
    ]
    return "\n".join(parts)


def _view_line(view: View) -> str:
    names = ", ".join(f"`{column.name}`" for column in view.columns)
    return f"- `{view.name}`: {view.comment} From [{view.table}](#{view.table}): {names}.\n"


def _common_columns() -> list[Column]:
    """For each name, the definition that most tables share, if at least three do."""
    counts = Counter(column for table in TABLES.values() for column in table.columns)
    common: dict[str, Column] = {}
    for column, tables in counts.most_common():
        if tables >= 3 and not column.bound_of:
            common.setdefault(column.name, column)
    return sorted(common.values(), key=lambda column: column.name)


def _section(table: Table, common: list[Column]) -> str:
    bounds = Counter(column.bound_of for column in table.columns)
    listed = (column for column in table.columns if not column.bound_of)
    lines = []
    for is_common, columns in groupby(listed, lambda c: c in common and not bounds[c.name]):
        if is_common:
            lines.append(", ".join(f"`{column.name}`" for column in columns))
        else:
            lines.extend(_described(column, bounds[column.name]) for column in columns)
    return f"## {table.name}\n\n{table.comment}\n\n" + "".join(f"- {line}\n" for line in lines)


def _described(column: Column, bounds: int) -> str:
    """`bounds` is the number of columns that hold this one's bounds."""
    sql_type = "" if column.sql_type == "DOUBLE" else column.sql_type
    heading = filter(None, [f"`{column.name}`", sql_type, "±" * (bounds // 2)])
    return f"{' '.join(heading)}: {column.comment}"


if __name__ == "__main__":
    sys.stdout.buffer.write(reference().encode())
