"""One request, with what every page needs to answer it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import duckdb
from starlette.datastructures import FormData
from starlette.requests import Request

from fieldrel.errors import InputError
from fieldrel.messages import Message, Writer
from fieldrel.study.study import WAREHOUSE_FILE, locate
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_dashboards.page.report import Report
from fieldrel_pipelines.workbench.reading.inspection import LATER_RECORDS, Inspection
from fieldrel_pipelines.workbench.state import Workbench
from fieldrel_pipelines.workbench.wording.words import LANGUAGES


@dataclass(frozen=True)
class Visit:
    bench: Workbench
    request: Request
    form: FormData

    @cached_property
    def inspection(self) -> Inspection:
        """The study as it stood before this request changed anything."""
        return self.bench.inspection()

    @cached_property
    def t(self) -> Writer:
        """In the language that the user chose, or else the study's, or else the browser's."""
        of_browser = self.request.headers.get("accept-language", "")[:2]
        of_study = self.bench.settings_file().values.get("language")
        wanted = (self.bench.language, of_study, of_browser, "en")
        return writer_for(next(str(each) for each in wanted if str(each) in LANGUAGES))

    @property
    def typed(self) -> dict[str, str]:
        return {name: value for name, value in self.form.items() if isinstance(value, str)}

    def text(self, name: str) -> str:
        """A field of the form, or else a part of the address's query."""
        value = self.form.get(name, self.request.query_params.get(name))
        return value.strip() if isinstance(value, str) else ""

    def number(self, name: str) -> int:
        text = self.text(name)
        return int(text) if text.isdecimal() and len(text) < 10 else 0

    def tell(self, message: Message) -> None:
        self.bench.feedback.done.append(message)

    @contextmanager
    def editing(self) -> Iterator[dict[str, Any]]:
        with self.bench.editing(self.inspection) as settings:
            yield settings

    def from_last_run(self, read: Callable[[Report], dict[str, Any]]) -> dict[str, Any]:
        """What every page needs of the last good run, and what `read` takes from its warehouse.

        It is empty if there was no run, or only one by a release that wrote other tables.
        """
        path = locate(self.bench.folder)[1] / WAREHOUSE_FILE
        with suppress(InputError, KeyError, duckdb.Error), open_warehouse(path) as published:
            report = Report(published.connection)
            vars(report)["t"] = self.t  # the page's language need not be that of the reports
            codes = [row["code"] for row in report.questions if not row["answered"]]
            return read(report) | {
                "is_current": self.inspection.is_published_in(report),
                "open_questions": len(codes),
                "has_later_records": LATER_RECORDS in codes,
            }
        return {}
