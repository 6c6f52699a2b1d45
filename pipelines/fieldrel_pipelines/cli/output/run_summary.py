"""What a run prints when it ends."""

from dataclasses import dataclass
from datetime import date

from fieldrel.messages import ENGLISH as t
from fieldrel.study.study import Study
from fieldrel.warehouse.reader import Row, open_warehouse
from fieldrel_dashboards.reports import DASHBOARD, REJECTED
from fieldrel_dashboards.views.documents.issued import changed_verdicts
from fieldrel_dashboards.views.requirements.rulings import ruling_sentences
from fieldrel_dashboards.written_documents import why_trial_is_open
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.output.quality import fates_sentence
from fieldrel_pipelines.cli.output.questions import print_questions
from fieldrel_pipelines.cli.output.requirements import print_requirements


@dataclass(frozen=True)
class RunSummary:
    study: Study
    days: tuple[date, date] | None
    sources: list[Row]
    fleet: Row
    has_waiting_times: bool
    lives: list[Row]
    verdicts: list[Row]
    warnings: list[Row]
    questions: list[Row]
    restated: list[Row]
    changed_verdicts: list[str]
    has_ended: bool  # whether the final act is more than a draft
    rulings: list[str]

    @property
    def rejected_rows(self) -> int:
        return sum(source["rows_rejected"] for source in self.sources)

    @property
    def files(self) -> dict[str, str]:
        """The results to point to, by label, as paths within the output folder."""
        study = self.study
        paths = {
            "Rejected rows": study.reports / REJECTED if self.rejected_rows else None,
            "Final act": study.reports / "final.html" if self.has_ended else None,
            "Warehouse": study.warehouse,
            "Report": study.reports / DASHBOARD,
        }
        return {label: str(path.relative_to(study.out)) for label, path in paths.items() if path}

    def print(self) -> None:
        period = f": {self.days[0]} to {self.days[1]}, both included" if self.days else ""
        terminal.line(self.study.settings.name + period, "bold")
        for sentence in self.changed_verdicts:
            terminal.line(sentence, "bold red")
        print_requirements(self.verdicts)
        terminal.line(fates_sentence(self.sources))
        if self.fleet:
            self._print_indicators()
        if self.rulings:
            terminal.line(" ".join(self.rulings), "yellow")
        for life in self.lives:
            terminal.line(
                t(
                    "Lives: {n:exact}, {failures:exact} failed. Best fit: {family}. {finding}",
                    **life,
                )
            )
        terminal.line()
        print_questions(self.questions, self.verdicts, self.warnings)
        if self.restated:
            months = ", ".join(
                f"{row['month']:%Y-%m}" if row["month"] else "the final act"
                for row in self.restated
            )
            terminal.line(f"Warning: figures have changed since the issue of {months}.", "yellow")

    def _print_indicators(self) -> None:
        fleet = self.fleet
        terminal.line(
            t(
                "{units:unit|units}, {hours:full} operating hours ({hours_basis}), "
                "{failures:failure|failures}.",
                **fleet,
            )
        )
        names = {
            "mtbf": "MTBF, h",
            "mttr": "MTTR, h" if self.has_waiting_times else "MTTR including waiting, h",
            "availability": "Availability",
        }

        def between(name: str) -> str:
            lower, upper = fleet[f"{name}_lower"], fleet[f"{name}_upper"]
            if upper is None:
                return t("{lower:full}" if lower is None else "{lower:full} or more", lower=lower)
            return t("{lower:full} to {upper:full}", lower=lower, upper=upper)

        terminal.line()
        terminal.table(
            [
                "Whole fleet",
                "Estimate",
                t("Classical {confidence:percent} interval", **fleet),
                t("Robust {confidence:percent} interval", **fleet),
            ],
            [
                (
                    label,
                    t("{value:full}", value=fleet[name]),
                    between(name),
                    between(f"{name}_robust"),
                )
                for name, label in names.items()
            ],
        )
        if fleet["reason"]:
            terminal.line(fleet["reason"])


def read_summary(study: Study) -> RunSummary:
    with open_warehouse(study.warehouse) as published:
        return RunSummary(
            study,
            published.window.days,
            published.rows("FROM sources"),
            published.row(
                "FROM indicators WHERE (group_by, origin, span) = ('fleet', 'all', 'total')"
            ),
            published.has_waiting_times,
            published.rows("FROM fits WHERE group_by = 'fleet' AND variable = 'life' AND selected"),
            published.rows("FROM verdicts WHERE month IS NULL"),
            published.rows("FROM notices WHERE level = 'warning'"),
            published.rows("FROM questions"),
            published.rows(
                "SELECT DISTINCT month FROM issued WHERE latest AND changed ORDER BY month"
            ),
            changed_verdicts(published, t),
            bool(study.settings.requirement) and not why_trial_is_open(published),
            ruling_sentences(published, t),
        )
