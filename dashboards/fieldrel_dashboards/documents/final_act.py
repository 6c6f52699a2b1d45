"""The final act of a trial: what was found, what is proposed, and the commission's signatures."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import BlankLines, Block, Document, Paragraph, Part
from fieldrel_dashboards.documents.parts import indicators, signing
from fieldrel_dashboards.documents.parts.changes import changes_part
from fieldrel_dashboards.documents.parts.forecasts import forecast_parts
from fieldrel_dashboards.documents.parts.inputs import inputs_part
from fieldrel_dashboards.documents.parts.methods import methods_part
from fieldrel_dashboards.documents.parts.questions import questions_part
from fieldrel_dashboards.documents.parts.requirements import reasons_part, verdicts_part
from fieldrel_dashboards.documents.parts.rulings import rulings_part, rulings_sentence
from fieldrel_dashboards.documents.period import Period, whole_trial
from fieldrel_dashboards.documents.proposal import proposal
from fieldrel_dashboards.page.content import Note, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.documents.issued import issued_revisions, since_issue
from fieldrel_dashboards.views.requirements import further_indicators
from fieldrel_dashboards.written_documents import why_trial_is_open

_MAX_GROUPS = 20
_CONCLUSION_LINES = 6
_BLANK_COMMISSION = ("", "", "")
_COMPONENTS = """
    SELECT indicators.*, failure_share, weakest.downtime_hours
    FROM weakest JOIN indicators ON group_value = component
    WHERE (group_by, origin, span) = ('component', 'all', 'total') AND weakest.failures > 0
    ORDER BY failure_rank, component
