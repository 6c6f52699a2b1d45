"""Reads the warehouse rows of a document's period: a month and the trial up to it, or all of it."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.report import Report, by_origin

_MAX_COMPONENTS = 8

# A row that stands for several failures, or for a period of several days, says so in its text.
EVENTS = """
    SELECT * REPLACE (start::TIMESTAMP AS start, nullif(concat_ws(', ',
        CASE WHEN count > 1 THEN '×' || count END,
        CASE WHEN epoch(period_end) - epoch(events.start) > 25 * 3600
             THEN events.start::DATE || ' – ' || (period_end - INTERVAL 1 SECOND)::DATE END,
        description
    ), '') AS description)
    FROM (
        FROM events WHERE {}
        ORDER BY start, unit, meter_hours, source_file, source_sheet, source_row LIMIT ?
    ) events
    ORDER BY events.start, unit, meter_hours, source_file, source_sheet, source_row
"""
_FAILURES = EVENTS.format(
    "kind = 'failure' AND events.start >= ?::TIMESTAMPTZ AND events.start < ?::TIMESTAMPTZ"
)
_WEAKEST = f"""
    SELECT to_date.*, in_month.failures AS month_failures
    FROM indicators to_date
    JOIN indicators in_month USING (group_by, group_value, origin, month)
    WHERE (group_by, origin, to_date.span, in_month.span)
            = ('component', 'all', 'to_date', 'month')
        AND to_date.failures > 0
    QUALIFY row_number() OVER (PARTITION BY month ORDER BY to_date.failures DESC, group_value)
        <= {_MAX_COMPONENTS}
    ORDER BY to_date.failures DESC, group_value
"""


@dataclass(frozen=True)
class Period:
    """The rows from the start of the trial to `last_day`, which is included."""

    month: date | None  # None for the whole trial
    last_day: date  # `date.max` if the records have no dates
    to_date: list[Row]  # the fleet's indicators, for all origins and then for each
    verdicts: list[Row]
    rulings: list[Row]
    ruling_effects: list[Row]


@dataclass(frozen=True)
class Month(Period):
    """The rows of one summary."""

    month: date
    first_day: date
    in_month: list[Row]
    past_verdicts: list[Row]  # at every month's end up to this one
    weakest: list[Row]
    failures: list[Row]
    has_more_failures: bool


def whole_trial(report: Report) -> Period:
    last_day = report.window.days[1] if report.window.days else date.max
    effects = report.rows("FROM ruling_effects WHERE span = 'total'")
    return Period(None, last_day, report.totals, report.verdicts, _rulings(report), effects)


def read_months(report: Report, months: Sequence[date], max_failures: int) -> Iterator[Month]:
    """Yield each month's rows, with at most `max_failures` of its failures listed."""
    indicators = report.rows("FROM indicators WHERE group_by = 'fleet' AND month IS NOT NULL")
    verdicts, weakest = report.rows("FROM verdicts WHERE month IS NOT NULL"), report.rows(_WEAKEST)
    rulings, effects = _rulings(report), report.rows("FROM ruling_effects WHERE span = 'to_date'")

    def matching(rows: list[Row], **wanted: object) -> list[Row]:
        return [row for row in rows if all(row[key] == wanted[key] for key in wanted)]

    for month in months:
        first = max(month, report.window.start or month)
        last = month.replace(day=monthrange(month.year, month.month)[1])
        failures = report.rows(_FAILURES, first, last + timedelta(days=1), max_failures + 1)
        yield Month(
            month=month,
            last_day=last,
            to_date=by_origin(matching(indicators, month=month, span="to_date")),
            verdicts=matching(verdicts, month=month),
            rulings=[row for row in rulings if not row["start"] or row["start"].date() <= last],
            ruling_effects=matching(effects, month=month),
            first_day=first,
            in_month=by_origin(matching(indicators, month=month, span="month")),
            past_verdicts=[row for row in verdicts if row["month"] <= month],
            weakest=matching(weakest, month=month),
            failures=failures[:max_failures],
            has_more_failures=len(failures) > max_failures,
        )


def _rulings(report: Report) -> list[Row]:
    """Every one, since a signed document may not leave any out."""
    return report.rows(EVENTS.format("NOT chargeable"), None)
