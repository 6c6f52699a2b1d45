"""The shapes an input table can take, and the kind of value each column holds."""

from dataclasses import dataclass

from fieldrel.study.inputs import COLUMNS, EVENT_DETAILS, InputTable

MOMENTS = ("start", "end", "at", "month", "in_service", "retired")
AGES = ("meter_hours", "initial_hours", "time", "time_upper", "entry")
DURATIONS = ("downtime_hours", "waiting_hours", "hours")


@dataclass(frozen=True)
class Form:
    table: InputTable
    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def roles(self) -> tuple[str, ...]:
        return self.required + self.optional


# Where a sheet fits several forms of one table equally well, the first is taken.
FORMS = (
    Form("events", ("unit", "start"), ("end", "meter_hours", *EVENT_DETAILS)),
    Form("events", ("unit", "at", "edge"), ("meter_hours", *EVENT_DETAILS)),
    Form("events", ("unit", "meter_hours"), EVENT_DETAILS),
    Form("usage", ("unit", "start", "end", "hours"), ("mode", "type")),
    Form("usage", ("unit", "month", "hours"), ("mode", "type")),
    Form("usage", ("unit", "at", "meter_hours"), ("type",)),
    Form("units", ("unit",), COLUMNS["units"][1:]),
    Form("life", ("time",), COLUMNS["life"][1:]),
)