"""


def final_act(report: Report, status: Sequence[Note] = ()) -> Document:
    """Describe the act. While the trial is open, it is marked as a draft."""
    t, trial, why_open = report.t, whole_trial(report), why_trial_is_open(report)
    proposed: list[Block] = [*proposal(t, trial.verdicts, report.rows("FROM rework"))]
    if trial.rulings:
        proposed.append(Paragraph(rulings_sentence(report, trial)))
    if why_open:
        draft = t("Draft, not to be signed. {why}", why=t.paragraph([why_open]))
        status = [*status, Note(draft, "doubt")]
        proposed.insert(0, Paragraph(t("If the trial ended with these records, it would be:")))
    parts = [
        Part("figures", t("Object and extent of the trial"), [_extent(report)]),
        verdicts_part(report, trial),
        Part("proposal", t("Proposal to the commission"), proposed),
        reasons_part(report, trial),
        Part("indicators", t("Indicators"), _indicators(report, trial)),
        *forecast_parts(report),
        Part("components", t("Failures by component and class"), _failures(report)),
        rulings_part(report, trial),
        questions_part(report, trial),
        Part("summaries", t("Summaries issued"), _summaries(report)),
        changes_part(report, trial),
        methods_part(report, trial),
        inputs_part(report),
        Part("conclusions", t("The commission's conclusions"), _conclusions(report)),
    ]
    shown = enumerate((part for part in parts if part.blocks), 1)
    days = report.window.days
    return Document(
        signing.report_settings(report).organisation or "",
        signing.numbered(report, t("Final act of the trial operation"), None),
        report.meta["name"],
        t("{first:date} to {last:date}, both included", first=days[0], last=days[1])
        if days
        else "",
        [replace(part, number=number) for number, part in shown],
        status,
        t("DRAFT") if why_open else "",
    )


def _extent(report: Report) -> Table:
    t, fleet = report.t, report.fleet
    rows = []
    if planned_end := report.settings["planned_end"]:
        rows.append([t("Planned end"), t("{day:date}", day=planned_end)])
    if fleet:
        rows += [
            [report.figure_name(name), indicators.figure_text(report, fleet, name)]
            for name in indicators.COUNTS
        ]
    apart = report.row(
        "SELECT (SELECT sum(storage_hours) FROM exposure) AS storage_hours, "
        "sum(count) FILTER (in_storage AND chargeable) AS in_storage, "
        "sum(count) FILTER (NOT chargeable) AS ruled, "
        "sum(count) FILTER (kind = 'damage') AS damage, "
        "(SELECT sum(count) FROM life WHERE unit IS NULL) AS lives FROM events"
    )
    labels = {
        "ruled": t("Failures ruled not chargeable, counted apart"),
        "damage": t("Cases of damage, counted apart"),
        "storage_hours": t("Hours in storage, counted apart"),
        "in_storage": t("Failures in storage, counted apart"),
        "lives": t("Lives on record"),
    }
    rows += [[label, t.decimal(apart[name], 0)] for name, label in labels.items() if apart[name]]
    headers = [t("Object"), signing.report_settings(report).object or report.meta["name"]]
    return Table("", headers, rows, (0, 1))


def _indicators(report: Report, trial: Period) -> list[Block]:
    t = report.t
    if not report.fleet:
        return []
    spans = {t("Whole fleet, all origins"): report.fleet}
    table = indicators.figures_table(
        report, spans, indicators.ALL_FIGURES[len(indicators.COUNTS) :]
    )
    by_origin = indicators.by_origin(report, trial, t("By origin"))
    further = [b for b in further_indicators.section(report).blocks if isinstance(b, Table)]
    tables = [table, *by_origin, *further]
    # They share one footnote, on the intervals.
    return [*(replace(each, footnote="") for each in tables[:-1]), tables[-1]]


def _failures(report: Report) -> list[Block]:
    t, components = report.t, report.rows(_COMPONENTS)
    blocks: list[Block] = []
    if any(row["group_value"] != "unknown" for row in components):
        rows = [
            [
                report.group_name(row["group_value"]),
                t("{failures:exact}", **row),
                t("{failure_share:percent}", **row),
                t("{downtime_hours:number}", **row),
                report.estimate(row, "mtbf").text(t),
            ]
            for row in components[:_MAX_GROUPS]
        ]
        headers = [t("Component"), t("Failures"), t("Share"), report.downtime_title, t("MTBF, h")]
        blocks.append(Table("", headers, rows, footnote=_rest(report, components, "weakest")))
    classes = report.rows(
        "FROM failure_classes WHERE failures > 0 ORDER BY class, failures DESC, value"
    )
    for name, group in groupby(classes, lambda row: row["class"]):
        values = list(group)
        rows = [
            [
                report.group_name(row["value"]),
                t("{failures:exact}", **row),
                t("{share:percent}", **row),
                Estimate.of(row, "mtbf").text(t),
            ]
            for row in values[:_MAX_GROUPS]
        ]
        headers = [name, t("Failures"), t("Share"), t("MTBF, h")]
        method = t("Intervals are classical, at {confidence:percent}.", **values[0])
        footnote = f"{method} {_rest(report, values, 'failure_classes')}".strip()
        blocks.append(Table("", headers, rows, footnote=footnote))
    return blocks


def _rest(report: Report, rows: Sequence[Row], table: str) -> str:
    rest = report.t("The rest are in the warehouse's table `{table}`.", table=table)
    return rest if rows[_MAX_GROUPS:] else ""


def _summaries(report: Report) -> list[Block]:
    t = report.t
    rows = [
        [
            t("{month:month}", **row),
            str(row["revision"]),
            t("{day:date}", **row),
            since_issue(t, row),
        ]
        for row in issued_revisions(report)
        if row["month"] and row["latest"]
    ]
    if not rows:
        return [Paragraph(t("No monthly summary has been issued."))]
    return [Table("", [t("Month"), t("Revision"), t("Issued on"), t("Since then")], rows, range(4))]


def _conclusions(report: Report) -> list[Block]:
    t, settings = report.t, signing.report_settings(report)
    chair, *members = settings.commission or _BLANK_COMMISSION
    signers = [(t("Chair"), chair), *((t("Member"), name) for name in members)]
    if settings.prepared_by:
        signers.insert(0, (t("Prepared by"), settings.prepared_by))
    written: list[Block] = [Paragraph(text) for text in settings.conclusions or []]
    return [*(written or [BlankLines(_CONCLUSION_LINES)]), signing.signatures(report, signers)]
