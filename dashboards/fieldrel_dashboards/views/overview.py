"""The dashboard's first view, which gives short answers to five questions."""

from fieldrel.messages import from_json
from fieldrel.quality.notices import NOTICES
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Answer, Cell, Link, Tone
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report, failures_href
from fieldrel_dashboards.page.requirements import (
    badge,
    cells_of,
    decision,
    requirements_table,
    worst_first,
)
from fieldrel_dashboards.views.components import attention
from fieldrel_dashboards.views.data import quality
from fieldrel_dashboards.views.data.view import trust_sentence
from fieldrel_dashboards.views.requirements import rulings, verdicts
from fieldrel_dashboards.views.trends import recurrence

_MAX_REQUIREMENTS = 8
_MAX_COMPONENTS = 3

Facts = list[tuple[Cell, Cell]]


def answers(report: Report) -> list[Answer]:
    return [ask(report) for ask in (_requirements, _weakest, _certainty, _changes, _data_quality)]


def _requirements(report: Report) -> Answer:
    """Give the decision and the table of requirements, worst first."""
    t, question = report.t, report.t("Are the requirements met?")
    headline, tone = decision(t, report.verdicts)
    if not report.verdicts:
        sentence = t("Add a `[[requirement]]` to study.toml.")
        return Answer(question, "requirements", headline, sentences=[sentence])
    listed = worst_first(report.verdicts)[:_MAX_REQUIREMENTS]
    table = requirements_table(t, listed, [verdicts.anchor(report, row) for row in listed])
    rest = len(report.verdicts) - len(listed)
    sentences = [t("{count} more are under Requirements.", count=rest)] if rest else []
    return Answer(question, "requirements", headline, tone, [], sentences, table)


def _certainty(report: Report) -> Answer:
    """Lead with a bound that a verdict uses. Only a study without one gives an interval here."""
    t, fleet, question = report.t, report.fleet, report.t("How sure are we?")
    bounded = [
        row
        for row in worst_first(report.verdicts)
        if (row["rule"] in ("bound", "anytime") and None not in (row["lower"], row["upper"]))
        or (
            (row["rule"], row["indicator"], row["failures"]) == ("bound", "mtbf", 0)
            and row["lower"]
        )
    ]
    if not fleet.get("hours"):
        return _certainty_of_lives(report, question, bounded)
    figures = {
        name: report.estimate(fleet, name)
        for name in ("mtbf", "mttr", "availability")
        if fleet[name] is not None
    }
    facts: Facts = [
        (
            t("{figure}, whole fleet", figure=report.figure_name(name)),
            figure.point(t) if report.verdicts else figure.text(t),
        )
        for name, figure in figures.items()
    ]
    sentences = [t("From {failures:failure|failures} of all origins in {hours:hours}.", **fleet)]
    risk_exceeded = [
        row["requirement"]
        for row in report.verdicts
        if row["risk_holds"] is False and not row["final"]
    ]
    if risk_exceeded:
        names = "; ".join(risk_exceeded)
        sentences.append(t("The stated confidence may not hold for: {names}.", names=names))
    headline = _verdict_bound(report, bounded) or _mtbf_sentence(report)
    tone: Tone = "doubt" if risk_exceeded else "plain"
    return Answer(question, "indicators", headline, tone, facts, [" ".join(sentences)])


def _verdict_bound(report: Report, bounded: list[Row]) -> str:
    """State the bound of the worst MTBF verdict, or else of the worst verdict, or nothing."""
    if not bounded:
        return ""
    lead = min(bounded, key=lambda row: row["indicator"] != "mtbf")
    return report.t(
        "{requirement}: {bound}, with {confidence:percent} confidence.",
        bound=cells_of(report.t, lead).bound_used,
        **lead,
    )


def _mtbf_sentence(report: Report) -> str:
    t, mtbf = report.t, report.estimate(report.fleet, "mtbf")
    if mtbf.upper is None:
        # The two-sided lower bound leaves half the risk below it.
        return t(
            "No failures: MTBF is at least {lower}\u00a0h, with {confidence:percent} confidence.",
            lower=mtbf.lower_text(t),
            confidence=(1 + report.confidence) / 2,
        )
    return t(
        "The {confidence:percent} interval of the fleet's MTBF is {bounds}\u00a0h.",
        bounds=mtbf.bounds(t),
        confidence=report.confidence,
    )


