"""Renders content as self-contained HTML files."""

import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from babel.dates import get_day_names, get_month_names
from babel.numbers import get_decimal_symbol, get_group_symbol
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from fieldrel.messages import Writer
from fieldrel.storage.atomic import replacing
from fieldrel_dashboards.page.content import RowList


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "code": _with_code,
        "without_rows": lambda table: replace(table, rows=[]),
        "row_list_data": _row_list_data,
    }
    environment.globals |= {"plotly_js": _plotly_js, "plotly_locale": _plotly_locale}
    environment.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "ensure_ascii": False,
        "allow_nan": False,
    }
    return environment


def write_page(template: str, path: Path, t: Writer, **content: Any) -> None:
    """Render a file of templates/ with `content` as its variables, and replace `path` with it."""
    page = templates().get_template(template).render(t=t, **content)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")


def _with_code(text: str) -> Markup:
    """Escape text, and show what stands between backticks (settings, columns) as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _row_list_data(block: RowList) -> dict[str, Any]:
    """Return what rows.js reads. Each distinct text is stored once, and cells hold its index."""
    texts: dict[object, int] = {}
    rows = [[texts.setdefault(cell, len(texts)) for cell in row] for row in block.table.rows]
    return {
        "texts": list(texts),
        "rows": rows,
        "weights": block.weights,
        "sentence": block.count_sentence,
        "filters": {each.key: [each.options, each.chosen] for each in block.filters},
    }


def _plotly_js() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")


def _plotly_locale(t: Writer) -> dict[str, Any]:
    """Return the language's number and date formats, as plotly.js takes them."""

    def listed(names: Any) -> list[str]:
        return [names[key] for key in sorted(names)]

    days = listed(get_day_names("abbreviated", locale=t.locale))
    return {
        "format": {
            "decimal": get_decimal_symbol(t.locale),
            "thousands": get_group_symbol(t.locale),
            "shortMonths": listed(get_month_names("abbreviated", "stand-alone", t.locale)),
            "shortDays": days[-1:] + days[:-1],
            "dayMonth": t("%-d %b"),
            "dayMonthYear": t("%-d %b %Y"),
        },
        "dictionary": {"Double-click to zoom back out": t("Double-click to zoom back out")},
    }
