"""The part on issued figures that the records no longer give."""

from datetime import date

from fieldrel_dashboards.documents.content import Part
from fieldrel_dashboards.documents.period import Period
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.documents.issued import changes


def changes_part(report: Report, period: Period) -> Part:
    blocks = changes(report, period.month or date.max)
    return Part("issued", report.t("Changes since issue"), blocks, is_about_period=False)
