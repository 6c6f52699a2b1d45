"""False and true rate alerts in simulated studies of 50 groups."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from calibration.cell import Cell
from calibration.clustered import Fleet
from fieldrel.stats.alerts import RECENT_MONTHS, alert_level, rising_rates

GROUPS = 50
STABLE_MONTHS = 36
FAILURES_A_MONTH = 10


def cells(runs: int, seed: int) -> Iterator[Cell]:
    random, studies = np.random.default_rng(seed), max(runs // 4, 1)
    hours = np.ones((GROUPS, STABLE_MONTHS))
    for rate, cv in [(0.3, 0), (FAILURES_A_MONTH, 0), (100, 0), (FAILURES_A_MONTH, 0.5)]:
        effects = Fleet(1, months=STABLE_MONTHS, monthly_cv=cv).month_effects(random, studies)
        counts = random.poisson(rate * effects * hours).astype(float)
        alerts = sum(len(list(rising_rates(failures, hours))) for failures in counts)
        case = f"{rate} failures a month in each group" + f", monthly CV {cv} in all" * bool(cv)
        a_year = alerts / studies / (STABLE_MONTHS / 12)
        yield Cell("False alerts a year", case, a_year, studies, None, None if cv else 1)
    for months in (6, 12, 24):
        case, least = f"{months} months on record", 0.9 if months >= 12 else None
        caught = np.mean([_caught(random, months) for _ in range(studies)])
        study = "A doubling from 10 a month is caught within three months"
        yield Cell(study, case, float(caught), studies * GROUPS, least, None)
        for study, level in [
            ("By the best test of that level", alert_level(GROUPS)),
            ("By the best test of 1.25 times the level", 1.25 * alert_level(GROUPS)),
        ]:
            yield Cell(study, case, best_power(months, float(level)), studies * GROUPS, None, None)


def _caught(random: np.random.Generator, months: int) -> float:
    """The share of the groups that are caught, when the rate of each doubles."""
    rates = np.repeat([FAILURES_A_MONTH, 2 * FAILURES_A_MONTH], [months, RECENT_MONTHS])
    failures = random.poisson(rates, (GROUPS, len(rates))).astype(float)
    signals = rising_rates(failures, np.ones(failures.shape))
    return len({signal.row for signal in signals if signal.month_no >= months}) / GROUPS


def best_power(months: int, level: float) -> float:
    """The exact power of the uniformly most powerful unbiased test, told when the rate doubled.

    That test is the randomised binomial one, given the total count.
    """
    totals = np.arange(1, 100 * (months + RECENT_MONTHS))
    stable, doubled = (k * RECENT_MONTHS / (months + k * RECENT_MONTHS) for k in (1, 2))
    null, other = stats.binom(totals, stable), stats.binom(totals, doubled)
    critical = null.isf(level)
    power = other.sf(critical) + other.pmf(critical) * (level - null.sf(critical)) / null.pmf(
        critical
    )
    return float(stats.poisson.pmf(totals, FAILURES_A_MONTH * (months + 2 * RECENT_MONTHS)) @ power)
