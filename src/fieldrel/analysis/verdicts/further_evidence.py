"""The evidence on an indicator that a study has only if it asks for it."""

from dataclasses import replace

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping
from fieldrel.analysis.fleet.totals import MonthlyTotals
from fieldrel.analysis.indicators.estimates import Estimate
from fieldrel.analysis.indicators.further import FurtherEstimates
from fieldrel.analysis.verdicts.evidence import Evidence, counted_evidence
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.study.requirement import Requirement

# The indicator whose bounds rest on the same assumptions. The others are exact binomial ones.
_ASSUMES_AS = {
    "storage_life": "mtbf",
    "efficiency": "serviceability",
    "operational_availability": "availability",
    "readiness": "serviceability",
}


def further_evidence(
    fleet: FleetData, requirement: Requirement, grouping: Grouping, totals: MonthlyTotals
) -> Evidence:
    """The evidence from one group's records and their totals to date."""
    indicator, tail = requirement.indicator, 1 - fleet.settings.confidence
    estimates = FurtherEstimates(
        fleet, grouping, totals, tail, requirement.hours, requirement.authorised
    )
    like = {"indicator": _ASSUMES_AS.get(indicator, "mtbf"), "hours": None}
    counted = counted_evidence(
        requirement.model_copy(update=like), estimates.totals_of(indicator), tail
    )
    if indicator == "storage_life":
        return replace(counted, totals=None)
    found: Estimate = getattr(estimates, indicator)

    def of_group(bounds: Bounds) -> Bounds:
        return Bounds(bounds.lower[0], bounds.upper[0])

    evidence = replace(
        counted,
        estimate=found.value[0],
        bounds=of_group(getattr(found, requirement.bounds)),
        robust=of_group(found.robust),
        point=of_group(
            estimates.restored_range
            if indicator == "restored_within"
            else Bounds(found.value, found.value)
        ),
    )
    if indicator in _ASSUMES_AS:
        return evidence
    return replace(evidence, methods=["binomial"] * len(fleet.months), assumptions={}, totals=None)
