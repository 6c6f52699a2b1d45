"""The robust bounds' formulas, worked cluster by cluster from arrays by unit and month."""

import numpy as np
from scipy import stats


def excesses(values, exposure, independent):
    """The two excess variances of a sum, from arrays by unit and month."""
    residuals = values - exposure * values.sum() / exposure.sum()

    def part(axis, base=None):
        shares, own = exposure.sum(axis=axis) / exposure.sum(), residuals.sum(axis=axis)
        n = max(1 / (shares**2).sum(), 2)
        variance = n / (n - 1) * (own**2).sum() if np.count_nonzero(shares) > 1 else 0
        excess = max(variance - base, 0)
        return variance, n, excess and excess / (1 + 2 / (n - 1) * (base / excess) ** 2)

    of_cells, cells, in_cells = part((), independent)
    of_units, units, in_units = part(1, max(of_cells, independent))
    _, months, in_months = part(0, max(of_cells, independent))
    if in_months:
        monthly = residuals.sum(axis=0)
        bias = ((exposure.sum(axis=0) / exposure.sum()) ** 2).sum()
        serial = np.clip(monthly[1:] @ monthly[:-1] / (monthly @ monthly) + bias, 0, 0.4)
        in_months *= (1 + serial) / (1 - serial)
    plain = in_cells + in_units + in_months
    unseen = in_cells / max(cells, 12) + in_units / units + in_months / max(months, 12)
    return plain, plain + 10 * unseen, max(of_units - independent, 0), units


def mtbf_by_hand(counts, hours):
    r, total = counts.sum(), hours.sum()
    plain, cautious, of_units, units = excesses(counts, hours, r)
    upper = 1 + max(plain, of_units) / r
    lower = 1 + max(cautious, of_units * (1 + 10 / units)) / r
    return (
        2 * total / lower / stats.chi2.ppf(0.95, 2 * r / lower + 2),
        2 * total / upper / stats.chi2.ppf(0.05, 2 * r / upper),
    )


def slope_p_by_hand(unit_of_failure, month_of_failure, hours):
    """The monthly slope test, with each failure as one draw from its unit's months."""
    month = np.arange(hours.shape[1])
    chances = np.array([hours[unit] / hours[unit].sum() for unit in unit_of_failure])
    distances = month - (chances @ month)[:, None]
    excess = np.bincount(month_of_failure, minlength=len(month)) - chances.sum(axis=0)
    score, variance = excess @ month, (chances * distances**2).sum()
    residuals = excess - score / variance * (chances * distances).sum(axis=0)
    dispersion = (residuals**2 / chances.sum(axis=0)).sum() / (len(month) - 2)
    return 2 * stats.t.sf(abs(score) / np.sqrt(variance * max(dispersion, 1)), len(month) - 2)
