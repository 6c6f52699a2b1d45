"""The page recognises the core's errors by their wording, so real ones are put through it."""

import re

import pytest

from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.settings.settings_file import SettingsFile
from fieldrel_pipelines.workbench.wording.problems import placed
from support.studies import write_study

SOURCE = '[[source]]\nfiles = "a.csv"\n'
REQUIREMENT = SOURCE + '[[requirement]]\nname = "A"\nindicator = "{}"\n{}\n'


@pytest.mark.parametrize(
    ("settings", "journal", "page", "field"),
    [
        (SOURCE, 'Unit,Start,"Downtime, h"\nA,2025-01-05,"1,250"\n', "/sheets", ""),
        (SOURCE + 'columns.end = "Кінець"', "Unit,Start\nA,2025-01-05\n", "/sheets", ""),
        (SOURCE, "%PDF-1.7", "/sheets", ""),
        (SOURCE, None, "/files", ""),
        ('timezone = "Київ"\n' + SOURCE, None, "/requirements", "timezone"),
        ("confidence = 90\n" + SOURCE, None, "/requirements", "confidence"),
        (REQUIREMENT.format("availability", "at_least = 99"), None, "/requirements", "r1-limit"),
        (REQUIREMENT.format("reliability", "at_least = 0.9"), None, "/requirements", "r1-hours"),
        (
            REQUIREMENT.format("mttr", 'at_most = 2\nrule = "anytime"'),
            None,
            "/requirements",
            "r1-rule",
        ),
        (REQUIREMENT.format("mtbf", "at_least = 2,000"), None, "", ""),
    ],
)
def test_an_error_is_shown_in_ukrainian_where_it_can_be_mended(
    tmp_path, settings, journal, page, field
):
    folder = write_study(tmp_path / "trial", settings, journal and {"a.csv": journal})
    inspection = Inspection(SettingsFile.read(folder / "study.toml"), tmp_path / "scratch")
    (problem,) = (placed(each, inspection) for each in inspection.problems)
    assert (problem.address.partition("?")[0], problem.field) == (page, field)
    text = writer_for("uk").paragraph([problem.message])
    assert not re.search("[a-z] [a-z]+ [a-z]", text), text
