"""The page's names for roles, keywords and settings. Translate one with `Writer.word`."""

from fieldrel.messages import N_
from fieldrel_dashboards.i18n.words import ORIGINS

LANGUAGES = {"en": "English", "uk": "Українська"}
PAGES = {
    "files": N_("Files"),
    "sheets": N_("Sheets"),
    "requirements": N_("Requirements"),
    "questions": N_("Questions"),
    "failures": N_("Failures"),
    "results": N_("Results"),
    "documents": N_("Documents"),
}
TOTALS = {
    "units": N_("Units"),
    "lives": N_("Lives on record"),
    "hours": N_("Operating hours"),
    "failures": N_("Failures"),
    "downtime": N_("Downtime, h"),
    "rejected": N_("Rejected rows"),
}
TABLES = {
    "events": N_("Failures and maintenance"),
    "usage": N_("Operating hours or meter readings"),
    "units": N_("A list of the units"),
    "totals": N_("Hours and failures by period"),
    "states": N_("Changes of state"),
    "snapshots": N_("Daily records of each unit"),
    "life": N_("Times to failure"),
}
ROLES = {
    "unit": N_("Unit"),
    "type": N_("Type"),
    "in_service": N_("In service from"),
    "retired": N_("Retired"),
    "initial_hours": N_("Opening meter reading"),
    "parent": N_("Part of"),
    "start": N_("Start"),
    "end": N_("End"),
    "at": N_("Date of the record"),
    "edge": N_("Start or end"),
    "meter_hours": N_("Meter reading"),
    "month": N_("Month"),
    "year": N_("Year"),
    "kind": N_("Kind of event"),
    "origin": N_("Origin"),
    "component": N_("Component"),
    "waiting_hours": N_("Waiting time"),
    "nature": N_("How it showed"),
    "id": N_("Record number"),
    "fault_id": N_("Software error number"),
    "description": N_("Description"),
    "downtime_hours": N_("Downtime"),
    "count": N_("Count"),
    "cost": N_("Cost"),
    "position": N_("Position on the unit"),
    "stopped": N_("Whether the unit stopped"),
    "time_unit": N_("Unit of time"),
    "chargeable": N_("Whether it is chargeable"),
    "ruling": N_("Ruling"),
    "lost_share": N_("Share of function lost"),
    "hours": N_("Operating hours"),
    "mode": N_("Mode"),
    "time": N_("Age at failure or at the end"),
    "status": N_("Failed or still working"),
    "time_upper": N_("Age by which it had failed"),
    "entry": N_("Age when first watched"),
    "failures": N_("Number of failures"),
    "survivors": N_("Number still working"),
    "state": N_("State"),
    "failed": N_("Whether it failed"),
}
# The roles that can be made of two columns, each with the name of its second.
JOINED_ROLES = {
    "start": N_("Start: time of day"),
    "end": N_("End: time of day"),
    "at": N_("Date of the record: time of day"),
    "unit": N_("Unit: rest of its name"),
    "month": N_("Month: its other part"),
    "downtime_hours": N_("Downtime: to be added"),
    "hours": N_("Operating hours: to be added"),
}
# The headers that the reader makes up when it turns months or units across the columns into rows.
MADE_HEADERS = {
    "unit": N_("Unit"),
    "month": N_("Month"),
    "date": N_("Date"),
    "operating time": N_("Operating time"),
    "meter": N_("Meter reading"),
    "downtime": N_("Downtime"),
    "failures": N_("Failures"),
    "amount": N_("Amount"),
}
CONTEXTS = {
    "@sheet": N_("The sheet's name"),
    "@file": N_("The file's name"),
    "@title": N_("The text above the header"),
}
MEANINGS = {
    "failure": N_("Failure"),
    "maintenance": N_("Maintenance"),
    "planned_replacement": N_("Planned replacement"),
    "damage": N_("Damage, but no failure"),
    "idle": N_("Standby"),
    "ignore": N_("Leave the row out"),
    "revealed": N_("Revealed"),
    "hidden": N_("Hidden"),
    "intermittent": N_("Intermittent"),
    "start": N_("Start"),
    "end": N_("End"),
    "failed": N_("Failed"),
    "censored": N_("Still working"),
    "left": N_("Failed before then"),
    "interval": N_("Failed between inspections"),
    "running": N_("Running"),
    "yes": N_("Yes"),
    "no": N_("No"),
    **ORIGINS,
}
TIME_UNITS = {
    "seconds": N_("seconds"),
    "minutes": N_("minutes"),
    "hours": N_("hours"),
    "days": N_("days"),
    "weeks": N_("weeks"),
    "months": N_("months"),
    "years": N_("years"),
    "kilohours": N_("thousands of hours"),
    "milliseconds": N_("milliseconds"),
}
DATE_FORMATS = {
    "d/m/yyyy": N_("Day first: 31/01/2026"),
    "m/d/yyyy": N_("Month first: 01/31/2026"),
    "yyyy/m/d": N_("Year first: 2026/01/31"),
}
ACROSS = {"month": N_("Months or days"), "unit": N_("Units"), "none": N_("Only headers")}
DECIMAL_MARKS = {",": N_("Comma: 1,5"), ".": N_("Point: 1.5")}
INDICATORS = {
    "mtbf": N_("MTBF"),
    "mttr": N_("Mean repair time"),
    "availability": N_("Availability"),
    "serviceability": N_("Serviceability"),
    "utilisation": N_("Utilisation"),
    "reliability": N_("Reliability"),
    "life": N_("Gamma-percent life"),
    "storage_life": N_("Storage life"),
    "efficiency": N_("Efficiency"),
    "operational_availability": N_("Operational availability"),
    "restored_within": N_("Share restored in time"),
    "prevented_share": N_("Share of faults caught before failure"),
    "readiness": N_("Readiness"),
}
RULES = {
    "bound": N_("Once, on the planned day, by the confidence bound"),
    "anytime": N_("As soon as the evidence suffices"),
    "point": N_("By the observed figure alone"),
    "fixed": N_("By a test plan of fixed length"),
    "sequential": N_("By a sequential test plan"),
}
# The descriptions of a run's steps that the page shows as its progress. It passes over any other.
STEPS = (
    N_("Reading the journals"),
    N_("Merging records into outages and operating hours"),
    N_("Estimating MTBF, MTTR and availability"),
    N_("Fitting distributions"),
    N_("Judging the requirements"),
    N_("Drawing the dashboard"),
    N_("Writing the monthly summaries"),
)
WAITING = N_("Waiting for another run of this study to end")


def meaning_name(role: str, keyword: str) -> str:
    if (role, keyword) == ("kind", "end"):
        return N_("End of observation")
    return MEANINGS.get(keyword, keyword)
