"""A value that is written as in a spreadsheet gets its exact remedy."""

import pytest

from fieldrel import InputError
from fieldrel.study.study import load_study

SETTINGS = '{}\n[[source]]\nfiles = "a.csv"\n[[requirement]]\nname = "A"\n{}\n'


@pytest.mark.parametrize(
    ("top", "requirement", "remedy"),
    [
        ("start = 01.02.2026", "", "Write `start = 2026-02-01`."),
        ("start = 01/02/2026", "", "Write `start = 2026-02-01` or `start = 2026-01-02`."),
        ('start = "13.01.2026"', "", "Write 2026-01-13, without quotes."),
        ("confidence = 0,995  # agreed", "", "Write `confidence = 0.995`."),
        ("", "at_least = 2,000", "Write `at_least = 2000` or `at_least = 2.0`."),
        ("", "at_least = 2 000", "Write `at_least = 2000`."),
        ("", "at_least = 1,200,000", "Write `at_least = 1200000`."),
        ("", 'at_least = "2 000"', "Write 2000, without quotes."),
        ("", "indicator = MTBF", "Put the value of `indicator` in double quotes."),
        ("", 'indicator = "MTBF"', 'Did you mean "mtbf"?'),
    ],
)
def test_the_error_gives_the_spelling_to_use(tmp_path, top, requirement, remedy):
    (tmp_path / "study.toml").write_text(SETTINGS.format(top, requirement), "utf-8")
    with pytest.raises(InputError) as raised:
        load_study(tmp_path)
    assert remedy in str(raised.value)
