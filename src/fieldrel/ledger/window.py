"""Rule 6: the window, which is when the journal was kept."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.errors import InputError
from fieldrel.study.settings import Settings

_DAY = timedelta(days=1)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FAR_US = 2**62
# A silence is implausible if steady events would leave one so long less often than this.
_IMPLAUSIBLE = 0.001
_SHORTEST_SILENCE_DAYS = 7
_SHORTEST_GAP_DAYS = 60


@dataclass(frozen=True)
class Window:
    """`start` is included and `as_of` is not. A journal with no dates has neither."""

    start: date | None = None
    as_of: date | None = None
    is_stated: bool = False  # both ends come from the settings, not from the records
    is_late: bool = False
    notices: dict[str, str] = field(default_factory=dict)

    @property
    def days(self) -> tuple[date, date] | None:
        """The first and the last included day."""
        return (self.start, self.as_of - _DAY) if self.start and self.as_of else None

    @property
    def months(self) -> list[date]:
        """The first day of every month that the window touches."""
        if not self.days:
            return []
        first, last = self.days[0].replace(day=1), self.days[1]
        return pl.date_range(first, last, "1mo", eager=True).to_list()

    @property
    def complete_months(self) -> list[date]:
        """Those that had ended by `as_of`."""
        return [month for month in self.months if self.as_of and next_month(month) <= self.as_of]

    @property
    def periods(self) -> list[date | None]:
        """The months; with no dates, all time is one period, which is None."""
        return [*self.months] if self.months else [None]

    def limits_us(self, zone: ZoneInfo) -> tuple[int, int]:
        if not (self.start and self.as_of):
            return 0, _FAR_US
        return _midnight_us(self.start, zone), _midnight_us(self.as_of, zone)

    def month_starts_us(self, zone: ZoneInfo) -> list[int]:
        """When each month starts, and the last one ends. With no dates, all time is one month."""
        months = self.months
        if not months:
            return [0, _FAR_US]
        return [_midnight_us(day, zone) for day in [*months, next_month(months[-1])]]

    def as_frame(self) -> pl.DataFrame:
        schema = {"start": pl.Date, "as_of": pl.Date, "is_stated": bool, "is_late": bool}
        return pl.DataFrame([asdict(self)], schema=schema)


def next_month(month: date) -> date:
    return (month.replace(day=1) + 32 * _DAY).replace(day=1)


def day_of(moment_us: int, zone: ZoneInfo) -> date:
    return (_EPOCH + timedelta(microseconds=moment_us)).astimezone(zone).date()


def no_window(settings: Settings) -> Window:
    """For records with no dates."""
    stated = settings.start or settings.as_of
    return Window(notices={"window_unused": str(stated)} if stated else {})


def find_window(
    settings: Settings,
    recorded: tuple[date, date] | None,
    event_days: list[date],
    complete_until: list[date | None],
) -> Window:
    """From the settings, the first and last recorded day, and what each journal vouches for."""
    start = settings.start or (recorded and recorded[0])
    as_of = settings.as_of or (recorded and recorded[1] + _DAY)
    if not (start and as_of):
        raise InputError(
            "No usable row has a date, so the period of the journal is not known. "
            "For a journal with no failures, set `start` and `as_of`."
        )
    if as_of <= start:
        raise InputError(
            f"The window from {start} to {as_of} is empty: no record falls inside it. "
            "Correct `start` or `as_of`."
        )
    notices = {}
    if settings.as_of and as_of + _DAY == next_month(as_of):
        notices["month_end_as_of"] = str(as_of)
    days = [day for day in event_days if start <= day < as_of]
    if not event_days and not all(complete_until):
        notices["empty_journal"] = f"{start} – {as_of}"
    window_days = (as_of - start).days
    gap, before, after = max(((b - a).days, a, b) for a, b in pairwise([start, start, *days]))
    if gap > _SHORTEST_GAP_DAYS and len(days) * _chance(gap, window_days, days) < _IMPLAUSIBLE:
        notices["long_gap"] = f"{before} – {after}"
    if stale := [day for day in complete_until if day and day + _DAY < as_of]:
        notices["late_journal"] = f"complete_until = {min(stale)}"
    elif days and not all(complete_until) and event_days[-1] < as_of:
        silence = (as_of - days[-1]).days - 1
        if silence > _SHORTEST_SILENCE_DAYS and _chance(silence, window_days, days) < _IMPLAUSIBLE:
            notices["late_journal"] = f"{days[-1]} – {as_of}"
    is_stated = bool(settings.start and settings.as_of)
    return Window(start, as_of, is_stated, "late_journal" in notices, notices)


def _chance(silent_days: int, window_days: int, event_days: list[date]) -> float:
    """That one given stretch of this length holds none of the events, were they spread evenly."""
    return (1 - silent_days / window_days) ** len(event_days)


def _midnight_us(day: date, zone: ZoneInfo) -> int:
    return (datetime.combine(day, time(), zone) - _EPOCH) // timedelta(microseconds=1)
