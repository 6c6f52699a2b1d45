"""Issued summaries stay as they were, and later changes are shown beside them."""

import json
import shutil
from datetime import date

import pytest

from fieldrel.messages import ENGLISH
from fieldrel.study.study import load_study
from fieldrel.warehouse.history.issues import read_issues
from fieldrel.warehouse.history.snapshot import BOUNDS_VERSION
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.reports import write_dashboard
from fieldrel_dashboards.views.documents.issued import changed_verdicts, section
from fieldrel_pipelines.runtime.issuing import DraftChanged, issue_document
from fieldrel_pipelines.runtime.runner import Runner
from support.pumps import JOURNAL, LATE, RELEASED_STUDY, digests, query, write_pumps
from support.pumps import SETTINGS as PUMPS
from support.studies import Staged, command, write_study

SETTINGS = (RELEASED_STUDY / "study.toml").read_text("utf-8")


@pytest.fixture
def issued(tmp_path):
    """A copy of the study whose January was issued by the released code, in format version 1."""
    return shutil.copytree(RELEASED_STUDY, tmp_path, dirs_exist_ok=True)


def restated(folder, sql):
    with Staged(folder).published() as warehouse:
        return [tuple(row.values()) for row in warehouse.rows(sql)]


def test_a_late_record_is_shown_beside_the_issue_until_the_next_revision(tmp_path):
    folder = write_pumps(tmp_path)
    assert "revision 1" in command("issue", folder, "2024-01").stdout
    first = digests(folder / "history/summaries/2024-01/1")
    assert set(first) == {"issue.json", "records.parquet", "2024-01.html", "2024-01.xlsx"}
    assert "those of revision 1" in (folder / "out/reports/2024-01.html").read_text("utf-8")

    (folder / "journals/late.csv").write_text(LATE)
    assert "changed since the issue of 2024-01" in command("run", folder).stdout
    assert query(
        folder,
        "SELECT issued_value, current_value FROM issued "
        "WHERE (span, subject, figure) = ('month', 'all', 'failures')",
    ) == [(1, 2)]
    for page in ("index.html", "2024-01.html", "2024-03.html"):
        changes = (folder / "out/reports" / page).read_text("utf-8").partition('id="issued"')[2]
        assert "journals/late.csv, row 2" in changes.partition("</section>")[0]

    assert "revision 2" in command("issue", folder, "2024-01").stdout
    assert digests(folder / "history/summaries/2024-01/1") == first
    assert query(folder, "SELECT DISTINCT revision FROM issued WHERE changed") == [(1,)]
    assert 'id="issued"' not in (folder / "out/reports/2024-03.html").read_text("utf-8")


def test_an_incomplete_month_is_not_issued(tmp_path):
    result = command("issue", write_pumps(tmp_path), "2024-04")
    assert result.returncode == 2
    assert "2024-01 to 2024-03" in result.stderr
    assert not (tmp_path / "history").exists()


def test_a_month_that_has_not_ended_by_the_clock_is_not_issued(tmp_path):
    result = command("issue", write_pumps(tmp_path), f"{date.today().year + 1}-01")
    assert result.returncode == 2
    assert "has not ended" in result.stderr


def test_figures_that_differ_from_the_draft_are_not_issued_as_drafted(tmp_path):
    """As when a database has changed, which nothing shows before a run."""
    runner = Runner(load_study(write_pumps(tmp_path)))
    runner.run()
    write_study(tmp_path, PUMPS, {"journals/late.csv": LATE})
    with pytest.raises(DraftChanged):
        issue_document(runner, date(2024, 3, 1), as_drafted=True)
    assert read_issues(runner.study) == []


def test_the_final_act_is_issued_once_the_trial_has_ended_and_only_once(tmp_path, monkeypatch):
    # Publishing is enough here, and much quicker than a run under Dagster.
    def publish(runner):
        with Staged(tmp_path).published():
            pass

    monkeypatch.setattr(Runner, "run", publish)
    monkeypatch.setattr(Runner, "materialise", lambda *_: None)
    journal = {"journals/q1.csv": JOURNAL}
    write_study(tmp_path, "planned_end = 2024-07-01\n" + PUMPS, journal)
    refused = command("issue", tmp_path, "--final")
    assert refused.returncode == 2
    assert "open until the records reach its planned end, 1 Jul 2024" in refused.stderr
    assert not (tmp_path / "history").exists()

    write_study(tmp_path, "planned_end = 2024-04-01\n" + PUMPS, journal)
    printed = command("issue", tmp_path, "--final").stdout
    for words in ("≥ 200 h", "Proposal: Accept the equipment.", "the final act, revision 1"):
        assert words in printed
    first = digests(tmp_path / "history")
    assert {"final/1/final.html", "final/1/final.docx"} < first.keys()
    assert "Nothing has changed" in command("issue", tmp_path, "--final").stdout
    assert digests(tmp_path / "history") == first

    # The records go on after the trial, and one of its own arrives late.
    settings = "planned_end = 2024-04-01\n" + PUMPS.replace("as_of = 2024-04", "as_of = 2024-06")
    write_study(tmp_path, settings, {"journals/late.csv": LATE})
    assert restated(
        tmp_path,
        "SELECT month, issued_value, current_value, changed FROM issued "
        "WHERE (subject, figure) = ('all', 'failures')",
    ) == [(None, 3, 4, True)]


