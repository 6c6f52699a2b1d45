"""Every notice code has one meaning, a test that raises it, and a test that does not."""

import ast
from collections import Counter
from pathlib import Path

import pytest

from fieldrel.quality.notices import NOTICES, coverage, formats, ledger, reading, rulings, verdicts
from support.questions import STEADY, UNITS, YEAR, mtbf, study_of

TESTS = Path(__file__).parents[1]


def test_no_two_notices_share_a_code():
    groups = (
        coverage.COVERAGE_NOTICES,
        formats.FORMAT_NOTICES,
        ledger.LEDGER_NOTICES,
        reading.READING_NOTICES,
        rulings.RULING_NOTICES,
        verdicts.VERDICT_NOTICES,
    )
    assert Counter(code for group in groups for code in group) == Counter(list(NOTICES))


def test_every_code_is_expected_by_some_test():
    """A code counts if a test module has it as a whole string, or as the start of a key."""
    named = {
        node.value.partition("/")[0]
        for path in TESTS.rglob("test_*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    assert sorted(NOTICES.keys() - named) == []


@pytest.mark.parametrize("has_usage", [False, True])
def test_clean_records_raise_no_code_at_all(tmp_path, has_usage):
    """They have a column of row numbers and one of signatures, which no role takes."""
    header, *rows = STEADY.splitlines()
    signed = [f"No,{header},Signature", *(f"{n},{row},J. Smith" for n, row in enumerate(rows, 1))]
    files = {
        "failures.csv": "\n".join(signed),
        "register.csv": "unit,type,in_service\n" + "".join(f"{u},R,2024-01-01\n" for u in UNITS),
    }
    if has_usage:
        months = (f"{u},2024-{m:02},{600 + 9 * (m % 3)}\n" for m in range(1, 13) for u in UNITS)
        files["usage.csv"] = "unit,month,hours\n" + "".join(months)
    study = study_of(tmp_path, files, mtbf(1000), YEAR)
    assert [*study["notices"]["code"], *study["questions"]["code"]] == []
    assert study.row("verdicts", month=None)["final"]
