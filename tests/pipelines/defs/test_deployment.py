"""The Dagster definitions: sensors, the schedule, the checks and `fieldrel serve`."""

import re
from datetime import date, datetime
from zoneinfo import ZoneInfo

import dagster as dg
import polars as pl
import psutil
import pytest

from fieldrel import read
from fieldrel.errors import InputError
from fieldrel.study.study import load_study
from fieldrel_pipelines import definitions
from fieldrel_pipelines.defs.checks import CHECKS
from fieldrel_pipelines.defs.outcomes import study_tags
from fieldrel_pipelines.defs.resources import Workspace
from fieldrel_pipelines.defs.summaries import range_tags
from fieldrel_pipelines.defs.versions import Stamp, Stamps, settings_digest
from fieldrel_pipelines.runtime.instance import NO_TELEMETRY, open_instance
from support.processes import free_port, running, wait_until
from support.pumps import JOURNAL, LATE, SETTINGS, failures, write_pumps
from support.studies import FIELDREL, Staged, command, write_study


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral(settings=NO_TELEMETRY) as instance:
        yield instance


def test_the_sensor_runs_once_when_the_files_have_stopped_changing(tmp_path, instance):
    defs = definitions(write_pumps(tmp_path))
    sensor = defs.resolve_sensor_def("files_changed")
    context = dg.build_sensor_context(instance, definitions=defs)

    def looks(count):
        return [isinstance(sensor(context), dg.RunRequest) for _ in range(count)]

    assert looks(3) == [False, True, False]
    for size in (10, 20, len(LATE)):
        (tmp_path / "journals/late.csv").write_text(LATE[:size])
        assert looks(1) == [False]
    assert looks(2) == [True, False]
    (tmp_path / "journals/~$late.csv").write_text("an editor's lock")
    assert looks(2) == [False, False]
    (tmp_path / "study.toml").write_text("broken")
    assert looks(3) == [False, True, False]
    assert definitions(tmp_path).resolve_job_def("refresh")


def test_the_schedule_summarises_the_month_that_ended_in_the_studys_zone(tmp_path, instance):
    settings = 'timezone = "Pacific/Auckland"\n' + SETTINGS
    defs = definitions(write_study(tmp_path, settings, {"journals/q1.csv": JOURNAL}))
    schedule = defs.resolve_schedule_def("month_ended")
    assert schedule.execution_timezone == "Pacific/Auckland"
    tick = datetime(2024, 3, 1, 6, tzinfo=ZoneInfo("Pacific/Auckland"))
    request = schedule(dg.build_schedule_context(instance, tick))
    result = defs.resolve_job_def("month_end").execute_in_process(
        instance=instance, tags=request.tags
    )
    assert [path.name for path in tmp_path.glob("out/reports/2024*.html")] == ["2024-02.html"]
    assert {check.check_name: check.passed for check in result.get_asset_check_evaluations()} == {
        "rows_accounted_for": True,
        "few_rows_rejected": True,
        "hours_add_up": True,
    }
    (published,) = result.asset_materializations_for_node("warehouse")
    assert published.metadata["failures"].value == 3
    assert_assets_say_what_they_are(defs, result, tmp_path)

    backfill = defs.resolve_job_def("summaries")
    with pytest.raises(InputError, match="No summary of 2024-04"):
        backfill.execute_in_process(
            instance=instance, tags=range_tags([date(2024, 1, 1), date(2024, 4, 1)])
        )
    assert len(list(tmp_path.glob("out/reports/2024*.html"))) == 3


