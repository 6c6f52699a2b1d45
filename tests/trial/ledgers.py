"""Small studies, taken as far as their books."""

import tomllib
from dataclasses import replace
from datetime import date, datetime, timedelta

import polars as pl

from fieldrel.analysis.books import Books
from fieldrel.ingest.catalogue import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.staging import Staging
from fieldrel.study.settings import Settings
from fieldrel.study.study import load_study
from fieldrel.study.toml import validate

START = datetime(2023, 1, 1)
MONTHS = pl.date_range(date(2023, 1, 1), date(2024, 12, 1), "1mo", eager=True).to_list()


def books_of(folder, settings="", as_of=None, **tables):
    """Each keyword is an input table, as a frame or as its columns."""
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        pl.DataFrame(rows).write_csv(folder / f"{name}.csv", datetime_format="%Y-%m-%d %H:%M:%S")
        settings += f'\n[[source]]\nfiles = "{name}.csv"\ntable = "{name}"'
    (folder / "study.toml").write_text(settings)
    return open_books(folder, as_of=as_of)


def open_books(folder, **options):
    study = load_study(folder, **options)
    study.out.mkdir(exist_ok=True)
    build_ledger(study, parse_all(study))
    return Books.open(study.settings, Staging(study.staging))


def with_settings(books, settings):
    """The same ledger, for settings that only the analysis reads."""
    document = tomllib.loads(settings) | {"source": [{"files": "events.csv"}]}
    return replace(books, settings=validate(Settings, document, "study.toml"))


def after(hours):
    return [START + timedelta(seconds=round(3600 * each)) for each in hours]


def usage(units, hours, months=MONTHS, **more):
    rows = [
        {"unit": u, "month": f"{m:%Y-%m}", "hours": hours, **more} for u in units for m in months
    ]
    return pl.DataFrame(rows)


def row(table, **keys):
    return table.filter(**keys).row(0, named=True)
