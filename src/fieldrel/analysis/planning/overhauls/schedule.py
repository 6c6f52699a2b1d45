"""What falls due next for one unit: at its limit of hours or of age, whichever comes first."""

import math
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from fieldrel.analysis.fleet.clock import YEAR_DAYS
from fieldrel.analysis.planning.overhauls.units import Unit
from fieldrel.study.planning.overhauls import Overhaul


@dataclass(frozen=True)
class Due:
    """The time left until each limit of a piece of work: NaN if not known, None if it has none."""

    work: str
    hours_left: float | None
    age_years_left: float | None = None

    def first_limit(self, unit: Unit, yearly_hours: float) -> tuple[str, float]:
        """Which limit comes first at this usage, and in how many years."""
        hours, age = self.hours_left, self.age_years_left
        if hours is None or (math.isnan(hours) and age is not None and not math.isnan(age)):
            return "age", math.nan if age is None else age
        years = math.nan if math.isnan(hours) else unit.years_until(hours, yearly_hours)
        is_by_age = age is not None and (age < years or (age < 0 and math.isnan(years)))
        return ("age", age) if age is not None and is_by_age else ("hours", years)

    @property
    def is_passed(self) -> bool | None:
        """Whether a limit has been passed; None if that hangs on one that is not known."""
        left = [each for each in (self.hours_left, self.age_years_left) if each is not None]
        return any(each < 0 for each in left) or (None if any(map(math.isnan, left)) else False)


def due_next(settings: Overhaul, unit: Unit, as_of: date | None) -> Iterator[Due]:
    """The unit's next medium repair, overhaul and warranty end. A new unit has a further cycle."""

    def hours_left(limit: float | None, run: float) -> float | None:
        return limit and round(limit - run, 6)

    def years_left(limit: float | None) -> float | None:
        if not limit or unit.name is None:
            return limit
        if not (unit.in_service and as_of):
            return math.nan
        return (_years_after(unit.in_service, limit) - as_of).days / YEAR_DAYS

    later_medium = (
        settings.first_medium_hours and settings.first_medium_hours * settings.medium_share
    )
    if (since := unit.hours_since_overhaul) is None:
        medium = Due("medium_repair", hours_left(settings.first_medium_hours, unit.hours))
        first_hours = hours_left(settings.first_overhaul_hours, unit.hours)
        overhaul = Due("overhaul", first_hours, years_left(settings.years))
    else:
        medium = Due("medium_repair", hours_left(later_medium, since))
        overhaul = Due("overhaul", hours_left(settings.between_overhauls_hours, since))
    warranty_hours = hours_left(settings.warranty_hours, unit.hours)
    warranty = Due("warranty_end", warranty_hours, years_left(settings.warranty_years))
    found = [overhaul, warranty]
    if not (unit.has_had_medium or _is_replaced(medium, overhaul, unit)):
        found.insert(0, medium)
    if unit.name is None and (between := settings.between_overhauls_hours):
        by, years = overhaul.first_limit(unit, unit.yearly_hours)
        start = years * unit.yearly_hours if by == "age" else overhaul.hours_left or 0
        found.insert(-1, replace(overhaul, hours_left=start + between, age_years_left=None))
        if later_medium and later_medium < between:
            found.insert(-2, replace(medium, hours_left=start + later_medium))
            found.insert(-1, replace(medium, hours_left=start + between + later_medium))
    return (due for due in found if (due.hours_left, due.age_years_left) != (None, None))


def _is_replaced(medium: Due, overhaul: Due, unit: Unit) -> bool:
    """Whether the overhaul is due by the time of the medium repair, which is then not made."""
    if medium.hours_left is None or overhaul.is_passed:
        return True
    if overhaul.hours_left is not None and overhaul.hours_left <= medium.hours_left:
        return True
    age = overhaul.age_years_left
    return age is not None and age <= medium.first_limit(unit, unit.yearly_hours)[1]


def _years_after(day: date, years: float) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + round(12 * years), 12)
    year = min(year, date.max.year)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
