"""Simulated fleets whose failures cluster in time. The true MTBF is 1 throughout."""

from dataclasses import dataclass

import numpy as np

from calibration.simulated import unit_effects
from fieldrel.arrays import Floats

HIT_BY_A_STORM = 0.3


@dataclass(frozen=True)
class Fleet:
    """A way of failing, for `units` over `months` with so many expected `failures` in all."""

    failures: float
    units: int = 30
    months: int = 24
    unit_variance: float = 0
    storm_share: float = 0  # of the failures
    monthly_cv: float = 0
    serial_correlation: float = 0
    repeat_share: float = 0  # of the fixes, which fail again in the same month
    is_staggered: bool = False  # units enter service evenly over the first three quarters
    growth: float = 1  # the last month's rate over the first's

    def __str__(self) -> str:
        traits = {
            f"unit variance {self.unit_variance}": self.unit_variance,
            "staggered entry": self.is_staggered,
            f"storms cause {self.storm_share:.0%}": self.storm_share,
            f"monthly CV {self.monthly_cv}": self.monthly_cv,
            f"serial correlation {self.serial_correlation}": self.serial_correlation,
            f"{self.repeat_share:.0%} of fixes fail again": self.repeat_share,
        }
        kind = ", ".join(name for name, applies in traits.items() if applies) or "Poisson"
        units = "1 unit" if self.units == 1 else f"{self.units} units"
        return f"{units}, {self.months} months, {self.failures:,} failures, {kind}"

    def hours(self, runs: int) -> Floats:
        """The hours by run, unit and month."""
        entry = np.arange(self.units) / self.units * 0.75 * self.months * self.is_staggered
        running = np.clip(np.arange(1, self.months + 1) - entry[:, None], 0, 1)
        return np.tile(running * self.failures / running.sum(), (runs, 1, 1))

    def month_effects(self, random: np.random.Generator, runs: int) -> Floats:
        """Each month's rate by run: lognormal with a mean of 1, and serially correlated."""
        scores, kept = random.standard_normal((runs, 1, self.months)), self.serial_correlation
        for month in range(1, self.months):
            scores[..., month] = (
                kept * scores[..., month - 1] + np.sqrt(1 - kept**2) * scores[..., month]
            )
        sigma = np.sqrt(np.log1p(self.monthly_cv**2))
        course = np.geomspace(1, self.growth, self.months)
        return np.exp(sigma * scores - sigma**2 / 2) * course / course.mean()

    def simulate(self, random: np.random.Generator, runs: int) -> tuple[Floats, Floats]:
        """The hours and the failures, by run, unit and month."""
        hours = self.hours(runs)
        of_units = unit_effects(random, (runs, self.units, 1), self.unit_variance)
        rates = of_units * self.month_effects(random, runs)
        counts = random.poisson(hours * rates * (1 - self.storm_share) * (1 - self.repeat_share))
        if self.repeat_share:
            repeats = random.negative_binomial(np.maximum(counts, 1), 1 - self.repeat_share)
            counts += repeats * (counts > 0)
        if self.storm_share:
            a_month = hours.max() * self.storm_share / HIT_BY_A_STORM
            storms = random.poisson(a_month, (runs, 1, self.months))
            counts += random.binomial(storms, HIT_BY_A_STORM * hours / hours.max())
        return hours, counts.astype(float)
