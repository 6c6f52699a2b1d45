"""Times that the warehouse holds in hours, and that a reader thinks of in minutes."""

from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.page.estimates import Estimate, model_estimate


def in_minutes(row: Row, name: str) -> Estimate:
    """Read a planning model's time in hours, with its bounds, as minutes."""
    names = (f"{name}{end}" for end in ("", "_lower", "_upper"))
    return model_estimate({each: row[each] and 60 * row[each] for each in names}, name)
