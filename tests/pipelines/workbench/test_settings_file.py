"""Edits to study.toml change the lines that they must, and no others."""

import tomllib
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldrel import InputError
from fieldrel_pipelines.workbench.editing.sources import put
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.settings.settings_file import SettingsFile
from fieldrel_pipelines.workbench.settings.toml_edits import EditableToml

WRITTEN = '''\
# Agreed in March
name = """Trial
[[source]]"""
confidence = 0.90  # by the contract

# The failures
[[source]]
files = "a.csv"
columns.unit = "Pump"  # not the serial number
time = { durations = "minutes" }
columns.start = "When"

# Clause 4
[[requirement]]
name = "MTBF"
# raised in May
indicator = "mtbf"
at_least = 1_000

# The hours
[[source]]
files = "b.csv"
[source.columns]
hours = "Run"
'''


def edited(tmp_path, edit, content=None):
    path = tmp_path / "study.toml"
    path.write_bytes(content or WRITTEN.encode())
    with SettingsFile.read(path).editing() as values:
        edit(values)
    return path.read_bytes()


def test_comments_order_and_layout_stay(tmp_path):
    def edit(values):
        values |= {"confidence": 0.8, "start": date(2025, 1, 1)}
        put(values["source"][0], ["columns", "unit"], "Tag")
        put(values["source"][0], ["values", "kind", "ТО 1"], "maintenance")
        put(values["source"][1], ["columns", "unit"], "Tag")
        values["requirement"].append({"name": "Repair", "indicator": "mttr", "at_most": 2})

    added = '\n[[requirement]]\nname = "Repair"\nindicator = "mttr"\nat_most = 2\n'
    assert edited(tmp_path, edit).decode() == (
        WRITTEN.replace("0.90  # by the contract\n", "0.8  # by the contract\nstart = 2025-01-01\n")
        .replace('"Pump"', '"Tag"')
        .replace('"When"\n', '"When"\nvalues.kind."ТО 1" = "maintenance"\n')
        .replace("1_000\n", "1_000\n" + added)
        + 'unit = "Tag"\n'
    )


def test_a_removed_table_leaves_its_comments(tmp_path):
    text = edited(tmp_path, lambda values: values["requirement"].clear()).decode()
    assert "# Clause 4\n# raised in May\n# The hours\n[[source]]" in text
    assert "requirement" not in tomllib.loads(text)


def test_a_removed_key_and_a_rewritten_list_leave_their_comments(tmp_path):
    def edit(values):
        values["source"][0]["files"].append("c.csv")
        del values["source"][0]["columns"]["unit"]
        del values["source"][1]

    listed = "[\n  'a#1.csv',  # January\n]"
    content = WRITTEN.replace('"a.csv"', listed).replace('"Run"', '"Run #2"  # by "meter"')
    text = edited(tmp_path, edit, content.encode()).decode()
    assert 'columns.start = "When"\n# January\n# not the serial number\n\n# Clause 4' in text
    assert text.endswith('# The hours\n# by "meter"\n')


PATHS = st.sampled_from(
    [
        *(["columns", role] for role in ("unit", "start", "hours", "end")),
        *(["values", "kind", word] for word in ("", 'a."b"', "ТО")),
        *(["time", "durations"], ["time", "unit"], ["sheet"]),
    ]
)
VALUES = st.none() | st.text(max_size=4) | st.just(["a", "b"])


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 1), PATHS, VALUES), max_size=8))
def test_any_series_of_edits_reads_back_in_another_parser(edits):
    text = WRITTEN
    for number, path, value in edits:
        toml = EditableToml(text)
        put(toml.values["source"][number], path, value)
        text = toml.text()
        assert tomllib.loads(text) == toml.values
    assert all(comment in text for comment in ("# The failures", "# Clause 4", "# The hours"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_notepads_encodings_and_line_ends_stay(tmp_path, encoding):
    def as_notepad(text):
        return text.replace("\n", "\r\n").encode(encoding)

    saved = edited(tmp_path, lambda values: values.update(confidence=0.8), as_notepad(WRITTEN))
    assert saved == as_notepad(WRITTEN.replace("0.90", "0.8"))


def test_an_edit_made_meanwhile_is_not_overwritten(tmp_path):
    def edit(values):
        values["confidence"] = 0.8
        (tmp_path / "study.toml").write_text("duty = 1\n" + WRITTEN)

    with pytest.raises(Refusal):
        edited(tmp_path, edit)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["duty = 1\n" + WRITTEN]


def test_an_edit_may_leave_an_old_error_but_not_add_one(tmp_path):
    faulty = ("duty = 7\n" + WRITTEN).encode()
    assert b"0.8" in edited(tmp_path, lambda values: values.update(confidence=0.8), faulty)
    with pytest.raises(InputError, match="confidence"):
        edited(tmp_path, lambda values: values.update(confidence=2.0), faulty)
    assert (tmp_path / "study.toml").read_bytes() == faulty
