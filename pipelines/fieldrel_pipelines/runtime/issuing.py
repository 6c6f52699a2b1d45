"""Freezing a monthly summary."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from fieldrel.errors import InputError
from fieldrel.ledger.window import next_month
from fieldrel.warehouse.history.issues import Issue, write_issue
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_dashboards.reports import write_issued_summary
from fieldrel_pipelines.defs.assets import PUBLISHING
from fieldrel_pipelines.runtime.runner import Runner


@dataclass(frozen=True)
class Issuing:
    """The outcome: a new revision or, if nothing has changed since, the last one."""

    issue: Issue
    is_new: bool


def issue_document(runner: Runner, month: date | None) -> Issuing:
    """Run the study, freeze the month as its next revision, and refresh the reports.

    The caller must hold the study's lock. `InputError` says why a document cannot be issued yet.
    """
    assert month
    today = datetime.now(ZoneInfo(runner.study.settings.timezone)).date()
    if next_month(month) > today:
        raise InputError(
            f"{month:%Y-%m} has not ended: today is {today}. Issue it from {next_month(month)}."
        )
    runner.run()
    with open_warehouse(runner.study.warehouse) as published:
        months = published.window.complete_months
        if month not in months:
            known = (
                f"those are {months[0]:%Y-%m} to {months[-1]:%Y-%m}" if months else "it has none"
            )
            raise InputError(
                f"{month:%Y-%m} is not a complete month of the study: {known}. If the journal is "
                "complete, set `as_of` to the first of the next month."
            )
        issue = write_issue(
            runner.study, month, "", lambda new: write_issued_summary(published, new)
        )
    runner.materialise(PUBLISHING)
    runner.summarise([later for later in months if later >= month])
    return Issuing(issue, True)
