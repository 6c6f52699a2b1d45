"""The page recognises the core's errors by their wording, so real ones are put through it."""

import re
from pathlib import Path

import pytest

import fieldrel
import fieldrel_pipelines
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.settings.settings_file import SettingsFile
from fieldrel_pipelines.workbench.wording.problems import _WORDINGS, placed
from support.studies import write_study

SOURCE = '[[source]]\nfiles = "a.csv"\n'
REQUIREMENT = SOURCE + '[[requirement]]\nname = "A"\nindicator = "{}"\n{}\n'
PLAN = REQUIREMENT.format("mtbf", 'at_least = 100\nrule = "fixed"')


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
        ("confidense = 0.9\n" + SOURCE, None, "", ""),
        (PLAN, None, "/requirements", "r1-acceptable"),
        (PLAN + "acceptable = 50", None, "/requirements", "r1-acceptable"),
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


WORDED_BY_THE_SYSTEM = {"No space left on device", "Disk quota exceeded", "not enough space"}
# The source joins these from parts, so the test above raises them.
JOINED = {"plan needs `acceptable`", "`acceptable` must exceed"}


def fixed_words(pattern):
    """For each of a pattern's alternatives, the runs of words that a message must have."""
    bare = re.sub(r"\(\?P<\w+>.*?\)|\\[a-zA-Z]", "*", pattern)
    for alternative in {*bare.split("|")} - WORDED_BY_THE_SYSTEM - JOINED:
        yield {run.strip() for run in re.findall(r"[\w` ,-]+", alternative)}


def test_the_words_of_every_pattern_are_still_those_of_an_error():
    """Most errors take a ledger to raise, so their words are looked for in the source."""
    sources = [
        re.sub(r"""["']\n\s*f?["']""", "", path.read_text("utf-8"))  # joins a string's lines
        for package in (fieldrel, fieldrel_pipelines)
        for path in Path(package.__path__[0]).rglob("*.py")
        if "workbench" not in path.relative_to(package.__path__[0]).parts
    ]
    assert [
        runs
        for pattern in _WORDINGS
        for runs in fixed_words(pattern)
        if not any(all(run in source for run in runs) for source in sources)
    ] == []
