"""Gives every page the same view of the warehouse, and the same names for what is in it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from urllib.parse import urlencode

from fieldrel.messages import Writer, from_json
from fieldrel.warehouse.reader import Row, Warehouse
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_dashboards.page.estimates import Estimate

# With fewer failures than this, a chart of their distribution or course shows only chance.
FEWEST_CHARTED_FAILURES = 10


@dataclass(frozen=True)
class Report(Warehouse):
    """A warehouse reader that also knows the study's language and the rows that pages share."""

    @cached_property
    def t(self) -> Writer:
        """The writer that translates templates and formats their values."""
        return writer_for(self.settings["language"])

    @cached_property
    def confidence(self) -> float:
        return float(self.settings["confidence"])

    @cached_property
    def totals(self) -> list[Row]:
        """The fleet's indicators: for all origins, then for each that has failures."""
        return by_origin(self.rows("FROM indicators WHERE group_by = 'fleet' AND span = 'total'"))

    @property
    def fleet(self) -> Row:
        """The fleet's indicators for all origins, or nothing in a study of life tables alone."""
        return self.totals[0] if self.totals else {}

    @property
    def has_enough_failures(self) -> bool:
        """Whether the fleet has enough failures for charts that divide them further."""
        return self.fleet.get("failures", 0) >= FEWEST_CHARTED_FAILURES

    def estimate(self, indicators: Row, name: str) -> Estimate:
        """Read an indicator with its robust interval, written `as_judged`."""
        return self.as_judged(name, Estimate.of(indicators, name, robust=True))

    def as_judged(self, indicator: str, found: Estimate) -> Estimate:
        """Write a figure that a requirement judges as in that verdict, so that it is one figure."""
        return replace(found, shown=self._judged.get((indicator, f"{found.value or 0:.9g}")))

    @cached_property
    def _judged(self) -> dict[tuple[str, str], float]:
        """How the verdicts round each of their estimates, by indicator and value."""
        judged = self.rows(
            "SELECT indicator, estimate, table_parts FROM verdicts WHERE estimate > 0"
        )
        return {
            (row["indicator"], f"{row['estimate']:.9g}"): observed.values["value"]
            for row in judged
            for observed in from_json(row["table_parts"])[2:3]
        }

    @cached_property
    def verdicts(self) -> list[Row]:
        """Each requirement's current verdict, without those of past months."""
        return self.rows("FROM verdicts WHERE month IS NULL")

    @cached_property
    def questions(self) -> list[Row]:
        return self.rows("FROM questions")

    @cached_property
    def notices(self) -> list[Row]:
        """Those that are not shown as questions, warnings first."""
        return self.rows(
            "FROM notices WHERE code NOT IN (SELECT code FROM questions) ORDER BY rowid"
        )

    @property
    def warnings(self) -> list[Row]:
        return [notice for notice in self.notices if notice["level"] == "warning"]

    def word(self, names: Mapping[str, str], code: str) -> str:
        """Translate a code through a table of `words`. Any other is the user's text, and stays."""
        return self.t.word(names[code]) if code in names else code

    def figure_name(self, column: str) -> str:
        """Return an indicator's label, which says if the MTTR includes waiting."""
        if column == "mttr" and not self.has_waiting_times:
            return self.t("MTTR including waiting, h")
        return self.word(words.FIGURES, column)

    @property
    def downtime_title(self) -> str:
        """Downtime's label. It names the waiting, where the MTTR beside it leaves that out."""
        t = self.t
        return t("Downtime with waiting, h") if self.has_waiting_times else t("Downtime, h")

    def group_name(self, value: str | None) -> str:
        return self.t("not stated") if value in (None, "unknown") else str(value)

    def group_label(self, row: Row) -> str:
        if row["group_by"] == "fleet":
            return self.t("Whole fleet")
        grouping = self.word(words.GROUPINGS, row["group_by"])
        return f"{grouping}: {self.group_name(row['group_value'])}"

    def hours_source(self, indicators: Row) -> str:
        """Say where the operating hours come from: usage log, meters or calendar."""
        bases = (indicators["hours_basis"] or "").split(", ")
        return ", ".join(self.word(words.HOURS_BASES, basis) for basis in bases)


def by_origin(indicators: list[Row]) -> list[Row]:
    """Keep the row for all origins and those of origins with failures, in the usual order."""
    shown = (row for row in indicators if row["origin"] == "all" or row["failures"])
    return sorted(shown, key=lambda row: list(words.ORIGINS).index(row["origin"]))


def names_origins(indicators: list[Row]) -> bool:
    """Whether rows `by_origin` say more than their first, which is for all origins."""
    return any(row["origin"] != "unknown" for row in indicators[1:])


def failures_href(**chosen: object) -> str:
    """Return the address of the list of failures, narrowed to a unit, component, month or so on."""
    return "#failures?" + urlencode({key: value or "unknown" for key, value in chosen.items()})


def interval_label(t: Writer, confidence: float) -> str:
    """Name two-sided bounds. The word "bound" alone is kept for the one that a verdict uses."""
    return t("{confidence:percent} interval", confidence=confidence)


def interval_footnote(t: Writer, confidence: float) -> str:
    return t(
        "In brackets: {confidence:percent} confidence intervals. An interval limits a figure on "
        "both sides, so it reaches further than the one-sided bound that a verdict uses. It is too "
        "narrow if bad months come in long spells.",
        confidence=confidence,
    )


def column(rows: list[Row], name: str) -> list[float | None]:
    return [row[name] for row in rows]


def source_location(t: Writer, row: Row) -> str:
    """Write the file, sheet and row that a record came from."""
    if row["source_file"] is None:
        return ""
    file = ", ".join(filter(None, (row["source_file"], row["source_sheet"])))
    return t("{file}, row {row}", file=file, row=row["source_row"])
