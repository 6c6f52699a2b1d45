"""What a sheet's rows show when they are followed unit by unit through time."""

import polars as pl

from fieldrel.ingest.columns import keyword_roles, name_roles
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.columns.moment_roles import START
from fieldrel.ingest.columns.profile import rough_dates
from fieldrel.ingest.columns.words import FIRM, LIKELY, word_weight
from fieldrel.ingest.values.numbers import ANY_STYLE, read_durations
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.study.inputs import HOURS_IN

_LONGEST_HEAD = 5000  # rows
_MOSTLY = 0.7
_FEWEST_UNITS_OF_A_DAY = 20


def _series(mapping: ColumnMapping, evidence: Evidence, role: str = "") -> pl.DataFrame:
    """The first rows in each unit's order, with the days and the amount since the one before.

    The sample of a long sheet would not do, since it leaves out the rows in between.
    """
    sheet = evidence.sheet.take(evidence.sheet.is_record.arg_true().head(_LONGEST_HEAD))
    header = mapping.header("at")
    days = rough_dates(sheet.column(header)).cast(pl.Int64)
    if evidence.profile(header).are_days_of_month or not days.count():
        days = sheet.column(header).str.extract(r"^(\d+)").cast(pl.Int64)
    rows = pl.DataFrame(
        {"unit": sheet.column(mapping.header("unit")).forward_fill(), "day": days.forward_fill()}
    )
    if role:
        rows = rows.with_columns(
            amount=read_durations(sheet.column(mapping.header(role)), ANY_STYLE, 1)
        )
    rows = rows.drop_nulls(rows.columns[1:]).sort("day", maintain_order=True)
    return rows.with_columns(pl.exclude("unit").diff().over("unit").name.suffix("_step"))


def is_regular(mapping: ColumnMapping, evidence: Evidence) -> bool:
    """Whether each unit has a row for about every working day, week or month."""
    steps = _series(mapping, evidence)["day_step"].drop_nulls()
    steps = steps.filter(steps > 0)
    usual = (steps <= 3, steps.is_between(6, 8), steps.is_between(27, 32))
    return len(steps) > 1 and any(is_usual.sum() >= _MOSTLY * len(steps) for is_usual in usual)


def is_one_day(mapping: ColumnMapping, evidence: Evidence) -> bool:
    """Whether many units have about one row each, all of one date, as in a daily file."""
    units, dates = (evidence.profile(mapping.header(role)) for role in ("unit", "at"))
    has_many = len(units.distinct) >= max(_FEWEST_UNITS_OF_A_DAY, 0.9 * len(units.values))
    return has_many and len(dates.distinct) == 1


def only_rises(mapping: ColumnMapping, evidence: Evidence, role: str) -> bool:
    """Whether amounts behave as a meter's readings do, and not as the hours of single periods.

    A few months' hours may rise by chance. Then they also fit their periods, and rise slowly.
    """
    rows = _series(mapping, evidence, role)
    steps, amounts = rows["amount_step"].drop_nulls(), rows["amount"]
    if steps.is_empty() or (steps < 0).sum() > 0.2 * len(steps) or not (steps > 0).any():
        return False
    in_unit = HOURS_IN[evidence.sheet.units.get(mapping.header(role)) or "hours"]
    later = rows.drop_nulls("day_step")
    overfills = (
        later["amount"] * in_unit > 24 * later["day_step"].clip(1) + 24
    ).sum() >= 0.3 * len(steps)
    rises_always = (steps >= 0).all() and (steps > 0).sum() >= 0.8 * len(steps)
    rises_fast = steps.sum() >= 0.25 * float(
        amounts.filter(rows["amount_step"].is_not_null()).sum()
    )
    return overfills or (rises_always and (rises_fast or len(steps) >= 4 * rows["unit"].n_unique()))


def tells_of_events(mapping: ColumnMapping, evidence: Evidence, *, is_named: bool) -> bool:
    """Whether most rows date a failure or, unless the hours are named as running, describe one."""
    for header in evidence.sheet.headers:
        profile = evidence.profile(header)
        if profile.filled_share < _MOSTLY or header == mapping.header("failures"):
            continue
        if (
            topics(header) & {"failure", "outage"}
            and header in evidence.date_headers
            and evidence.clue(START, header)
        ):
            return True
        is_about_faults = (
            profile.are_words
            and profile.fault_share > _MOSTLY
            and (
                word_weight(header, "component") >= FIRM
                or (word_weight(header, "description") >= LIKELY and "failure" in topics(header))
                or (not is_named and any(evidence.clue(role, header) for role in _OF_EVENTS))
            )
        )
        if is_about_faults and header not in mapping.used:
            return True
    return False


_OF_EVENTS = (
    keyword_roles.KIND,
    keyword_roles.ORIGIN,
    name_roles.DESCRIPTION,
    name_roles.NARRATIVE,
)
