"""The `assumptions` table: tests of what the classical bounds assume."""

import polars as pl

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.frames import stack
from fieldrel.stats import SIGNIFICANCE

_GROUP = ["group_by", "group_value", "origin"]
_TESTS = {
    "alike_units": "dispersion",
    "alike_months": "dispersion",
    "exponential_repairs": "bartlett",
    "constant_rate": "trend",
}
_FINDINGS = {True: "rejected", False: "not_rejected"}


def assumption_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """Collect the p-values from `indicators` and `trends`, which must be staged already."""
    indicators, trends = fleet.staging.read("indicators"), fleet.staging.read("trends")
    if indicators.is_empty():
        return {"assumptions": stack([])}
    groups = indicators.filter(pl.col("group_by") != "unit", span="total")
    if trends.is_empty():
        groups = groups.with_columns(constant_rate_p=pl.lit(None, pl.Float64))
    else:
        trends = trends.select(*_GROUP, constant_rate_p="p_value")
        groups = groups.join(trends, _GROUP, "left", maintain_order="left")
    rows = stack(
        [
            groups.select(*_GROUP, assumption=pl.lit(name), test=pl.lit(test), p_value=f"{name}_p")
            for name, test in _TESTS.items()
        ]
    )
    is_rejected = pl.col("p_value") <= SIGNIFICANCE
    finding = is_rejected.replace_strict(_FINDINGS, default="too_few", return_dtype=pl.String)
    return {"assumptions": rows.with_columns(finding=finding)}
