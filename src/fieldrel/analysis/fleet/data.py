"""The ledger as arrays, with units and months as numbers."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial, wraps
from typing import Any, TypeVar

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.classes import class_columns, class_names
from fieldrel.arrays import Floats
from fieldrel.ledger.window import Window
from fieldrel.storage.staging import Staging
from fieldrel.study.settings import Settings

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# Beyond a few, threads only wait for the interpreter. Each also holds an entry for every failure.
_MOST_THREADS = 4
_FAILURES_AT_ONCE = 12_000_000
# With fewer, the arrays are so short that threads lose more in taking turns than they gain.
_FEWEST_FAILURES_FOR_THREADS = 20_000


@dataclass(frozen=True)
class FleetData:
    """The input of every analysis: a study's settings, units, hours, failures and downtime.

    A unit's number, `unit_no`, is its row in `units`, and `month_no` is an index into `months`. A
    study with no dates has one month, which is None.
    """

    settings: Settings
    staging: Staging
    window: Window
    months: list[date | None]
    units: pl.DataFrame
    hours: Floats  # by unit and month, like the next two
    service_hours: Floats
    maintenance_hours: Floats
    failures: pl.DataFrame  # the counted ones, unit after unit and earliest first
    downtime: pl.DataFrame  # of failures, by month
    classes: list[str] = field(default_factory=list)  # kept columns, which both of those have

    @classmethod
    def open(cls, settings: Settings, staging: Staging) -> "FleetData":
        """Load the tables that the ledger has staged."""
        window = Window(**staging.read("window").row(0, named=True))
        months = window.periods
        units = staging.read("units")

        def numbered(table: pl.LazyFrame, *month_columns: str) -> pl.DataFrame:
            return _sharing_equal_hours(
                table.with_columns(month_number(name, window) for name in month_columns)
                .with_columns(unit_no=unit_number(units))
                .drop("unit", *month_columns)
                .collect()
                .rechunk()
            )

        exposure = numbered(staging.scan("exposure"), "month")

        def by_unit_and_month(column: str) -> Floats:
            table = np.zeros((units.height, len(months)))
            table[exposure["unit_no"], exposure["month_no"]] = exposure[column].fill_null(0)
            return table

        classes = class_names(staging)

        def with_classes(rows: pl.LazyFrame) -> pl.LazyFrame:
            kept = staging.scan("events").select("row_id", *class_columns(classes))
            return rows.join(kept, "row_id", "left", maintain_order="left") if classes else rows

        as_codes = pl.col("origin", "component").cast(pl.Categorical)
        failures = (
            staging.scan("outages")
            .filter("counted")
            .select(
                "unit",
                "month",
                "repair_month",
                "repair_hours",
                "downtime_hours",
                "stretch",
                "clock_hours",
                "from_us",
                "period_hours",
                "averaged",
                "is_copy",
                "row_id",
                as_codes,
                pl.col("repair", "fault_id").cast(pl.Categorical),
            )
        )
        return cls(
            settings=settings,
            staging=staging,
            window=window,
            months=months,
            units=units,
            hours=by_unit_and_month("hours"),
            service_hours=by_unit_and_month("service_hours"),
            maintenance_hours=by_unit_and_month("maintenance_hours"),
            failures=numbered(with_classes(failures), "month", "repair_month"),
            downtime=numbered(
                with_classes(staging.scan("downtime")).with_columns(as_codes), "month"
            ),
            classes=classes,
        )

    @cached_property
    def results(self) -> dict[Callable[["FleetData"], Any], Any]:
        """What the functions marked with `once_per_fleet` have returned for these data."""
        return {}

    @cached_property
    def without_judging(self) -> "FleetData":
        """The same data, for the analyses that must not depend on the requirements."""
        return replace(self, settings=self.settings.without_judging())

    def as_one_month(self) -> "FleetData":
        """The same data with the whole window as a single period."""
        first = pl.selectors.ends_with("month_no") * 0
        return replace(
            self,
            months=[None],
            hours=self.hours.sum(axis=1, keepdims=True),
            service_hours=self.service_hours.sum(axis=1, keepdims=True),
            maintenance_hours=self.maintenance_hours.sum(axis=1, keepdims=True),
            failures=self.failures.with_columns(first),
            downtime=self.downtime.with_columns(first),
        )

    def in_threads(
        self, work: Callable[["FleetData", Piece], Result], pieces: Iterable[Piece]
    ) -> list[Result]:
        """Call `work(self, piece)` for each piece in threads, and return the results in order.

        Threads help because NumPy and Polars release the interpreter's lock while they compute.
        """
        if self.failures.height < _FEWEST_FAILURES_FOR_THREADS:
            return [work(self, piece) for piece in pieces]
        affordable = _FAILURES_AT_ONCE // self.failures.height
        pool = ThreadPoolExecutor(max(1, min(affordable, _MOST_THREADS, os.cpu_count() or 1)))
        try:
            return list(pool.map(partial(work, self), pieces))
        finally:
            pool.shutdown(cancel_futures=True)

    @cached_property
    def origins(self) -> list[str]:
        """The origins of failures that occur in the records, sorted."""
        found = pl.concat([self.failures["origin"].unique(), self.downtime["origin"].unique()])
        return sorted(set(found))

    @cached_property
    def has_repair_times(self) -> bool:
        return bool(self.downtime["repair_hours"].sum() or self.failures["repair_hours"].count())

    @cached_property
    def has_waiting(self) -> bool:
        """Whether any outage is longer than its repair."""
        tables = (self.failures, self.downtime)
        return any(not rows["repair_hours"].equals(rows["downtime_hours"]) for rows in tables)

    @cached_property
    def untimed_units(self) -> list[int]:
        """The units whose failures all start at midnight, and have no meter reading."""
        start = pl.col("start").dt.convert_time_zone(self.settings.timezone)
        is_untimed = (start == start.dt.truncate("1d")) & pl.col("meter_hours").is_null()
        units = self.staging.scan("events").filter("counted").group_by("unit")
        untimed = units.agg(is_untimed=is_untimed.all()).filter("is_untimed").collect()
        return untimed.select(unit_number(self.units)).to_series().to_list()

    @cached_property
    def stretches(self) -> pl.DataFrame:
        """Each unit's unbroken periods of observation. A gap in its usage log starts a new one."""
        return self.staging.read("stretches").with_columns(unit_no=unit_number(self.units))


