"""Numbers and dates as people type them."""

from datetime import date

import pytest

from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_pipelines.workbench import entries
from fieldrel_pipelines.workbench.feedback import Refusal

EN, UK = writer_for("en"), writer_for("uk")


def refusal(read, *arguments):
    with pytest.raises(Refusal) as raised:
        read(*arguments)
    return EN.paragraph(raised.value.errors[""])


@pytest.mark.parametrize("t", [EN, UK], ids=["en", "uk"])
def test_hours_that_can_mean_one_thing(t):
    typed = {
        **dict.fromkeys(("2000", "2 000", "2\u00a0000", "2000 h", "2 000 год", "2,000.0"), 2000),
        **dict.fromkeys(("1,5", "1.5", "1:30", "90 хв", "90 min"), 1.5),
        **{"0,995": 0.995, "1,200,000": 1_200_000, "12 500,125": 12_500.125},
    }
    assert {text: entries.read_hours(text, t) for text in typed} == typed
    for text in ("0", "-5", "nan", "inf", "1e400", "2,00,0", "20 00", "many", "99%"):
        assert "above 0" in refusal(entries.read_hours, text, t), text


def test_only_english_settles_a_comma_before_three_digits():
    assert entries.read_hours("2,000", EN) == 2000
    assert refusal(entries.read_hours, "2,000", UK).endswith("Write 2000 or 2.")
    assert refusal(entries.read_hours, "1.500 h", EN).endswith("Write 1500 or 1.5.")
    assert refusal(entries.read_hours, "1,125", UK).endswith("Write 1125 or 1,1250.")


@pytest.mark.parametrize("t", [EN, UK], ids=["en", "uk"])
def test_a_number_that_the_form_shows_reads_back_the_same(t):
    for value in (1.125, 2000, 0.995, 1234567.5):
        assert entries.read_hours(entries.number_entry(value, t), t) == value


def test_shares_and_counts():
    assert {entries.read_share(s) for s in ("0,995", ".995", "99.5%", "99,5 %", "99.5")} == {0.995}
    assert [entries.read_share(text) for text in ("1", "1%", "100%")] == [1, 0.01, 1]
    assert all(refusal(entries.read_share, text) for text in ("0", "8", "101", "1e-3", "9 9"))
    assert {entries.read_count(text) for text in ("1200", "1 200", "1,200")} == {1200}
    assert all(refusal(entries.read_count, text) for text in ("0", "1.5", "-3"))


def test_dates():
    typed = ("02.01.2026", "2.1.2026", "2026-01-02", "2 Jan 2026", "2 січня 2026 р.")
    assert {entries.read_day(text) for text in typed} == {date(2026, 1, 2)}
    assert entries.read_day("13/01/2026") == entries.read_day("1/13/2026") == date(2026, 1, 13)
    assert "either way round" in refusal(entries.read_day, "01/02/2026")
    for text in ("31.02.2026", "2026", "46000", "01.02", "01.02.26", "01.2026", "soon"):
        assert "not a date" in refusal(entries.read_day, text), text