def test_format_version_1_opens_whole(issued):
    assert restated(
        issued, "SELECT issued_value FROM issued WHERE (span, figure) = ('month', 'hours')"
    ) == [(2 * 31 * 24 - 2,)]
    assert restated(issued, "SELECT figure FROM issued WHERE changed") == []


@pytest.mark.parametrize(
    ("settings", "journal", "change"),
    [
        (SETTINGS, JOURNAL.replace("10 10:00", "10 11:00"), ("corrected", "events", "A")),
        (
            SETTINGS,
            JOURNAL.replace("A,2024-01-10 08:00,2024-01-10 10:00", ",,"),
            ("removed", "events", "A"),
        ),
        ("duty = 0.5\n" + SETTINGS, JOURNAL, ("added", "settings", "duty")),
    ],
)
def test_the_cause_of_a_change_is_named(issued, settings, journal, change):
    write_study(issued, settings, {"journals/q1.csv": journal})
    assert restated(issued, "SELECT change, input_table, name FROM issued_changes") == [change]


def test_a_later_month_or_a_renamed_file_is_no_change(issued):
    (issued / "journals/q1.csv").unlink()
    later = JOURNAL + LATE.splitlines()[1].replace("-01-", "-02-")
    write_study(issued, SETTINGS, {"journals/all.csv": later})
    assert restated(issued, "SELECT figure FROM issued WHERE changed") == []


def test_a_changed_verdict_comes_first_and_raises_an_alert(issued):
    more = "".join(
        f"{unit},2024-01-{day} 08:00,2024-01-{day} 09:00,hardware,Seal\n"
        for day in range(11, 31)
        for unit in "AB"
    )
    write_study(issued, SETTINGS, {"journals/q1.csv": JOURNAL + more})
    with Staged(issued).published() as warehouse:
        alert = warehouse.row("FROM alerts")
        first, figures, _ = section(Report(warehouse.connection)).blocks
    assert (alert["kind"], alert["group_value"]) == ("verdict_changed", "MTBF/1/not_met")
    assert "“MTBF” was “met” in the summary of January 2024, revision 1" in alert["sentence"]
    assert (first.tone, figures.rows[0][1]) == ("bad", "MTBF")


def test_an_issue_is_listed_and_copied_when_as_of_is_earlier(issued):
    staged = Staged(issued, as_of=date(2024, 1, 20))
    with staged.published() as warehouse:
        listed = warehouse.rows("SELECT DISTINCT month, changed, current_value FROM issued")
        write_dashboard(warehouse, staged.study.reports, read_issues(staged.study))
    assert listed == [{"month": date(2024, 1, 1), "changed": None, "current_value": None}]
    for suffix in ("html", "xlsx"):
        original = issued / f"history/summaries/2024-01/1/2024-01.{suffix}"
        assert (issued / f"out/reports/2024-01-r1.{suffix}").read_bytes() == original.read_bytes()


@pytest.mark.parametrize(
    ("version", "expected"), [(1, (False, True)), (BOUNDS_VERSION, (True, False))]
)
def test_bounds_of_an_earlier_method_are_no_change_in_the_records(issued, version, expected):
    path = issued / "history/summaries/2024-01/1/issue.json"
    document = json.loads(path.read_text("utf-8")) | {"bounds_version": version}
    document["figures"][4]["value"] *= 1.1
    path.write_text(json.dumps(document))
    assert restated(
        issued,
        "SELECT changed, method_changed FROM issued "
        "WHERE (span, figure) = ('month', 'mtbf_robust_lower')",
    ) == [expected]


def test_a_verdict_that_a_newer_method_turns_is_reported_with_that_reason(issued):
    path = issued / "history/summaries/2024-01/1/issue.json"
    document = json.loads(path.read_text("utf-8"))
    document["figures"][4]["value"] *= 1.1
    document["figures"][-1]["verdict"] = "met"
    path.write_text(json.dumps(document))
    with Staged(issued).published() as warehouse:
        (sentence,) = changed_verdicts(warehouse, ENGLISH)
    assert sentence.endswith(
        "“not met”. Its estimate is the same, but bounds are now found by a newer method."
    )


@pytest.mark.parametrize("pattern", ["summaries/*/*/issue.json", "alerts/*.json"])
def test_a_newer_format_is_refused_and_not_rewritten(issued, pattern):
    path = next((issued / "history").glob(pattern))
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | {"format_version": 2}))
    before = digests(issued / "history")
    result = command("issue", issued, "2024-02")
    assert result.returncode == 2
    assert "Upgrade fieldrel" in result.stderr
    assert digests(issued / "history") == before
    assert not (issued / "out/warehouse.duckdb").exists()
