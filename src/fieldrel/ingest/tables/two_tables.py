"""A log of hours in which some rows also give the time of a failure feeds two tables."""

from dataclasses import replace

from fieldrel.errors import InputError
from fieldrel.ingest.columns.evidence import Evidence
from fieldrel.ingest.tables.choice import FORMS, Candidate, choose_form
from fieldrel.ingest.tables.events import EVENTS
from fieldrel.ingest.vocabulary.topics import topics


def events_beside_hours(evidence: Evidence) -> list[tuple[Candidate, Evidence]]:
    """The reading of all rows as hours, and of those that time a failure as events; or neither."""
    sheet, source = evidence.sheet, evidence.source
    if source.table or source.columns:
        return []
    timing = [header for header in sheet.headers if _times_a_failure(header, evidence)]
    if not timing or evidence.profile(timing[0]).filled_share > 0.7:
        return []
    try:
        hours = choose_form(evidence, [form for form in FORMS if form.table == "usage"], timing)
        own = hours.mapping.used - {hours.mapping.header(role) for role in ("unit", "type")}
        if timing[0] not in evidence.date_headers:
            own -= set(evidence.date_headers)
        has_failure = sheet.column(timing[0]).is_not_null() & ~sheet.column(timing[0]).str.contains(
            r"^\W+$"
        )
        is_kept = (has_failure.fill_null(False) & sheet.is_record) | sheet.rows[
            "caption"
        ].is_not_null()
        failed = replace(sheet, notices=[]).with_columns(
            {
                h: sheet.column(h).forward_fill()
                for h in hours.mapping.used - own
                if h in sheet.headers
            }
        )
        failed = failed.take(is_kept.arg_true()).after(
            f'rows that have a "{timing[0]}" are also events', where={timing[0]: {"not": [""]}}
        )
        of_failures = Evidence(failed, source, evidence.context)
        return [(hours, evidence), (choose_form(of_failures, [EVENTS], own), of_failures)]
    except InputError:
        return []


def _times_a_failure(header: str, evidence: Evidence) -> bool:
    said = topics(header)
    is_named = "failure" in said and not said & {
        "duration",
        "restore",
        "repair",
        "end",
        "time_units",
    }
    is_named |= "outage" in said and "start" in said
    return is_named and (header in evidence.date_headers or evidence.profile(header).are_clocks)
