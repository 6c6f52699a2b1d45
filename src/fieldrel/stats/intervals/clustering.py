"""The variance of a sum whose terms cluster by unit, by month, and by unit and month (cell).

The sum is of failures or of downtime. Each cluster k has x_k of its total X, and a share p_k of the
exposure: of the operating hours or, for a mean repair time, of the repairs.
"""

from dataclasses import dataclass

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.stats.intervals.mtbf import ratio

# Records that happen to lack their share of bad units or months look both better and more uniform
# than they are. A bound on the unfavourable side therefore takes each excess of variance this many
# times more, divided by the number of clusters. The calibration study checks it.
UNSEEN_BAD_CLUSTERS = 10
# That allowance counts at least this many months, or short windows would be needlessly wide.
_FEWEST_MONTHS = 12
_MOST_SERIAL_CORRELATION = 0.4  # a steady trend gives more, and has a test of its own


@dataclass(frozen=True)
class Scatter:
    """How far the clusters of one kind are from having their shares of the total."""

    clusters: Floats  # with any exposure
    squared_residuals: Floats  # Σ (x_k − p_k·X)²
    squared_shares: Floats  # Σ p_k²
    cubed_shares: Floats | float = np.nan  # this and the next are for a test of the scatter
    fourth_shares: Floats | float = np.nan

    @property
    def effective_clusters(self) -> Floats:
        """n = 1 / Σ p_k², and at least 2. Clusters with little exposure add little."""
        return np.fmax(ratio(1, self.squared_shares), 2)

    @property
    def variance(self) -> Floats:
        """The cluster-robust variance of X: n/(n − 1)·Σ (x_k − p_k·X)², or 0 with one cluster."""
        n = self.effective_clusters
        return np.where(self.clusters > 1, n / (n - 1) * self.squared_residuals, 0)

    def excess_over(self, base: Floats) -> Floats:
        """The variance beyond `base`, discounted as `Clustering.excess` says."""
        excess = np.maximum(self.variance - base, 0)
        noise = base**2 * 2 / (self.effective_clusters - 1)
        return np.where(excess > 0, ratio(excess**3, excess**2 + noise), 0)


@dataclass(frozen=True)
class Excess:
    """The variance of a sum beyond that of independent failures, by what it is shared within."""

    in_cells: Floats
    in_units: Floats
    in_months: Floats


@dataclass(frozen=True)
class Clustering:
    """The scatter of one sum among units, months and cells."""

    total: Floats  # X
    by_unit: Scatter
    by_month: Scatter
    by_cell: Scatter
    serial_correlation: Floats | float  # of each month's residual with that of the month before

    def excess(self, independent: Floats) -> Excess:
        """The variance of X beyond `independent`, which it would have without any clustering.

        This is two-way clustering, V_unit + V_month − V_cell, with no part allowed to be negative.
        Two adjustments are our own, and the calibration study checks them:

        - Chance alone gives an excess about half the time. Each is therefore discounted by the
          factor e² / (e² + s²), where s is about its standard error if it is truly zero.
        - Bad months may come in runs. Their part is multiplied by (1 + ρ)/(1 − ρ), as for a
          first-order autoregression with the serial correlation ρ, taken between 0 and 0.4.
        """
        cells = np.maximum(self.by_cell.variance, independent)
        serial = np.clip(self.serial_correlation, 0, _MOST_SERIAL_CORRELATION)
        return Excess(
            in_cells=self.by_cell.excess_over(independent),
            in_units=self.by_unit.excess_over(cells),
            in_months=self.by_month.excess_over(cells) * (1 + serial) / (1 - serial),
        )

    def allowed_excesses(self, independent: Floats) -> tuple[Floats, Floats]:
        """The excess variance for the favourable bound, and the greater one for the other.

        The second takes each part 1 + 10/n times, for n clusters.
        """
        found, units = self.excess(independent), self.by_unit.effective_clusters
        months, cells = (
            np.maximum(each.effective_clusters, _FEWEST_MONTHS)
            for each in (self.by_month, self.by_cell)
        )
        total = found.in_units + found.in_months + found.in_cells
        unseen = found.in_units / units + found.in_months / months + found.in_cells / cells
        return total, total + UNSEEN_BAD_CLUSTERS * unseen

    def log_errors(self, independent: Floats) -> tuple[Floats, Floats]:
        """The standard errors of log X that those two excesses amount to; 0 where X is 0."""
        down, up = (ratio(np.sqrt(each), self.total) for each in self.allowed_excesses(independent))
        return np.nan_to_num(down), np.nan_to_num(up)
