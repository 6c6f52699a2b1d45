"""Classes of failure and rulings, in the indicators and the verdicts."""

from datetime import date, timedelta

from pytest import approx

from support.questions import codes, mtbf, now, study_of

UNITS = [f"U{number}" for number in range(22)]
TRIAL = "start = 2024-01-01\nas_of = 2025-01-01\nplanned_end = 2025-01-01\n"
# 22 units with 8,640 h each make 190,080 h.
USAGE = "unit,start,end,hours\n" + "".join(f"{u},2024-01-01,2024-12-31,8640\n" for u in UNITS)


def journal(header, cells):
    days = (date(2024, 1, 9) + timedelta(350 * n // len(cells)) for n in range(len(cells)))
    rows = (f"{u},{day},2,{cell}\n" for u, day, cell in zip(UNITS, days, cells, strict=False))
    return {"u.csv": USAGE, "f.csv": f"unit,start,downtime_hours,{header}\n" + "".join(rows)}


def test_a_class_divides_the_failures_and_not_the_hours(tmp_path):
    causes = [*["design", "production"] * 8, "wear", "", "невідома"]
    more = 'keep = "Class of cause"\n' + "".join(
        mtbf(limit, name, f'group."class of cause" = "{value}"; bounds = "classical"')
        for name, limit, value in [
            ("both", 12_000, "Design"),
            ("blanks", 14_000, "design"),
            ("misspelt", 1000, "desing"),
        ]
    )
    top = TRIAL + 'group_by = ["Class of cause"]\n'
    study = study_of(tmp_path, journal("Class of cause", causes), more, top)
    row = study.row("failure_classes", value="design")
    mtbf_hours = [row[name] for name in ("mtbf", "mtbf_lower", "mtbf_upper")]
    assert mtbf_hours == approx([23_760, 13_168, 47_749], abs=0.5)
    shares = [row[name] for name in ("share", "share_lower", "share_upper")]
    assert shares == approx([0.421, 0.230, 0.632], abs=5e-4)
    assert study.row("failure_classes", value="unknown")["failures"] == 2
    grouped = study.row("indicators", group_value="design", origin="all", span="total")
    assert (grouped["hours"], grouped["mtbf"]) == approx((190_080, 23_760))
    # The one-sided bound is 14,628 h with 8 failures, and 12,337 h with the two blanks.
    assert (now(study, "both")[0], now(study, "blanks")[0]) == ("met", "undecided")
    assert (now(study, "misspelt"), codes(study)) == (("met", False), ["unseen_class"])


def test_a_verdict_that_the_rulings_turn_says_so(tmp_path):
    cells = [*["yes,", "yes,", "no,Lightning"] * 6, "yes,"]
    more = mtbf(9000, "turned") + mtbf(5000, "unmoved")
    study = study_of(tmp_path, journal("chargeable,ruling", cells), more, TRIAL)
    for name, unruled in [("turned", "undecided"), ("unmoved", "met")]:
        row = study.row("verdicts", requirement=name, month=None)
        assert (row["verdict"], row["final"], row["failures"]) == ("met", True, 13)
        assert (row["unruled_verdict"], row["unruled_failures"]) == (unruled, 19)
        assert "19 failures would give 10,004 h" in row["reason"]
        assert ("rulings turn this verdict" in row["reason"]) == (name == "turned")
    effect = study.row("ruling_effects", span="total", indicator="availability")
    assert (effect["estimate"], effect["unruled"]) == approx(
        (190_080 / 190_106, 190_080 / 190_118), rel=1e-12
    )
    assert study.row("trends", group_by="fleet", origin="all")["failures"] == 13


def test_a_class_can_be_required_before_any_failure_has_one(tmp_path):
    more = 'keep = "Severity"\n' + mtbf(50_000, more='group.Severity = "critical"')
    study = study_of(tmp_path, journal("Severity", ["", ""]), more, TRIAL)
    row = study.row("verdicts", month=None)
    assert (row["verdict"], row["unattributed_failures"]) == ("undecided", 2)


def test_a_class_that_is_spelled_in_two_ways_holds_the_verdict(tmp_path):
    cells = [*["critical", "non-critical", "minor"] * 4, "critcal", "Critical"]
    more = 'keep = ["Severity"]\n' + mtbf(5000, more='group = { Severity = "critical" }')
    study = study_of(tmp_path, journal("Severity", cells), more, TRIAL)
    assert (now(study), codes(study)) == (("met", False), ["similar_class"])
    assert '"critcal" ≈ "critical"' in study.row("questions")["question"]
    study = study_of(tmp_path, {}, more.replace('"critical"', '["critical", "critcal"]'), TRIAL)
    assert (now(study), study.row("verdicts", month=None)["failures"]) == (("met", True), 6)


def test_a_ruling_beside_a_blank_is_a_question(tmp_path):
    cells = [*["yes,", ",", "no,Lightning"] * 4, ",Act 8: misuse"]
    study = study_of(tmp_path, journal("chargeable,ruling", cells), top=TRIAL)
    assert (codes(study), study.row("questions")["rows"]) == (["ruling_undecided"], "14")


def test_a_block_of_one_class_tells_of_the_blanks(tmp_path):
    system = '[[system]]\nname = "S"\nstructure = "a"\nblocks.a.group = { Cause = "design" }\n'
    files = journal("Cause", [*["design", "wear", "design", ""] * 3, "wear"])
    row = study_of(tmp_path, files, 'keep = ["Cause"]\n' + system, TRIAL).row("systems")
    assert (row["mtbf"], row["unattributed_failures"]) == approx((190_080 / 6, 3))
    assert "3 failures of unknown component or class" in row["reason"]