def _sharing_equal_hours(rows: pl.DataFrame) -> pl.DataFrame:
    """Where nothing waited, let the downtime and the repair hours be one array in memory."""
    if "repair_hours" in rows and rows["repair_hours"].equals(rows["downtime_hours"]):
        return rows.with_columns(downtime_hours=rows["repair_hours"])
    return rows


def once_per_fleet(function: Callable[[FleetData], Result]) -> Callable[[FleetData], Result]:
    """Keep a function's result as long as the data. No caller may change it."""

    @wraps(function)
    def kept(fleet: FleetData) -> Result:
        if function not in fleet.results:
            fleet.results[function] = function(fleet)
        result: Result = fleet.results[function]
        return result

    return kept


def unit_number(units: pl.DataFrame) -> pl.Expr:
    """The number of the unit that the `unit` column names; null if it is not in the fleet."""
    numbers = pl.int_range(units.height, dtype=pl.Int32, eager=True)
    return pl.col("unit").replace_strict(
        units["unit"], numbers, default=None, return_dtype=pl.Int32
    )


def month_number(column: str, window: Window) -> pl.Expr:
    """The month of a date column as `<column>_no`, counted from the window's first month."""
    if not window.start:
        return pl.lit(0, pl.Int32).alias(f"{column}_no")
    day = pl.col(column).dt
    months = 12 * (day.year() - window.start.year) + day.month() - window.start.month
    return months.cast(pl.Int32).alias(f"{column}_no")
