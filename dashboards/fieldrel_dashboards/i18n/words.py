"""The words that reports show for the warehouse's codes. Translate one with `Writer.word`."""

from fieldrel.messages import N_

VERDICTS = {"met": N_("met"), "not_met": N_("not met"), "undecided": N_("undecided")}
ORIGINS = {
    "all": N_("All origins"),
    "hardware": N_("Hardware"),
    "software": N_("Software"),
    "operator": N_("Operator"),
    "external": N_("External"),
    "unknown": N_("Unknown origin"),
}
FIGURES = {
    "units": N_("Units"),
    "failures": N_("Failures"),
    "hours": N_("Operating hours"),
    "mtbf": N_("MTBF, h"),
    "mtbf_robust_lower": N_("MTBF interval, lower end, h"),
    "mtbf_robust_upper": N_("MTBF interval, upper end, h"),
    "mttr": N_("MTTR, h"),
    "availability": N_("Availability"),
    "serviceability": N_("Serviceability"),
    "utilisation": N_("Utilisation"),
    "calendar_availability": N_("Calendar availability"),
    "reliability": N_("Reliability"),
    "life": N_("Life, h"),
    "storage_life": N_("Storage life, h"),
    "efficiency": N_("Efficiency"),
    "operational_availability": N_("Operational availability"),
    "restored_within": N_("Share restored in time"),
    "prevented_share": N_("Share of faults caught before failure"),
    "readiness": N_("Readiness"),
}
GROUPINGS = {
    "type": N_("Type"),
    "component": N_("Component"),
    "unit": N_("Unit"),
    "site": N_("Site"),
    "failure_mode": N_("Mode of failure"),
}
HOURS_BASES = {
    "usage": N_("the usage log"),
    "meter": N_("meter readings"),
    "calendar": N_("the calendar"),
}
VARIABLES = {
    "life": N_("Life"),
    "between_failures": N_("Time between failures"),
    "repair": N_("Repair time"),
}
MODELS = {
    "constant": N_("constant rate"),
    "power_law": N_("power law"),
    "goel_okumoto": N_("Goel–Okumoto"),
    "s_shaped": N_("S-shaped"),
    "musa_okumoto": N_("Musa–Okumoto"),
    "trial_curve": N_("trial curve"),
    "trial_curve_two_point": N_("trial curve, two points"),
}
STATUSES = {
    "ok": N_("fitted"),
    "no_failures": N_("no failures"),
    "no_maximum": N_("no best fit exists"),
    "too_few": N_("too few records"),
    "no_growth": N_("no growth"),
    "no_hours": N_("never powered"),
    "no_modes": N_("no modes logged"),
    "no_usage": N_("no recent hours"),
    "by_age": N_("from the ages of the parts"),
    "worsening": N_("rate rising: expect more"),
    "improving": N_("rate falling: expect fewer"),
    "worse": N_("worse than predicted"),
    "better": N_("better than predicted"),
    "consistent": N_("as predicted"),
}
RATE_BASES = {
    "observed": N_("Observed"),
    "predicted": N_("Predicted"),
    "predicted_min": N_("Best case: the parts' least rates"),
    "predicted_max": N_("Worst case: the parts' greatest rates"),
}
HIDDEN_BASES = {
    "journal": N_("from the journal"),
    "assumed": N_("assumed"),
    "none": N_("not allowed for"),
}
ASSUMPTIONS = {
    "constant_rate": N_("The failure rate is constant"),
    "alike_units": N_("The units are alike"),
    "alike_months": N_("The months are alike"),
    "exponential_repairs": N_("Repair times are exponential"),
}
ASSUMPTION_FINDINGS = {
    "rejected": N_("contradicted"),
    "not_rejected": N_("not contradicted"),
    "too_few": N_("too few records"),
}
FATES = {
    "read": N_("Rows read"),
    "used": N_("Used"),
    "duplicate": N_("Duplicate"),
    "superseded": N_("Superseded"),
    "ignored": N_("Ignored"),
    "outside_window": N_("Outside the window"),
    "rejected": N_("Rejected"),
}
CHANGES = {"added": N_("added"), "removed": N_("removed"), "corrected": N_("corrected")}
FIELDS = {
    "type": N_("Type"),
    "retired": N_("Retired"),
    "initial_hours": N_("Initial hours"),
    "kind": N_("Kind"),
    "origin": N_("Origin"),
    "component": N_("Component"),
    "end": N_("End"),
    "downtime_hours": N_("Downtime, h"),
    "waiting_hours": N_("Waiting, h"),
    "meter_hours": N_("Meter, h"),
    "stopped": N_("Stopped the unit"),
    "period_end": N_("End of the period"),
    "chargeable": N_("Chargeable"),
    "lost_share": N_("Share of the function lost"),
    "hours": N_("Operating hours"),
    "mode": N_("Mode"),
    "time": N_("Life, h"),
    "status": N_("Status"),
    "time_upper": N_("Failed by, h"),
    "count": N_("Units"),
    "entry": N_("Watched from, h"),
    "other_columns": N_("Other columns"),
}
KINDS = {
    "failure": N_("failure"),
    "maintenance": N_("maintenance"),
    "damage": N_("damage"),
    "planned_replacement": N_("planned replacement"),
    "idle": N_("idle time"),
    "end": N_("end of observation"),
    "failed": N_("failure"),
    "censored": N_("still working"),
    "left": N_("failed earlier"),
    "interval": N_("failed between inspections"),
}
RECORDS = {
    "units": N_("Register entry"),
    "events": N_("Event"),
    "usage": N_("Usage record"),
    "life": N_("Life record"),
    "settings": N_("Setting"),
}
SPANS = {"month": N_("in the month"), "to_date": N_("to date")}