def assert_assets_say_what_they_are(defs, result, folder):
    specs = {spec.key.to_user_string(): spec for spec in defs.resolve_all_asset_specs()}
    for name, spec in specs.items():
        assert spec.kinds, name
        assert re.fullmatch(r"The .*\.", spec.description.splitlines()[0]), name
    events = (event.materialization for event in result.get_asset_materialization_events())
    made = {each.asset_key.to_user_string(): each.metadata for each in events}
    published = read(folder)
    for asset, table in {"ledger": "events", "indicators": "indicators", "fits": "fits"}.items():
        rows, schema = published.table(table), specs[asset].metadata["dagster/column_schema"]
        assert [column.name for column in schema.columns] == rows.columns
        assert made[asset]["dagster/row_count"].value == rows.height
        assert made["warehouse"]["rows_by_table"].value[table] == rows.height
    sources = published.sql("SELECT file, rows_read, sha256 FROM sources").to_dicts()
    for asset in ("journals", "ledger", "fits", "warehouse"):
        listed = [record.data for record in made[asset]["source_files"].records]
        assert sorted(listed, key=lambda row: row["file"]) == sources


def test_tables_of_different_runs_are_never_published_together(tmp_path, instance):
    job = definitions(write_pumps(tmp_path)).resolve_job_def("refresh")

    def materialise(*names):
        job.execute_in_process(instance=instance, asset_selection=list(map(dg.AssetKey, names)))

    with Staged(tmp_path).published():
        materialise("journals", "ledger")
    with pytest.raises(InputError, match="have not been made since"):
        materialise("warehouse")
    write_study(tmp_path, SETTINGS.replace("duty = 1", "duty = 0.5"))
    with pytest.raises(InputError, match=r"study\.toml has changed"):
        materialise("indicators")


@pytest.mark.parametrize(
    ("table", "column", "failing"),
    [
        ("sources", "rows_used", {"rows_accounted_for"}),
        ("sources", "rows_rejected", {"rows_accounted_for", "few_rows_rejected"}),
        ("exposure", "hours", {"hours_add_up"}),
    ],
)
def test_each_check_notices_a_spoiled_table(tmp_path, table, column, failing):
    staged, workspace = Staged(write_pumps(tmp_path)), Workspace(load_study(tmp_path))
    assert staged["indicators"].height
    staged.staging.write({table: staged[table].with_columns(pl.col(column) + 1)})
    stamp = Stamp("any", settings_digest(workspace.settings_for("ledger")))
    Stamps(staged.staging).write("ledger", stamp, staged.staging.files())
    failed = {check.check_key.name for check in CHECKS if not check(workspace=workspace).passed}
    assert failed == failing


def test_serve_picks_up_a_journal_marks_a_stale_page_listens_on_loopback_and_stops(tmp_path):
    folder, port = write_pumps(tmp_path), free_port()
    assert command("run", folder).returncode == 0
    write_study(folder, SETTINGS, {"journals/late.csv": LATE})
    with open_instance(folder / "out/dagster") as instance:
        assert not instance.telemetry_enabled
        assert instance.run_monitoring_enabled
        stuck = instance.add_run(dg.DagsterRun("refresh", status=dg.DagsterRunStatus.STARTED))
        january, page = folder / "out/reports/2024-01.html", folder / "out/reports/index.html"
        with running(FIELDREL, "serve", folder, "--port", port) as server:
            wait_until(lambda: "late.csv" in january.read_text("utf-8"), server)
            assert failures(folder) == 4
            assert instance.get_run_by_id(stuck.run_id).is_failure
            assert 'id="stale"' not in page.read_text("utf-8")
            failing = dg.DagsterRun("refresh", tags=study_tags(folder), status=stuck.status)
            instance.report_run_failed(instance.add_run(failing))
            wait_until(lambda: "was stopped before its end" in page.read_text("utf-8"), server)
            assert "served already" in command("serve", folder).stderr
            family = psutil.Process(server.pid).children(recursive=True)
            listening = {
                tuple(each.laddr)
                for each in psutil.net_connections()
                if each.status == "LISTEN" and each.pid in {child.pid for child in family}
            }
            assert listening == {("127.0.0.1", port)}
            server.terminate()
            assert server.wait(120) == 0
            wait_until(lambda: not any(map(is_alive, family)))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
