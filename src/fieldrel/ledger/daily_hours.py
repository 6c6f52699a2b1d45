"""The window as a series of days, with the hours that any set of units ran on each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from scipy.sparse import csr_array, vstack

from fieldrel.arrays import Floats
from fieldrel.ledger.silence import Days
from fieldrel.ledger.window import DAY_US, midnight_us
from fieldrel.storage import database
from fieldrel.storage.database import Connection

_HOUR_US = 3.6e9
_BATCH_SPANS = 2_000_000


@dataclass(frozen=True)
class DailyHours:
    """Day 0 is `start`, and the window has `length` days."""

    connection: Connection
    start: date
    length: int
    zone: ZoneInfo

    def of(self, unit_numbers: Collection[int] | None = None) -> Floats:
        """The operating hours of these units, or of the whole fleet, on each day."""
        numbers, rates, offsets = self._rate_changes
        if unit_numbers is not None:
            rows = np.flatnonzero(np.isin(numbers, list(unit_numbers)))
            rates, offsets = rates[rows], offsets[rows]
        elapsed = (self._midnights_us - self._midnights_us[0]) / _HOUR_US
        clock = elapsed * rates.sum(axis=0).cumsum() - offsets.sum(axis=0).cumsum()
        return np.diff(clock).round(3).clip(0)

    def days(self, moments_us: Days | Sequence[int]) -> Days:
        """The day of each moment. Outside the window, days are 24 hours long."""
        moments, midnights = np.asarray(moments_us), self._midnights_us
        inside = np.clip(moments, midnights[0], midnights[-1])
        return np.searchsorted(midnights, inside, "right") - 1 + (moments - inside) // DAY_US

    def date(self, day: int) -> date:
        return self.start + timedelta(day)

    def midnight_us(self, day: int) -> int:
        return midnight_us(self.date(day), self.zone)

    @cached_property
    def _midnights_us(self) -> Days:
        return np.array([self.midnight_us(day) for day in range(self.length + 1)])

    @cached_property
    def _rate_changes(self) -> tuple[Days, csr_array, csr_array]:
        """By unit and next midnight: each change in the rate of hours, and that times its hour."""
        [(spans,)] = self.connection.execute("SELECT count(*) FROM running").fetchall()
        count = spans // _BATCH_SPANS + 1
        numbers, rates, offsets = zip(*(self._batch(n, count) for n in range(count)), strict=True)
        return np.concatenate(numbers), vstack(rates, "csr"), vstack(offsets, "csr")

    def _batch(self, number: int, count: int) -> tuple[Days, csr_array, csr_array]:
        """The changes of every `count`th unit."""
        spans = database.fetch(
            self.connection,
            f"FROM running SEMI JOIN names USING (unit_no) WHERE abs(unit_no) % {count} = {number}",
        )
        numbers = spans["unit_no"].unique().sort().to_numpy()
        rows = (spans["unit_no"].rank("dense") - 1).cast(pl.Int32).to_numpy()
        moments_us = np.append(spans["from_us"], spans["until_us"])
        changes = np.append(spans["rate"], -spans["rate"])
        cells = np.tile(rows, 2), np.searchsorted(self._midnights_us, moments_us)
        shape = len(numbers), self.length + 2
        hours = (moments_us - self._midnights_us[0]) / _HOUR_US
        rates, offsets = (csr_array((each, cells), shape) for each in (changes, changes * hours))
        for changed in (rates, offsets):  # A span that continues another changes nothing.
            changed.eliminate_zeros()
        return numbers, rates[:, :-1], offsets[:, :-1]
