"""Requirements against a parts list whose range is 493.75 to 1,263.58 h."""

from pytest import approx

from support.pumps import JOURNAL, SETTINGS
from support.studies import stage

PARTS = """
[[component]]
name = "Motor"
parts = [{ name = "All", min_per_million_hours = 791.4, max_per_million_hours = 2025.3 }]
"""


def test_a_requirement_is_likely_possible_or_unlikely(tmp_path):
    terms = {"Within": "at_least = 1000", "Above": "at_least = 1270"}
    terms["Software"] = 'at_least = 1000\norigin = "software"'
    more = "".join(
        f'[[requirement]]\nname = "{n}"\nindicator = "mtbf"\n{terms[n]}\n' for n in terms
    )
    rows = stage(tmp_path, SETTINGS + more + PARTS, {"journals/q1.csv": JOURNAL})["predictions"]
    outlooks = dict(rows["requirement", "outlook"].rows())
    assert outlooks == {"MTBF": "likely", "Within": "possible", "Above": "unlikely"}
    assert rows["least_mtbf", "greatest_mtbf"].row(0) == approx((493.754, 1_263.58), rel=1e-5)
