"""Step 5: the failures, any of which a ruling can mark as not chargeable."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

import polars as pl
from starlette.responses import Response

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.messages import say
from fieldrel.names import name_key
from fieldrel.warehouse.reader import Row
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.pages.fields import ROWS_A_PAGE, Paging
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit

_SEARCHED = ("unit", "component", "description", "ruling")


def show(visit: Visit) -> Response:
    inspection = visit.inspection
    content: dict[str, object] = {"rows": [], "paging": Paging(0, 0), "unmatched": []}
    if fleet := inspection.fleet:
        failures = _failures(fleet)
        ruled = failures.filter(~pl.col("chargeable")).to_dicts()
        matched = {number for row in ruled for number in _rulings_on(fleet, row)}
        if wanted := visit.text("find").lower():
            text = pl.concat_str(*_SEARCHED, separator=" ", ignore_nulls=True).str.to_lowercase()
            failures = failures.filter(text.str.contains(wanted, literal=True))
        paging = Paging(failures.height, visit.number("page"))
        content = {
            "rows": [
                row | {"rulings": _rulings_on(fleet, row)}
                for row in failures.slice(paging.first, ROWS_A_PAGE).to_dicts()
            ],
            "paging": paging,
            "unmatched": [
                (number, ruling)
                for number, ruling in enumerate(fleet.settings.ruling)
                if number not in matched
            ],
        }
    return render(
        visit,
        "failures",
        inspection.problems,
        inspection=inspection,
        find=visit.text("find"),
        query=visit.request.url.query,
        **content,
    )


def rule(visit: Visit) -> str:
    fleet, field = visit.inspection.fleet, visit.text("field")
    rows = _failures(fleet).filter(key=visit.text("failure")).to_dicts() if fleet else []
    if not rows:
        raise Refusal(say("Nothing was saved, because that failure has changed or is gone."))
    if rows[1:]:
        why = say(
            "The unit has several failures with this start, so a ruling cannot tell them apart. "
            "Give them times of day in the journal, or rule in a column of the journal."
        )
        raise Refusal({field: [why]})
    if not (reason := visit.text(field)):
        raise Refusal({field: [say("Give the ruling and its grounds. The reports show them.")]})
    start: datetime = rows[0]["start"].replace(microsecond=0)
    is_repeated_hour = start.replace(fold=0).utcoffset() != start.replace(fold=1).utcoffset()
    moment = start if is_repeated_hour else start.replace(tzinfo=None)
    with visit.editing() as settings:
        settings.setdefault("ruling", []).append(
            {
                "unit": rows[0]["unit"],
                "start": start.date() if rows[0]["is_alone"] and start.time() == time() else moment,
                "reason": reason,
            }
        )
    visit.tell(say("The failure of {unit} is no longer counted.", unit=rows[0]["unit"]))
    return f"/failures?{visit.request.url.query}"


def withdraw(visit: Visit) -> str:
    with visit.editing() as settings:
        rulings = enumerate(settings.get("ruling", []))
        settings["ruling"] = [each for n, each in rulings if str(n) != visit.text("ruling")]
    visit.tell(say("The ruling was withdrawn."))
    return f"/failures?{visit.request.url.query}"


def _failures(fleet: FleetData) -> pl.DataFrame:
    """The newest first. A ruling names a failure by its unit and the minute in which it began."""
    start = pl.col("start").dt.convert_time_zone(fleet.settings.timezone)
    return (
        fleet.staging.scan("events")
        .filter(kind="failure")
        .with_columns(
            start=start,
            key=pl.format("{} {}", pl.col("start").dt.epoch("s") // 60, "unit"),
            is_alone=pl.len().over("unit", start.dt.date()) == 1,
        )
        .sort("start", "unit", "source_row", descending=[True, False, False], nulls_last=True)
        .collect()
    )


def _rulings_on(fleet: FleetData, failure: Row) -> list[int]:
    """The numbers of the settings' rulings that name this failure."""
    if failure["chargeable"] or not failure["start"]:
        return []
    zone, start_us = ZoneInfo(fleet.settings.timezone), failure["start"].timestamp() * 1e6
    return [
        number
        for number, ruling in enumerate(fleet.settings.ruling)
        if name_key(ruling.unit) == name_key(failure["unit"])
        and ruling.limits_us(zone)[0] <= start_us < ruling.limits_us(zone)[1]
    ]
