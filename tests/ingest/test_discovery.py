"""A journal that a pattern takes in is read, or else named in an error."""

import errno
import os
import sys
from pathlib import Path

import pytest

from fieldrel.errors import InputError
from fieldrel.ingest.scaffold.draft import draft_study
from fieldrel.messages import ENGLISH
from support.journals import parsed
from support.studies import write_study

JOURNAL = "unit,start\nA,2025-03-05\n"


@pytest.fixture
def closed_folder(tmp_path, monkeypatch):
    """Permissions do not bind the superuser, so the listing itself is made to fail."""
    write_study(tmp_path, "", {"in/north/a.csv": JOURNAL, "in/south/a.csv": JOURNAL})
    scandir = os.scandir

    def refusing(path="."):
        if not isinstance(path, int) and Path(path).name == "south":
            raise PermissionError(errno.EACCES, "Permission denied")
        return scandir(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refusing)
        yield tmp_path


@pytest.mark.parametrize("pattern", ["in/*/*.csv", "**/*.csv", "in/**", "in/south/*.csv"])
def test_a_folder_that_cannot_be_listed_is_an_error(closed_folder, pattern):
    with pytest.raises(InputError, match="folder in/south, which cannot be opened: Permission"):
        parsed(closed_folder, f'[[source]]\nfiles = "{pattern}"')


def test_a_closed_folder_outside_the_pattern_does_not_matter(closed_folder):
    (journal,) = parsed(closed_folder, '[[source]]\nfiles = "in/n*/*.csv"')
    assert journal["unit"] == ["A"]


def test_a_link_that_leads_nowhere_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"b\.csv: cannot be opened"):
        parsed(tmp_path, files={"a.csv": JOURNAL, "b.csv": tmp_path / "gone"})


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such a name")
def test_a_name_that_is_not_utf_8_is_an_error_that_can_be_printed(tmp_path):
    name = os.fsdecode("журнал.csv".encode("cp1251"))
    with pytest.raises(InputError, match="not valid Unicode") as on_reading:
        parsed(tmp_path, files={name: JOURNAL})
    with pytest.raises(InputError, match="not valid Unicode") as on_drafting:
        draft_study(tmp_path, [tmp_path / name], ENGLISH)
    assert str(on_reading.value).isascii() and str(on_drafting.value).isascii()
