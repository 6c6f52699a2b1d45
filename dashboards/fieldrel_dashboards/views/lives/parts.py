"""The section on the lives of parts that are renewed: which of them wear out."""

from fieldrel.messages import from_json
from fieldrel_dashboards.page.content import Block, Choice, Note, Section
from fieldrel_dashboards.page.report import Report
from fieldrel_dashboards.views.lives.distribution import Distribution

_MOST_COMPONENTS = 25
_COMPONENTS = f"""
    SELECT renewals.* FROM renewals
    LEFT JOIN fits ON (variable, group_value, family) = ('part_life', component, 'weibull')
    ORDER BY hazard_trend IS DISTINCT FROM 'rising', renewals.failures DESC NULLS LAST, component
    LIMIT {_MOST_COMPONENTS}
"""


def section(report: Report) -> Section:
    """Show each renewed component, those that wear out first."""
    t, answers = report.t, []
    options: list[tuple[str, list[Block]]] = []
    for row in report.rows(_COMPONENTS):
        fits, *curves = (
            report.rows(
                f"FROM {table} WHERE variable = 'part_life' AND group_value = ?", row["component"]
            )
            for table in ("fits", "life_curves", "probability_points", "life_table")
        )
        counts, distribution = (
            t.paragraph(from_json(row["reason_parts"])),
            Distribution(t, "life", fits, *curves),
        )
        shown = distribution.blocks() if row["failures"] else []
        options.append((row["component"], [*shown, Note(counts)]))
        answers.append(f"{row['component']}. {(shown and distribution.headline()) or counts}")
    blocks = (
        [Choice(t("Component"), options)] if options[1:] else [b for _, own in options for b in own]
    )
    needs = t("They need planned replacements, or `renewed_by` under a `[[component]]`.")
    return Section("part-lives", t("Lives of parts"), blocks, needs, next(iter(answers), ""))
