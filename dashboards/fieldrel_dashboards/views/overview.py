"""The dashboard's first screen, which gives short answers to five questions."""

from collections import Counter

from fieldrel.messages import from_json
from fieldrel.quality.notices import NOTICES
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Answer, Badge, Tone
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.components import weakest as components
from fieldrel_dashboards.views.data import quality
from fieldrel_dashboards.views.requirements import verdicts as requirements
from fieldrel_dashboards.views.trends import recurrence

_MAX_FACTS = 5
_WORST_FIRST = ("not_met", "undecided", "met")

Facts = list[tuple[str, str | Badge]]


def answers(report: Report) -> list[Answer]:
    return [ask(report) for ask in (_requirements, _certainty, _changes, _weakest, _data_quality)]


def _requirements(report: Report) -> Answer:
    """Count the verdicts and list them, worst first."""
    t, question = report.t, report.t("Are the requirements met?")
    verdicts = sorted(report.verdicts, key=lambda row: _WORST_FIRST.index(row["verdict"]))
    if not verdicts:
        sentence = t("Add a `[[requirement]]` to study.toml.")
        return Answer(question, "requirements", t("None is stated."), sentences=[sentence])
    counts = Counter(row["verdict"] for row in verdicts)
    headline = "; ".join(f"{report.word(words.VERDICTS, v)}: {n}" for v, n in counts.items())
    facts: Facts = [
        (
            f"{row['requirement']} ({requirements.limit_text(t, row)})",
            requirements.badge(report, row["verdict"]),
        )
        for row in verdicts[:_MAX_FACTS]
    ]
    sentences = []
    if len(verdicts) > _MAX_FACTS:
        sentences.append(t("{count} more below.", count=len(verdicts) - _MAX_FACTS))
    if decided := [row for row in verdicts if row["verdict"] != "undecided"]:
        final = sum(row["final"] for row in decided)
        sentences.append(t("Final: {final} of {count} decided.", final=final, count=len(decided)))
    tone = requirements.TONES[verdicts[0]["verdict"]]
    return Answer(
        question, "requirements", headline.capitalize(), tone, facts, [" ".join(sentences)]
    )


def _certainty(report: Report) -> Answer:
    """Give the bounds of the MTBF, or of the B10 life in a study without operating hours."""
    t, fleet, question = report.t, report.fleet, report.t("How sure are we?")
    level = {"confidence": report.confidence}
    if not fleet.get("hours"):
        life = report.row("FROM fits WHERE group_by = 'fleet' AND variable = 'life' AND selected")
        if not life:
            return Answer(question, "quality", t("There is too little to estimate from."), "doubt")
        headline = t(
            "B10 life is {bounds}\u00a0h, with {confidence:percent} confidence.",
            bounds=Estimate.of(life, "b10").bounds(t),
            **level,
        )
        mean = (t("Mean life, h"), Estimate.of(life, "mean").text(t))
        return Answer(question, "lives", headline, facts=[mean])
    mtbf = Estimate.of(fleet, "mtbf", robust=True)
    if mtbf.upper is None:
        # The two-sided lower bound leaves half the risk below it.
        headline = t(
            "No failures: MTBF is at least {lower}\u00a0h, with {confidence:percent} confidence.",
            lower=mtbf.lower_text(t),
            confidence=(1 + report.confidence) / 2,
        )
    else:
        headline = t(
            "MTBF is {bounds}\u00a0h, with {confidence:percent} confidence.",
            bounds=mtbf.bounds(t),
            **level,
        )
    facts: Facts = [
        (report.figure_name(name), Estimate.of(fleet, name, robust=True).text(t))
        for name in ("mtbf", "mttr", "availability")
        if fleet[name] is not None
    ]
    sentences = [t("From {failures:failure|failures} of all origins in {hours:hours}.", **fleet)]
    if risk_exceeded := sum(
        row["risk_holds"] is False and not row["final"] for row in report.verdicts
    ):
        sentences.append(
            t("Verdicts whose stated risk does not hold: {count}.", count=risk_exceeded)
        )
    return Answer(
        question, "indicators", headline, "doubt" if risk_exceeded else "plain", facts, sentences
    )


