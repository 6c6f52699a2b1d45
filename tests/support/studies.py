"""Small studies for tests: written into a folder, and run through the core or the command line."""

import io
import shutil
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent
from unittest.mock import patch

from fieldrel.analysis.alerts.tables import alert_tables
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.registry import ANALYSES
from fieldrel.analysis.settings_check import check_settings
from fieldrel.ingest.files import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.storage.staging import Staging
from fieldrel.study.study import load_study
from fieldrel.warehouse.history.restatement import issued_tables
from fieldrel.warehouse.publish import publish
from fieldrel.warehouse.reader import open_warehouse
from fieldrel_pipelines.cli import main

FIELDREL = str(Path(sys.executable).with_name("fieldrel"))
EXAMPLES = Path(__file__).parents[2] / "data"

_SHARED_OUT = TemporaryDirectory(prefix="fieldrel-tests-")
_BY_NAME = {analysis.name: analysis for analysis in ANALYSES}


def write_study(folder, settings, files=None):
    """`files` maps a relative path to its text, its bytes, or a file to link to."""
    for name, content in {"study.toml": settings, **(files or {})}.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        if isinstance(content, Path):
            path.symlink_to(content)
        elif isinstance(content, bytes):
            path.write_bytes(content)
        else:
            path.write_text(dedent(content).lstrip("\n"), encoding="utf-8")
    return folder


def stage(folder, settings, files=None, **options):
    return Staged(write_study(folder, settings, files), **options)


def _parsed_once(study):
    """Many tests share a register or a usage log, so they share the product's own cache too."""
    if any(source.database for source in study.settings.source):
        return parse_all(study)  # whose snapshots belong to the study
    shared = replace(study, out=Path(_SHARED_OUT.name))
    files = parse_all(shared)
    for key in {key for file in files for key in file.keys}:
        shutil.copytree(shared.parsed / key, study.parsed / key, dirs_exist_ok=True)
    return files


class Staged:
    """A study with its ledger built. `staged["verdicts"]` runs only what that table needs."""

    def __init__(self, folder, **options):
        self.study = load_study(folder, **options)
        self.staging, self._done = Staging(self.study.staging), set()
        self.files = _parsed_once(self.study)
        build_ledger(self.study, self.files)

    @cached_property
    def fleet(self):
        fleet = FleetData.open(self.study.settings, self.staging)
        check_settings(fleet)
        return fleet

    def alerts(self, today=None):
        self._run(_BY_NAME["indicators"])
        self._run(_BY_NAME["verdicts"])
        self.staging.write(issued_tables(self.study))
        source_of = {parsed.file.name: parsed.file.source for parsed in self.files}
        self.staging.write(alert_tables(self.fleet, source_of, today))
        return self.staging.read("alerts")

    def __getitem__(self, table):
        for analysis in ANALYSES:
            if table in analysis.tables:
                self._run(analysis)
        return self.staging.read(table)

    def row(self, table, **wanted):
        """The one row with these values; None matches NULL."""
        (row,) = (
            row
            for row in self[table].iter_rows(named=True)
            if all(row[column] == value for column, value in wanted.items())
        )
        return row

    @contextmanager
    def published(self):
        """The whole warehouse, open for reading."""
        for analysis in ANALYSES:
            self._run(analysis)
        self.alerts()
        publish(self.study)
        with open_warehouse(self.study.warehouse) as warehouse:
            yield warehouse

    def _run(self, analysis):
        for name in analysis.needs:
            self._run(_BY_NAME[name])
        if analysis.name not in self._done:
            self.staging.write(analysis.run(self.fleet))
            self._done.add(analysis.name)


def command(*arguments):
    """Run the command line in this process, to save the imports. It returns as `subprocess.run`."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in "12")
    argv, status = ["fieldrel", *map(str, arguments)], 0
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return subprocess.CompletedProcess(
        argv, status, *(stream.buffer.getvalue().decode() for stream in (out, err))
    )
