"""The roles of dates, periods and times of day, with the values that show them."""

import polars as pl

from fieldrel.ingest.columns.evidence import ALLOW, ENOUGH, SHOW, SUGGEST, Column, Role, Support
from fieldrel.ingest.columns.words import LIKELY, word_weight
from fieldrel.ingest.vocabulary.topics import topics


def _holds_dates(column: Column) -> bool:
    has_origin = column.evidence.source.time.since and column.profile.are_numbers
    may_be_duration = word_weight(column.header, "downtime_hours") >= LIKELY
    is_dated = column.header in column.evidence.date_headers
    return is_dated or bool(
        column.words >= LIKELY
        and (column.profile.are_dates or (has_origin and not may_be_duration))
    )


def _moment(column: Column) -> Support | None:
    """Of dates that nothing tells apart, the leftmost is the likeliest start."""
    if not _holds_dates(column):
        return None
    dates = column.evidence.date_headers
    is_first = dates[:1] in ([], [column.header])
    weight = SHOW + 0.01 * (is_first and column.words < LIKELY) + _despite_words(column)
    return Support(weight, is_proof=len(dates) == 1 and column.words >= 0)


def _despite_words(column: Column) -> float:
    """Times of day show an event's start or end, even under words such as "withdrawn"."""
    return max(-column.words, 0) if column.profile.have_times else 0.0


def _named_moment(column: Column) -> Support | None:
    return Support(SHOW) if _holds_dates(column) and column.words > 0 else None


def _end(column: Column) -> Support | None:
    """A moment with no known header is an end if it follows another, both with times of day."""
    if not _holds_dates(column):
        return None
    evidence, own = column.evidence, column.profile
    earlier = [evidence.profile(h) for h in evidence.date_headers if h != column.header]
    follows = own.have_times and any(o.have_times and (own.days >= o.days).all() for o in earlier)
    # An outage ends when the unit is restored, and not when its ticket is closed.
    is_restoration = "restore" in topics(column.header)
    is_shown = column.words > 1 or follows
    weight = SHOW + 0.5 * is_restoration + _despite_words(column) if is_shown else ALLOW
    return Support(weight, is_proof=follows and column.words > 0)


def _period(column: Column) -> Support | None:
    profile = column.profile
    if profile.are_periods:
        return Support(SHOW, is_proof=True)
    are_numbered = profile.are_months_without_year and "month" in topics(column.header)
    are_dates = profile.are_dates or profile.values.str.contains(r"^(?:19|20)\d{4}$").all()
    return Support(SHOW) if are_numbered or (are_dates and column.words > LIKELY) else None


def _year(column: Column) -> Support | None:
    are_years = column.profile.values.str.contains(r"^(?:19|20)\d\d\b\D*$")
    # "Год" is the Ukrainian hour, but over years it is the Russian year.
    if 2 * are_years.sum() <= len(are_years):
        return None
    return Support(SHOW if column.header.lower() == "год" and are_years.all() else ALLOW)


def _may_be_duration(column: Column) -> bool:
    return word_weight(column.header, "downtime_hours") >= ENOUGH and not topics(column.header) & {
        "start",
        "end",
    }


def _holds_clocks(column: Column) -> bool:
    """8.3 is a time of day, unless it can be a duration and the sheet's other times use colons."""
    profile, evidence = column.profile, column.evidence
    if column.header in evidence.date_headers or evidence.source.time.since:
        return False
    if _may_be_duration(column) and evidence.sheet.units[column.header]:
        return False
    if profile.are_clocks or not profile.may_be_clocks:
        return profile.are_clocks
    if not _may_be_duration(column):
        return column.words >= LIKELY and not (profile.are_row_numbers or profile.are_flags)
    if not evidence.date_headers:
        return False
    before = _times_before(column)
    uses_colons = before is None or evidence.profile(before).values.str.contains(":").any()
    return profile.are_like_clocks or not uses_colons


def _times_before(column: Column) -> str | None:
    """The nearest column to the left that gives times of day."""
    evidence, headers = column.evidence, column.evidence.sheet.headers
    for header in reversed(headers[: headers.index(column.header)]):
        profile, is_dated = evidence.profile(header), header in evidence.date_headers
        is_start = word_weight(header, "start") >= LIKELY
        if (
            profile.have_times
            if is_dated
            else profile.are_clocks or (is_start and profile.may_be_clocks)
        ):
            return header
    return None


def _follows_a_date(column: Column) -> bool:
    headers = column.evidence.sheet.headers
    return headers[max(headers.index(column.header) - 1, 0)] in column.evidence.date_headers


def _start_clock(column: Column) -> Support | None:
    evidence = column.evidence
    has_plain_dates = not all(evidence.profile(h).have_times for h in evidence.date_headers)
    if _may_be_duration(column) or not (has_plain_dates or not evidence.date_headers):
        return None
    if not _holds_clocks(column):
        return None
    return Support(SUGGEST + 0.2 * _follows_a_date(column) + 0.1 * (_times_before(column) is None))


def _end_clock(column: Column) -> Support | None:
    """A time of restoration is mostly later than the failure on its day. A duration is not."""
    before = _times_before(column) if _holds_clocks(column) else None
    if before is None:
        return None
    evidence, follows_its_date = column.evidence, _follows_a_date(column)
    if not _may_be_duration(column):
        return Support(SHOW if column.profile.are_clocks else SUGGEST)
    is_later = column.profile.minute_of_day >= evidence.profile(before).minute_of_day
    if follows_its_date and len(evidence.date_headers) > 1:
        first, last = (evidence.profile(evidence.date_headers[n]).days for n in (0, -1))
        is_later = is_later.filter(pl.select((first == last).fill_null(True)).to_series())
    return Support(SUGGEST) if is_later.sum() >= 0.5 * is_later.count() else None


START = Role("start", _moment, is_vital=True, least_words=-3)
END = Role("end", _end, is_vital=True, least_words=-3)
AT = Role("at", _moment, is_vital=True)
READ_AT = Role("at", _moment, "read_at", is_vital=True)
MONTH = Role("month", _period, is_vital=True)
YEAR = Role("year", _year)
IN_SERVICE = Role("in_service", _named_moment)
RETIRED = Role("retired", _named_moment)
PERIOD_START = Role("start", _moment, "period_start", is_vital=True)
PERIOD_END = Role("end", _end, "period_end", is_vital=True)
SWITCHED_ON = Role("start", _moment, "switched_on")
SWITCHED_OFF = Role("end", _end, "switched_off")


def clock_of(role: Role) -> Role:
    """The role of a column of times of day that goes with a column of dates."""
    test = _end_clock if role.name == "end" else _start_clock
    return Role(f"{role.name}_clock", test, role.rule or role.name)
