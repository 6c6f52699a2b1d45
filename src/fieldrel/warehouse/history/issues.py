"""Issued documents, each written once and never changed.

A month's summary is in `history/summaries/YYYY-MM/N/`, and the final act in `history/final/N/`.
A revision holds `issue.json` (format version, figures, settings, input digests), `records.parquet`
(the records behind the figures) and the pages as they were issued.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from fieldrel.ingest.databases.snapshots import copy_snapshots
from fieldrel.ledger.window import next_month
from fieldrel.storage.atomic import new_folder
from fieldrel.storage.staging import Staging
from fieldrel.study.study import Study
from fieldrel.warehouse.history.documents import damaged, document_text, read_document
from fieldrel.warehouse.history.snapshot import (
    BOUNDS_VERSION,
    FIGURE_SCHEMA,
    figures_of,
    records_before,
)


@dataclass(frozen=True)
class Issue:
    """One revision of a month's summary or, if `month` is None, of the final act."""

    folder: Path
    month: date | None
    revision: int
    issued_at: datetime
    as_of: date | None  # the first day that it leaves out
    figures: pl.DataFrame
    confidence: float
    bounds_version: int
    content_digest: str | None  # of what it says; the first release stored none
    digests: dict[str, str]  # of each file that it rests on

    def records(self) -> pl.DataFrame:
        path = self.folder / "records.parquet"
        try:
            return pl.read_parquet(path.read_bytes())
        except (OSError, pl.exceptions.PolarsError) as error:
            raise damaged(path, error) from None


def document_name(month: date | None) -> str:
    """Return the name of a document's files, without their suffix."""
    return f"{month:%Y-%m}" if month else "final"


def read_issues(study: Study) -> list[Issue]:
    """Read every issue by month and revision, with the final act last. Raise if any is damaged."""
    folders = [
        *study.history.glob("summaries/[0-9]*/[0-9]*/"),
        *study.history.glob("final/[0-9]*/"),
    ]
    return sorted(map(_read_issue, folders), key=lambda i: (i.month or date.max, i.revision))


def last_issue(study: Study, month: date | None) -> Issue | None:
    """Return the last revision of a month's summary or, with no month, of the final act."""
    return next((issue for issue in reversed(read_issues(study)) if issue.month == month), None)


def latest_issue(study: Study) -> Issue | None:
    """Return the document that was issued most recently, of any month."""
    return max(reversed(read_issues(study)), key=lambda issue: issue.issued_at, default=None)


def write_issue(
    study: Study, month: date | None, content_digest: str, write_pages: Callable[[Issue], None]
) -> Issue:
    """Freeze a month or the whole trial as the last run staged it, as its next revision."""
    staging, settings, last = Staging(study.staging), study.settings, last_issue(study, month)
    revision = last.revision + 1 if last else 1
    as_of = next_month(month) if month else staging.read("window")["as_of"].item()
    document = {
        "month": month,
        "revision": revision,
        "issued_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "as_of": as_of,
        "bounds_version": BOUNDS_VERSION,
        "content_digest": content_digest,
        "figures": figures_of(staging, month).to_dicts(),
        "settings": settings.model_dump(mode="json"),
        "sources": staging.read("sources").to_dicts(),
    }
    folder = study.history / ("summaries" if month else "") / document_name(month) / str(revision)
    with new_folder(folder) as draft:
        (draft / "issue.json").write_text(document_text(document), encoding="utf-8")
        with (draft / "records.parquet").open("wb") as file:
            records_before(staging, settings, as_of).write_parquet(file)
        copy_snapshots(study, draft)
        write_pages(_read_issue(draft))
    return _read_issue(folder)


def _read_issue(folder: Path) -> Issue:
    def parse(document: dict[str, Any]) -> Issue:
        month, as_of = (
            date.fromisoformat(day) if day else None
            for day in (document["month"], document.get("as_of"))
        )
        return Issue(
            folder,
            month,
            int(document["revision"]),
            datetime.fromisoformat(document["issued_at"]),
            next_month(month) if month else as_of,
            pl.DataFrame(document["figures"], FIGURE_SCHEMA),
            float(document["settings"]["confidence"]),
            int(document.get("bounds_version", 1)),
            document.get("content_digest"),
            {source["file"]: source["sha256"] for source in document.get("sources", [])},
        )

    return read_document(folder / "issue.json", parse)
