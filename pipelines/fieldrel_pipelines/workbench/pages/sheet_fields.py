"""The lists on a sheet's page, each with the choice that holds now."""

from collections.abc import Iterator

from fieldrel.ingest.roles import AGES, DURATIONS
from fieldrel.messages import Writer
from fieldrel.study.inputs import COLUMNS, KEYWORDS, TABLES_WITH_ATTRIBUTES
from fieldrel_pipelines.workbench.editing.sources import JOINED
from fieldrel_pipelines.workbench.pages.fields import Field, translated
from fieldrel_pipelines.workbench.reading.sheet_grid import SheetGrid, Word
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet
from fieldrel_pipelines.workbench.wording import words

NOT_READ = "none"
_DATE_FORMAT_OF = {"dmy": "d/m/yyyy", "mdy": "m/d/yyyy", "ymd": "yyyy/m/d"}


def table_field(t: Writer, sheet: ListedSheet, grid: SheetGrid | None) -> Field:
    table = sheet.table or (grid and grid.source.table) or ""
    table = NOT_READ if sheet.source is None else table
    options = translated(t, words.TABLES) | {NOT_READ: t("Nothing to read")}
    unknown = {} if table else {"": t("Not recognised")}
    return Field("table", t("The sheet holds"), table, unknown | options)


def header_title(t: Writer, grid: SheetGrid, header: str) -> str:
    """The header as the page shows it. One that reshaping made up is translated."""
    name, _, unit = header.partition(", ")
    if not grid.is_reshaped or name not in words.MADE_HEADERS:
        return header
    parts = words.MADE_HEADERS[name], words.TIME_UNITS.get(unit, unit)
    return ", ".join(t.word(part) for part in parts if part)


def role_fields(t: Writer, grid: SheetGrid) -> dict[str, Field]:
    """A list for each header. It offers the roles of the sheet's kind of row, or else all."""
    table = grid.listed.table or grid.source.table
    own = [role for name, roles in COLUMNS.items() if table in (name, None) for role in roles]
    roles = [*own, *grid.columns]
    options = {role: t.word(words.ROLES.get(role, role)) for role in roles}
    options |= {
        role + JOINED: t.word(words.JOINED_ROLES.get(role, options[role]))
        for role in roles
        if role in words.JOINED_ROLES or grid.columns.get(role, [])[1:]
    }
    options = dict(sorted(options.items(), key=lambda pair: pair[1]))
    kept = (
        grid.sheet.headers
        if table in TABLES_WITH_ATTRIBUTES
        else [*map(grid.sheet.find, grid.source.keep)]
    )
    held = {
        header: role + JOINED * bool(place)
        for role, headers in reversed(grid.columns.items())
        for place, header in enumerate(headers)
    }
    return {
        header: Field(
            f"role-{number}",
            t("Role of “{header}”", header=header_title(t, grid, header)),
            held.get(header, ""),
            {"": t("Kept for grouping") if header in kept else t("Not read")} | options,
        )
        for number, header in enumerate(grid.sheet.headers)
    }


def reading_fields(t: Writer, grid: SheetGrid) -> Iterator[Field]:
    """The lists that bear on this sheet. Each is named by its key in the `[[source]]`."""
    source, columns, is_unread = grid.source, grid.columns, not grid.listed.readings
    inferred = {"": t("Automatic")}
    unit_header = columns.get("unit", [""])[0]
    if (is_unread or unit_header not in grid.sheet.headers) and "unit" not in source.fixed:
        contexts = {key: name for key, name in words.CONTEXTS.items() if grid.sheet.context[key]}
        options = {"": t("A column")} | translated(t, contexts)
        if grid.listed.table != "life":
            value = unit_header if unit_header in contexts else ""
            yield Field("columns.unit", t("The unit is named in"), value, options)
    if is_unread or source.across or any("across" in r.settings for r in grid.listed.readings):
        options = inferred | translated(t, words.ACROSS)
        yield Field("across", t("Across the columns run"), source.across or "", options)
    if is_unread or any(reading.dates for reading in grid.listed.readings):
        value = _DATE_FORMAT_OF.get(source.date_order or "", "")
        options = inferred | translated(t, words.DATE_FORMATS)
        seen = {form for reading in grid.listed.readings for form in reading.dates}
        if not value and "month first" in seen:
            options[""] = t("Automatic: month first")
        elif not value and "day first" in seen:
            options[""] = t("Automatic: day first")
        yield Field("date_format", t("Order of dates"), value, options)
    units = {"": t("Not stated: taken as hours")} | translated(t, words.TIME_UNITS)
    bare = [
        header_title(t, grid, headers[0])
        for role, headers in columns.items()
        if role in DURATIONS and not grid.sheet.units.get(headers[0])
    ]
    if bare:
        label = t("Numbers in “{header}” are", header="”, “".join(bare))
        yield Field("time.durations", label, source.time.durations or "", units)
    if ages := [headers[0] for role, headers in columns.items() if role in AGES]:
        label = t(
            "Numbers in “{header}” are", header="”, “".join(header_title(t, grid, h) for h in ages)
        )
        stated = {"": t("As the header says")} if grid.sheet.units.get(ages[0]) else {}
        yield Field("time.unit", label, source.time.unit or "", units | stated)
    if is_unread or source.decimal:
        options = inferred | translated(t, words.DECIMAL_MARKS)
        yield Field("decimal", t("Decimal mark"), source.decimal or "", options)
    if (grid.listed.table or source.table or "events") == "events" and "kind" not in columns:
        taken = next((each.settings.get("kind") for each in grid.listed.readings), None)
        options = {kind: t.word(words.MEANINGS[kind]) for kind in ("failure", "maintenance")}
        value = source.kind or taken or ("" if is_unread else "failure")
        yield Field("kind", t("Every row is"), value, options if value else inferred | options)
    if "year" in source.fixed or any("has no year" in each for each in grid.listed.problems):
        yield Field("fixed.year", t("Year"), source.fixed.get("year", ""))


def word_fields(t: Writer, grid: SheetGrid) -> dict[str, list[tuple[Word, Field]]]:
    fields: dict[str, list[tuple[Word, Field]]] = {}
    for role, found in grid.words().items():
        meanings = {
            keyword: t.word(words.meaning_name(role, keyword))
            for keyword in KEYWORDS[role]
            if keyword != "right"  # it is another word for censored
        }
        fields[role] = []
        for number, word in enumerate(found):
            options = meanings if word.meaning in meanings else {"": t("Not recognised")} | meanings
            label = t("Meaning of “{word}”", word=word.text)
            value = word.meaning if word.meaning in meanings else ""
            fields[role].append((word, Field(f"word-{role}-{number}", label, value or "", options)))
    return fields
