"""Step 2: each sheet as a grid with its columns' roles, which can be changed from lists."""

import re
from collections.abc import Callable, Iterable
from typing import cast

import polars as pl
from starlette.responses import Response

from fieldrel.ingest.values.text import cell_key
from fieldrel.messages import say
from fieldrel.quality.rejections import CAUSES
from fieldrel.study.inputs import InputTable
from fieldrel_dashboards.i18n.words import FATES
from fieldrel_pipelines.workbench.editing import sources
from fieldrel_pipelines.workbench.editing.sources import Table
from fieldrel_pipelines.workbench.feedback import Refusal
from fieldrel_pipelines.workbench.pages import sheet_fields
from fieldrel_pipelines.workbench.pages.fields import ROWS_A_PAGE, Field, Paging
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.reading.sheet_grid import SheetGrid, sheet_grid
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit

_LONGEST_CELL = 120
_WHOLE_MINUTE = re.compile(r"^(\d{4}-\d\d-\d\d \d\d:\d\d):00$")  # as a workbook's times are read
_MOST_ROLES_REFUSED = 4


def show(visit: Visit) -> Response | str:
    t, inspection = visit.t, visit.inspection
    if not (sheet := _chosen(visit) or next(iter(inspection.sheets), None)):
        return "/files"
    content: dict[str, object] = {"reading_fields": [], "word_fields": {}, "role_fields": {}}
    if grid := sheet_grid(inspection, sheet):
        content |= _rows(visit, grid)
        if sheet.source is not None:
            content |= {
                "reading_fields": list(sheet_fields.reading_fields(t, grid)),
                "word_fields": sheet_fields.word_fields(t, grid),
                "role_fields": sheet_fields.role_fields(t, grid),
            }
    return render(
        visit,
        "sheets",
        inspection.problems,
        address=sheet.address,
        inspection=inspection,
        sheet=sheet,
        grid=grid,
        file_digest=_content_of(inspection, sheet),
        alike=sum(
            (each.source, each.layout) == (sheet.source, sheet.layout) for each in inspection.sheets
        ),
        table_field=sheet_fields.table_field(t, sheet, grid),
        **content,
    )


def change(visit: Visit) -> str:
    """Save the choices that differ from how the sheet reads now, and no others."""
    t, inspection = visit.t, visit.inspection
    if not (sheet := _chosen(visit)):
        raise Refusal(say("That sheet is no longer in the study."))
    if visit.text("content") != _content_of(inspection, sheet):  # its columns may have moved
        reason = say("Nothing was saved, because the file has changed. Make your change again.")
        raise Refusal(reason, keeps_entries=False)
    grid = sheet_grid(inspection, sheet)
    table = _changed(visit, [sheet_fields.table_field(t, sheet, grid)]).get("table")
    if table == sheet_fields.NOT_READ:
        with visit.editing() as settings:
            _stop_reading(settings, sheet, inspection)
        return sheet.address
    if table:
        _edit(visit, inspection, sheet, lambda s: sources.set_table(s, cast(InputTable, table)))
        return f"{sheet.address}#table"
    if not grid or sheet.source is None:
        return sheet.address
    stated = _changed(visit, sheet_fields.reading_fields(t, grid))
    roles = {
        header: role
        for header, field in sheet_fields.role_fields(t, grid).items()
        for role in _changed(visit, [field]).values()
    }
    meanings = {
        (role, word.text): meaning
        for role, fields in sheet_fields.word_fields(t, grid).items()
        for word, field in fields
        for meaning in _changed(visit, [field]).values()
    }

    def edit(source: Table) -> None:
        for key, value in stated.items():
            sources.put(source, key.split("."), value or None)
        if "columns.unit" in stated:
            sources.put(source, ["pattern", "unit"], None)
        sources.set_roles(source, grid.columns, roles)
        for (role, word), meaning in meanings.items():
            spellings = source.get("values", {}).get(role, {})
            word = next((each for each in spellings if cell_key(each) == cell_key(word)), word)
            sources.put(source, ["values", role, word], meaning)

    if stated or roles or meanings:
        _edit(visit, inspection, sheet, edit)
        _keep_unread(visit, sheet.address, [header for header, role in roles.items() if not role])
    return f"/sheets?{visit.request.url.query}#{visit.text('focus')}".removesuffix("#")


