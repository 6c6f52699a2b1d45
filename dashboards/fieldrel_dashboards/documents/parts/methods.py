"""The part that explains how a document's figures were found, for the person who signs it."""

from fieldrel_dashboards.documents.content import Part
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.page.content import Note
from fieldrel_dashboards.page.report import Report


def methods_part(report: Report, period: Period) -> Part:
    return Part("methods", report.t("Methods and assumptions"), method_notes(report, period))


def method_notes(report: Report, period: Period) -> list[Note]:
    """Return three paragraphs: on the operating hours, the indicators and the bounds."""
    t = report.t
    if not period.to_date:
        return []
    fleet = period.to_date[0]
    hours = [
        t("Hours come from: {source}.", source=report.hours_source(fleet)),
        t("Months begin at midnight in the time zone {timezone}.", **report.meta),
        t("A failure during another outage extends it and is not counted again."),
    ]
    if "calendar" in (fleet["hours_basis"] or ""):
        hours.insert(
            1,
            t(
                "Calendar hours are time in service less downtime, times a duty of {duty:exact}.",
                **report.settings,
            ),
        )
    figures = [t("MTBF is operating hours over counted failures.")]
    if fleet["mttr"] is not None:
        figures += [
            t("MTTR is repair hours over completed repairs."),
            t(
                "Availability is operating hours over those plus repair hours; serviceability "
                "adds waiting to the divisor, and utilisation maintenance too."
            ),
        ]
        if not report.has_waiting_times:
            figures.append(t("The journal does not record waiting, so it counts as repair."))
    if fleet["unknown_repairs"]:
        figures.append(
            t("Repairs of unknown length, taken at the MTTR: {unknown_repairs:exact}.", **fleet)
        )
    bounds = [
        t(
            "Intervals are those for a constant failure rate (χ² and F), widened for unlike units, "
            "uneven months and long repairs. Verdicts use one-sided bounds at "
            "{confidence:percent}, or their plan.",
            **fleet,
        )
    ]
    if fleet["dispersion"] is not None:
        bounds.append(
            t("The units' dispersion is {dispersion:number}; alike units give about 1.", **fleet)
        )
    version = t("Made by fieldrel {fieldrel_version}.", **report.meta)
    return [Note(" ".join(part)) for part in (hours, figures, [*bounds, version])]
