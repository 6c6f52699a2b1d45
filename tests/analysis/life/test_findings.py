"""Findings are stored as English text and as messages, which the dashboard translates."""

import re

import numpy as np
import polars as pl
import pytest
from scipy import stats

from fieldrel import fit_life
from fieldrel.analysis.life.analysis import analyse_lives
from fieldrel.messages import ENGLISH, from_json
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_dashboards.views.lives.distribution import Distribution
from support.lives import lives

UKRAINIAN = writer_for("uk")
WEARING = lives(stats.weibull_min(2, scale=100).ppf((np.arange(150) + 0.5) / 150))
GROUPS = {
    "wearing": WEARING,
    "zeros": lives([0, 0, 12.5, 30, 45], [50]),
    "open bounds": lives([1, 2, 3, 5, 400]),
    "one": lives([5]),
    "survivors": lives([], [3, 4]),
}
DATA = pl.concat(rows.with_columns(kind=pl.lit(name)) for name, rows in GROUPS.items())


@pytest.fixture(scope="module", params=["life", "repair"])
def analysis(request):
    return analyse_lives(DATA, "kind", 0.9, variable=request.param)


def test_the_parts_say_what_the_text_says_and_translate_in_full(analysis):
    for table in (analysis.fits, analysis.comparisons):
        assert len(table)
        for text, parts in table.select("finding", "finding_parts").rows():
            assert ENGLISH.paragraph(from_json(parts)) == text
            translated = UKRAINIAN.paragraph(from_json(parts))
            assert not re.search(r"[a-z]{3}|\d\.\d", translated.replace("scale_2", "")), translated


def test_the_charts_show_each_sentence_of_the_selected_finding_once(analysis):
    fits, curves, points = (
        table.filter(group_value="wearing").with_columns(applicable=True).to_dicts()
        for table in (analysis.fits, analysis.life_curves, analysis.probability_points)
    )
    (best,) = (row for row in fits if row["selected"])
    *charts, _ = Distribution(UKRAINIAN, best["variable"], fits, curves, points).blocks()
    trend, *others = (UKRAINIAN.paragraph([part]) for part in from_json(best["finding_parts"]))
    captions = " ".join(chart.finding for chart in charts)
    assert [captions.count(sentence) for sentence in (trend, *others)] == [1, 1, 1]
    assert trend in charts[-1 if best["variable"] == "life" else 0].finding


def test_fit_life_gives_the_text_alone_with_numbers_that_need_no_locale():
    fits = fit_life(lives([0, 25_000, 50_000, 125_000]), families=["weibull"])
    assert "finding_parts" not in fits.columns
    assert fits["finding"][0].endswith("at the recording resolution, 2.5e+04.")