def _changes(report: Report) -> Answer:
    """Compare the last complete month with the earlier rate, and name new verdicts and alerts."""
    t, question, months = report.t, report.t("What changed?"), report.window.complete_months
    sentences = [recurrence.trend_sentence(report)] if report.fleet else []
    if not (months and report.fleet):
        return Answer(question, "trend", t("No month is complete yet."), sentences=sentences)
    spans = report.rows(
        "FROM indicators WHERE (group_by, origin, month) = ('fleet', 'all', ?) ORDER BY span",
        months[-1],
    )
    in_month, to_date = spans
    headline = t("{month:month}: {failures:failure|failures}.", **in_month)
    if (earlier_hours := to_date["hours"] - in_month["hours"]) > in_month["hours"]:
        expected = in_month["hours"] * (to_date["failures"] - in_month["failures"]) / earlier_hours
        headline = t(
            "{month:month}: {failures:failure|failures}, against {expected} at the earlier rate.",
            expected=t.decimal(expected, 1 if expected < 10 else 0),
            **in_month,
        )
    changed_verdicts = report.rows(
        "SELECT requirement, now.verdict FROM verdicts now JOIN verdicts past USING (requirement) "
        "WHERE now.month IS NULL AND past.month = ? AND now.verdict <> past.verdict "
        "ORDER BY now.rowid",
        months[-2] if len(months) > 1 else None,
    )
    facts: Facts = [
        (t("{requirement}, now", **row), requirements.badge(report, row["verdict"]))
        for row in changed_verdicts[:2]
    ]
    alerts = report.rows(
        "FROM alerts WHERE month >= ? AND kind != 'question' OR kind = 'stale_journal'", months[-1]
    )
    if alerts:
        facts.append((t("Recent alerts"), t.decimal(len(alerts), 0)))
        sentences.insert(0, t.paragraph(from_json(alerts[0]["sentence_parts"])))
    restated = report.rows("SELECT DISTINCT month FROM issued WHERE latest AND changed")
    if restated:
        sentences.insert(
            0, t("Issued summaries whose figures moved: {count}.", count=len(restated))
        )
    headline = headline[0].upper() + headline[1:]
    anchor = "issued" if restated else "alerts" if alerts else "trend"
    tone: Tone = "doubt" if restated or alerts else "plain"
    return Answer(question, anchor, headline, tone, facts, [" ".join(sentences)])


def _weakest(report: Report) -> Answer:
    t, question = report.t, report.t("What is weakest?")
    named = [row for row in components.ranked(report) if row["component"] != "unknown"]
    if not named:
        has_failures = report.fleet.get("failures") != 0
        headline = t("No failure names a component.") if has_failures else t("Nothing has failed.")
        return Answer(question, "components", headline)
    facts: Facts = [
        (row["component"], t("{failures:failure|failures}", **row)) for row in named[:3]
    ]
    costliest = max(named, key=lambda row: row["downtime_hours"] or 0)
    sentence = t("Most downtime: {component}, {downtime_share:percent}.", **costliest)
    headline = t("{component}: {failure_share:percent} of failures.", **named[0])
    sentences = [sentence] if costliest["downtime_hours"] else []
    return Answer(question, "components", headline, facts=facts, sentences=sentences)


def _data_quality(report: Report) -> Answer:
    """Say whether questions are open or warnings call for care, and give the first of them."""
    t, counts = report.t, quality.row_counts(report)
    asked = [row for row in report.questions if not row["answered"]]
    is_behind = any(row["code"] == "records_after_as_of" for row in asked)
    tone: Tone = "doubt"
    if any(row["open_questions"] for row in report.verdicts):
        headline, tone = t("Not yet: open questions could change a verdict."), "bad"
    elif asked:
        headline = t("With care: see the open questions.")
    elif report.warnings:
        headline = t("With care: see the warnings.")
    else:
        headline, tone = t("Yes, as far as the checks can tell."), "good"
    if is_behind:
        headline += " " + t("Records from {day:date} on are left out.", day=report.window.as_of)
    facts: Facts = [
        (t("Rows used"), t("{used:exact} of {read:exact}", **counts)),
        (t("Rejected rows"), t.decimal(counts["rejected"], 0)),
        (t("Open questions"), t.decimal(len(asked), 0)),
    ]
    sentences = [t.word(NOTICES[row["code"]].text) for row in [*asked, *report.warnings][:1]]
    anchor = "questions" if asked else "quality"
    return Answer(t("Can the data be trusted?"), anchor, headline, tone, facts, sentences)
