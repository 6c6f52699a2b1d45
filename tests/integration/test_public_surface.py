"""What has been released keeps working: the listed names, and a study that each release issued.

The files in `released/` are never made again: a release with a new format adds a study.
"""

import json
import re
import shutil

import polars as pl
import pytest

from fieldrel.errors import InputError
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.documents.issued import changes
from support import surface
from support.pumps import RELEASED_STUDY, RELEASED_TRIAL, digests, query
from support.studies import Staged, command

SNAPSHOT = "history/final/1/snapshots/orders.fieldrel.parquet"


@pytest.fixture(scope="module")
def current():
    return surface.current()


def test_no_listed_item_has_gone(current):
    assert sorted(surface.listed() - current) == [], "users rely on these: keep them working"


def test_every_public_item_is_listed(current):
    assert sorted(current - surface.listed()) == [], "run `python tests/support/surface.py`"


def test_a_study_issued_by_the_released_code_runs_and_is_not_restated(tmp_path):
    folder = shutil.copytree(RELEASED_STUDY, tmp_path / "study")
    result = command("run", folder)
    assert result.returncode == 0, result.stderr

    issue = json.loads((folder / "history/summaries/2024-01/1/issue.json").read_text("utf-8"))
    assert query(folder, "SELECT changed, count(*) FROM issued GROUP BY ALL") == [
        (False, len(issue["figures"]))
    ]
    assert query(folder, "FROM issued_changes") == []
    assert "changed since" not in result.stdout
    assert 'id="issued"' not in (folder / "out/reports/2024-03.html").read_text("utf-8")

    # The released code announced the first alert, so only the new question is announced.
    assert query(folder, "SELECT kind FROM alerts") == [("not_met",), ("question",)]
    assert re.findall(r"Alert.*?\)", result.stdout) == ["Alert: A question is open (duty_assumed)"]
    assert result.stdout.count("Alert") == 1
    assert digests(folder / "history").items() > digests(RELEASED_STUDY / "history").items()


@pytest.fixture
def trial(tmp_path, monkeypatch):
    monkeypatch.setenv("CMMS", "snapshot:///history/final/1")
    return shutil.copytree(RELEASED_TRIAL, tmp_path / "trial")


def test_a_released_final_act_is_reproduced_from_its_snapshot(trial):
    study = Staged(trial)
    assert study.alerts().is_empty()
    issued = study.staging.read("issued")
    assert issued["month"].cast(pl.String).unique().sort().to_list() == [None, "2024-01-01"]
    assert set(issued["changed"]) == {False}
    assert set(issued.filter(subject="all", figure="failures")["issued_value"]) == {3}
    # The confirmations' keys, with their digests of a used and a rejected row, still match.
    answered = dict(study["questions"].select("code", "answered").rows())
    assert answered == {"overlapping_failure": True, "rejected_rows": True}


def test_a_corrected_class_or_site_is_named_as_the_cause_of_a_change(trial):
    rows = pl.read_parquet(trial / SNAPSHOT)
    severity = pl.when(unit="B").then(pl.lit("critical")).otherwise("Severity")
    rows.with_columns(Severity=severity).write_parquet(trial / SNAPSHOT)
    (trial / "register.csv").write_text("unit,Site\nA,North\nB,North\nC,North\n")
    with Staged(trial).published() as warehouse:
        *_, causes = changes(Report(warehouse.connection))
    assert [row[2:4] for row in causes.rows] == [
        ["Other columns: Severity: minor", "Other columns: Severity: critical"],
        ["Other columns: Site: South", "Other columns: Site: North"],
    ]


def test_a_snapshot_of_a_newer_format_is_refused(trial):
    assert pl.read_parquet_metadata(trial / SNAPSHOT)["format_version"] == "1"
    rows = pl.read_parquet(trial / SNAPSHOT)
    rows.write_parquet(trial / SNAPSHOT, metadata={"format_version": "2"})
    with pytest.raises(InputError, match="Upgrade fieldrel"):
        Staged(trial)
