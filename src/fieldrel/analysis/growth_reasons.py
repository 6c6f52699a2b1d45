"""The `reason` column of the `growth` table, for repaired units and for software alike."""

import polars as pl

from fieldrel.analysis.columns import first_reason
from fieldrel.analysis.fleet.bursts import IN_BURSTS
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.recurrence.crow_amsaa import LEAST_FAILURES

_STATUSES = {
    "no_failures": "No failures.",
    "too_few": f"The model needs {LEAST_FAILURES} failures, and counts need two periods.",
    "no_growth": "Failures are not slowing down enough for this model to have a best fit.",
    "no_maximum": "The failures are too bunched in time for this model to have a best fit.",
}


def explained(rows: pl.DataFrame, confidence: float) -> pl.DataFrame:
    """Add `confidence`, and the `reason` why a row lacks figures or should not be relied on."""
    is_untested, is_aged = pl.col("gof_p").is_null(), pl.col("clock") == "age"
    reason = first_reason(
        *((pl.col("status") == status, text) for status, text in _STATUSES.items()),
        (pl.col("gof_p") <= SIGNIFICANCE, "The data do not follow this model."),
        (pl.col("clock") == "months", "The trial curve's rate ends at zero whatever the data."),
        (pl.col("mtbf").is_null(), "The model's MTBF is far longer than the data can show."),
        (is_untested & is_aged, "The fit is not tested: too little data, or units already used."),
        (is_untested, "Too little data to test the fit."),
    )
    return rows.with_columns(confidence=confidence, reason=reason)


def naming_bursts(rows: pl.DataFrame, applies: pl.Expr) -> pl.DataFrame:
    """Add to the `reason` of these rows that their bounds do not allow for the bursts."""
    longer = pl.concat_str("reason", pl.lit(IN_BURSTS.text), separator=" ", ignore_nulls=True)
    return rows.with_columns(reason=pl.when(applies).then(longer).otherwise("reason"))