def _chosen(visit: Visit) -> ListedSheet | None:
    return _at(visit.inspection, f"/sheets?sheet={visit.text('sheet')}")


def _at(inspection: Inspection, address: str) -> ListedSheet | None:
    return next((sheet for sheet in inspection.sheets if sheet.address == address), None)


def _content_of(inspection: Inspection, sheet: ListedSheet) -> str:
    return next(parsed.sha256 for parsed in inspection.files if parsed.file.name == sheet.file)


def _changed(visit: Visit, fields: Iterable[Field]) -> dict[str, str]:
    given = ((field, visit.text(field.name)) for field in fields if field.name in visit.form)
    return {
        field.name: value
        for field, value in given
        if value != field.value and (value in field.options or not field.options)
    }


def _edit(
    visit: Visit, inspection: Inspection, sheet: ListedSheet, edit: Callable[[Table], None]
) -> None:
    """Change the sheet's source. If that then passes the sheet over, have it name the sheet, so
    that the page can say what is lacking."""
    with visit.bench.editing(inspection) as settings:
        source = sources.source_for(settings, sheet, inspection.sheets)
        edit(source)
        number = next(n for n, each in enumerate(settings["source"]) if each is source)
    after = visit.bench.inspection()
    is_read = any(
        (each.file, each.name, each.source) == (sheet.file, sheet.name, number) and each.readings
        for each in after.sheets
    )
    if sheet.name and not is_read and "sheet" not in source:
        own = [each for each in inspection.sheets if each.source == sheet.source]
        with visit.bench.editing(after) as settings:
            sources.narrow(settings, settings["source"][number], own, own)


def _keep_unread(visit: Visit, address: str, headers: list[str]) -> None:
    """A column that has lost its role may be inferred to have another. Refuse that one too."""
    for _ in range(_MOST_ROLES_REFUSED if headers else 0):
        inspection = visit.bench.inspection()
        sheet = _at(inspection, address)
        if not sheet or not any({*headers} & {*used} for used in sheet.columns.values()):
            return
        with visit.bench.editing(inspection) as settings:
            source = sources.source_for(settings, sheet, inspection.sheets)
            sources.set_roles(source, sheet.columns, dict.fromkeys(headers, ""))


def _stop_reading(settings: Table, sheet: ListedSheet, inspection: Inspection) -> None:
    siblings = [each for each in inspection.sheets if each.source == sheet.source]
    rest = [each for each in siblings if (each.file, each.name) != (sheet.file, sheet.name)]
    sources.narrow(settings, settings["source"][sheet.source], rest, siblings)


def _rows(visit: Visit, grid: SheetGrid) -> dict[str, object]:
    t, is_rejected = visit.t, (grid.fates["fate"] == "rejected").fill_null(False)
    only_rejected = bool(visit.text("rejected")) and is_rejected.any()
    places = is_rejected.arg_true() if only_rejected else pl.int_range(len(is_rejected), eager=True)
    paging = Paging(len(places), visit.number("page"))
    places = places.slice(paging.first, ROWS_A_PAGE)
    rows = [
        fate
        | {
            "cells": [_shown(cell) for cell in cells],
            "faulty": (fate["column_name"] or "").split(" + "),
            "fate_name": t.word(FATES[fate["fate"]]) if fate["fate"] else "",
            "reason": t.word(CAUSES[fate["cause"]].text) if fate["fate"] == "rejected" else "",
        }
        for fate, cells in zip(
            grid.fates[places].to_dicts(), grid.sheet.cells[places].rows(), strict=True
        )
    ]
    return {
        "titles": [sheet_fields.header_title(t, grid, header) for header in grid.sheet.headers],
        "rows": rows,
        "paging": paging,
        "rejected": int(is_rejected.sum()),
        "only_rejected": only_rejected,
    }


def _shown(cell: str | None) -> str:
    text = _WHOLE_MINUTE.sub(r"\1", cell or "")
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
