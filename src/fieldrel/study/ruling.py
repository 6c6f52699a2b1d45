"""A `[[ruling]]`: a commission's decision that one failure is not chargeable."""

from datetime import date, datetime, time, timedelta
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator

from fieldrel.study.base import Name, Section


def _as_moment(value: Any) -> Any:
    """Keep a date apart from its midnight, which a lenient parser would take for the same."""
    if isinstance(value, str):
        kind = date if len(value) <= len("2025-02-20") else datetime
        try:
            value = kind.fromisoformat(value)
        except ValueError:
            value = None
    if not isinstance(value, date):
        raise ValueError("must be a date or a time, such as 2025-02-20 or 2025-02-20 22:00:00.")
    return value


class Ruling(Section):
    """`unit` and `start` name the failure. A date will do if the unit failed only once that day."""

    unit: Name
    start: Annotated[date | datetime, BeforeValidator(_as_moment)]
    reason: str = ""

    def limits_us(self, zone: ZoneInfo) -> tuple[int, int]:
        """The day or the minute in which the failure began, in microseconds since 1970 UTC."""
        if isinstance(self.start, datetime):
            first = self.start.replace(second=0, microsecond=0, tzinfo=self.start.tzinfo or zone)
            since = first.timestamp()
            until = since + 60
        else:
            first = datetime.combine(self.start, time(), zone)
            since = first.timestamp()
            until = since + 86_400 if self.start == date.max else (first + timedelta(1)).timestamp()
        return round(since * 1e6), round(until * 1e6)