def _certainty_of_lives(report: Report, question: str, bounded: list[Row]) -> Answer:
    """Answer for a study without operating hours, from its B10 life."""
    t = report.t
    life = report.row("FROM fits WHERE group_by = 'fleet' AND variable = 'life' AND selected")
    b10 = Estimate.of(life, "b10").as_time() if life else None
    if headline := _verdict_bound(report, bounded):
        return Answer(question, "requirements", headline)
    if not b10 or (b10.lower is None and b10.upper is None):
        return Answer(question, "data", t("There is too little to estimate from."), "doubt")
    headline = t(
        "The {confidence:percent} interval of the B10 life is {bounds}\u00a0h.",
        bounds=b10.bounds(t),
        confidence=report.confidence,
    )
    mean = (t("Mean life, h"), Estimate.of(life, "mean").as_time().text(t))
    return Answer(question, "lives", headline, facts=[mean])


def _changes(report: Report) -> Answer:
    """Compare the last complete month with the earlier rate, and name new verdicts and alerts."""
    t, question, months = report.t, report.t("What changed?"), report.window.complete_months
    sentences = [recurrence.trend_sentence(report)] if report.fleet else []
    if not (months and report.fleet):
        return Answer(question, "trends", t("No month is complete yet."), sentences=sentences)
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
        "SELECT now.*, past.verdict AS past_verdict "
        "FROM verdicts now JOIN verdicts past USING (requirement) "
        "WHERE now.month IS NULL AND past.month = ? AND now.verdict <> past.verdict "
        "ORDER BY now.rowid",
        months[-2] if len(months) > 1 else None,
    )
    facts: Facts = [
        (
            t(
                "{requirement}: was “{past}”, and is now",
                past=report.word(words.VERDICTS, row["past_verdict"]),
                **row,
            ),
            badge(t, row),
        )
        for row in changed_verdicts[:2]
    ]
    if in_month["failures"]:
        link = Link(t("The month's failures"), failures_href(month=f"{months[-1]:%Y-%m}"))
        facts.append((link, t("{failures:exact}", **in_month)))
    alerts = report.rows(
        "FROM alerts WHERE month >= ? AND kind != 'question' OR kind = 'stale_journal'", months[-1]
    )
    if alerts:
        facts.append((Link(t("Recent alerts"), "#alerts"), t.decimal(len(alerts), 0)))
        sentences.insert(0, t.paragraph(from_json(alerts[0]["sentence_parts"])))
    if restated := report.rows("SELECT DISTINCT month FROM issued WHERE latest AND changed"):
        link = Link(t("Issued documents whose figures moved"), "#issued")
        facts.insert(0, (link, t.decimal(len(restated), 0)))
    headline = headline[0].upper() + headline[1:]
    if restated:
        sentences.insert(0, headline)
        headline = t("An issued document no longer agrees with the records.")
    tone: Tone = "doubt" if restated or alerts else "plain"
    return Answer(question, "trends", headline, tone, facts, [" ".join(sentences)])


def _weakest(report: Report) -> Answer:
    t, components = report.t, attention.ranked(report)
    headline, tone = attention.answer(report, components)
    facts: Facts = [
        (each.link, t("{failures:failure|failures}", **each.row))
        for each in components[:_MAX_COMPONENTS]
    ]
    sentences = attention.next_sentences(report, components)
    return Answer(t("What do we fix first?"), "components", headline, tone, facts, sentences)


def _data_quality(report: Report) -> Answer:
    """Say whether questions are open or warnings call for care, and give the first of them."""
    t, counts = report.t, quality.row_counts(report)
    asked = [row for row in report.questions if not row["answered"]]
    headline, tone = trust_sentence(report)
    left_out = counts["read"] - counts["used"]
    facts: Facts = [
        (t("Rows used"), t("{used:exact} of {read:exact}", **counts)),
        (_linked(t("Rows left out"), "#left-out", left_out), t.decimal(left_out, 0)),
        (_linked(t("Open questions"), "#questions", len(asked)), t.decimal(len(asked), 0)),
    ]
    if ruled := rulings.ruled_count(report):
        facts.insert(
            2, (Link(t("Failures that are not chargeable"), "#rulings"), t.decimal(ruled, 0))
        )
    sentences = [t.word(NOTICES[row["code"]].text) for row in [*asked, *report.warnings][:1]]
    return Answer(t("Can the data be trusted?"), "data", headline, tone, facts, sentences)


def _linked(text: str, href: str, count: int) -> Cell:
    return Link(text, href) if count else text
