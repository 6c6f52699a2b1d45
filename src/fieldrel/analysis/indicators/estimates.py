"""Each indicator's estimate from monthly totals, with classical and robust bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldrel.analysis.fleet.totals import MonthlyTotals
from fieldrel.arrays import Floats
from fieldrel.stats.intervals import availability
from fieldrel.stats.intervals.mtbf import Bounds, mtbf_bounds, ratio
from fieldrel.stats.intervals.mttr import RepairSums


@dataclass(frozen=True)
class Estimate:
    """An indicator's value and bounds, with a row for each group and a column for each month."""

    value: Floats
    classical: Bounds
    robust: Bounds


@dataclass(frozen=True)
class Estimates:
    """The indicators of one set of totals. Each bound is wrong with probability `tail`.

    In the formulas, T is the operating hours, and the other terms are hours too.
    """

    totals: MonthlyTotals
    tail: float
    stand_in_mttr: Floats | float = np.nan  # for unknown repairs where there is no MTTR

    @cached_property
    def mtbf(self) -> Estimate:
        """The mean time between failures in hours: T / failures."""
        hours, failures = self.totals.hours, self.totals.failures
        return Estimate(
            ratio(np.where(hours > 0, hours, np.nan), failures),
            mtbf_bounds(hours, failures, self.tail),
            self.totals.overdispersion.mtbf_bounds(hours, failures, self.tail),
        )

    @cached_property
    def mttr(self) -> Estimate:
        """The mean time to repair in hours: repair / completed repairs."""
        repairs = self.totals.repairs
        return Estimate(
            repairs.mean, repairs.classical_bounds(self.tail), repairs.robust_bounds(self.tail)
        )

    @cached_property
    def availability(self) -> Estimate:
        """Inherent availability: T / (T + repair)."""
        return self._uptime_share(with_waiting=False, planned_hours=0)

    @cached_property
    def serviceability(self) -> Estimate:
        """Availability with waiting counted as downtime: T / (T + repair + waiting)."""
        return self._uptime_share(with_waiting=True, planned_hours=0)

    @cached_property
    def utilisation(self) -> Estimate:
        """Technical utilisation: T / (T + repair + waiting + maintenance)."""
        return self._uptime_share(with_waiting=True, planned_hours=self.totals.maintenance_hours)

    @property
    def calendar_availability(self) -> Floats:
        """1 − failure downtime / calendar time in service."""
        down_hours = self.totals.downtime_hours + self._unknown_hours
        return np.maximum(1 - ratio(down_hours, self.totals.service_hours), 0)

    @cached_property
    def _unknown_hours(self) -> Floats:
        """Repairs of unknown length, at the MTTR; NaN where nothing tells how long repairs take."""
        mttr, unknown = self.totals.repairs.mean, self.totals.unknown_repairs
        hours = unknown * np.where(np.isnan(mttr), self.stand_in_mttr, mttr)
        return np.where(unknown > 0, hours, np.where(self.totals.has_repair_times, 0.0, np.nan))

    @cached_property
    def _repair_factors(self) -> tuple[Bounds, Bounds]:
        return self._downtime_factors(self.totals.repairs)

    @cached_property
    def _outage_factors(self) -> tuple[Bounds, Bounds]:
        has_waiting = self.totals.outages is not self.totals.repairs
        return self._downtime_factors(self.totals.outages) if has_waiting else self._repair_factors

    def _downtime_factors(self, repairs: RepairSums) -> tuple[Bounds, Bounds]:
        """The classical and the robust bounds on downtime per hour, as factors on its estimate."""
        mtbf = self.mtbf
        robust, poisson = (
            Bounds(each.lower / mtbf.value, each.upper / mtbf.value)
            for each in (mtbf.robust, mtbf.classical)
        )
        classical = availability.classical_factors(
            self.totals.failures, repairs.completed, self.tail
        )
        found = availability.robust_factors(robust, poisson, repairs, self.tail)
        return classical, found.widened_to(classical)

    def _uptime_share(self, *, with_waiting: bool, planned_hours: Floats | float) -> Estimate:
        totals = self.totals
        down_hours = totals.repair_hours + self._unknown_hours + with_waiting * totals.waiting_hours
        down, planned = ratio(down_hours, totals.hours), ratio(planned_hours, totals.hours)
        classical, robust = self._outage_factors if with_waiting else self._repair_factors
        return Estimate(
            ratio(totals.hours, totals.hours + down_hours + planned_hours),
            availability.uptime_bounds(down, classical, planned),
            availability.uptime_bounds(down, robust, planned),
        )
