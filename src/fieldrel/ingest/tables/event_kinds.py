"""Whether an event is a failure, where no cell of its row says so in so many words."""

import re

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.layouts.sheet import FILE, SHEET
from fieldrel.ingest.sheet_notice import SheetNotice
from fieldrel.ingest.tables.row_form import Columns
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.ingest.values.text import cell_key, each, read_keywords
from fieldrel.ingest.vocabulary.keywords import VALUES, denies_a_fault, keyword_by_stem
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.study.toml_text import toml_line

_KINDS = ('kind = "maintenance"', 'kind = "failure"')
# These mean planned work and nothing else, whereas the English "maintenance" takes in repairs.
_PLANNED = (
    r"(?i:preventive|planned|scheduled|inspection|обслугов|обслужив|регламент|профіл|профил)|"
    r"\b(?:ТО|PM|ППР)\b"
)


def event_kinds(typed: TypedSheet) -> Columns:
    """A word that is not understood stays unknown, so that its row may yet be a failure."""
    blanks = pl.repeat(None, typed.rows.height, dtype=pl.String, eager=True)
    kinds = _stated_kinds(typed) if typed.has("kind") else blanks
    is_blank = typed.texts.get("kind", blanks).is_null() & kinds.is_null()
    if typed.has("kind") and _only_marks_failures(typed):
        answers = (toml_line("values.kind", {"": kind}) for kind in ("maintenance", "failure"))
        typed.notice(is_blank, "unmarked_rows", "kind", *answers)
        return {"kind": kinds.set(is_blank, "maintenance")}
    if default := typed.source.kind or _kind_of_sheet(typed):
        return {"kind": kinds.set(is_blank, default)}
    if typed.has("description") and "kind" not in typed.source.columns:
        _read_descriptions(typed, is_blank)
    if typed.has("type") and not typed.has("kind") and "kind" not in typed.source.columns:
        is_planned = read_keywords(typed.texts["type"], VALUES["kind"], {}) == "maintenance"
        answer = toml_line("columns.kind", typed.header("type"))
        typed.notice(is_planned, "maintenance_in_text", "type", answer)
    return {"kind": kinds}


def _stated_kinds(typed: TypedSheet) -> pl.Series:
    """Planned work that speaks of replacing renews a part, unless `values` says what it is."""
    kinds, cells = typed.values["kind"], typed.texts["kind"]
    mapped = {cell_key(word) for word in typed.source.values.get("kind", {})}
    is_inferred = each(cells, lambda cell: cell_key(cell) not in mapped, pl.Boolean)
    _question_damage(typed, (kinds == "damage") & is_inferred)
    renews = each(cells, lambda cell: bool(keyword_by_stem("renewal", cell)), pl.Boolean)
    is_replacement = typed.where((kinds == "maintenance") & renews & is_inferred)
    return kinds.set(is_replacement, "planned_replacement")


def _question_damage(typed: TypedSheet, is_damage: pl.Series) -> None:
    """Some trades call every failure damage, as the telephone service does."""
    if not is_damage.any():
        return
    if typed.where(pl.col("kind") == "failure").any():
        has_downtime = pl.col("downtime_hours") > 0 if typed.has("downtime_hours") else False
        is_damage &= typed.where(pl.lit(False) | has_downtime)
    words = typed.texts["kind"].filter(is_damage).unique().sort()
    answers = (toml_line("values.kind", dict.fromkeys(words, k)) for k in ("damage", "failure"))
    typed.notice(is_damage, "damage_assumed", "kind", *answers)


def _only_marks_failures(typed: TypedSheet) -> bool:
    """Whether a column such as "Breakdown" has a mark on some rows, and nothing on the others."""
    profile = typed.evidence.profile(typed.mapping.header("kind"))
    is_of_failures = "failure" in topics(typed.header("kind")) and not typed.source.kind
    return (
        is_of_failures
        and profile.are_flags
        and set(typed.values["kind"].drop_nulls()) == {"failure"}
    )


def _read_descriptions(typed: TypedSheet, lacks_kind: pl.Series) -> None:
    """A journal that is written up every day says "no faults" on most of them."""
    texts = typed.texts["description"]
    short = texts.set(~lacks_kind | (texts.str.len_bytes() > 120).fill_null(True), None)
    if short.n_unique() > 20_000:
        return
    if "failure" in topics(typed.header("description")):
        has_downtime = (
            typed.where(pl.col("downtime_hours") > 0) if typed.has("downtime_hours") else False
        )
        has_end = typed.values["end"].is_not_null() if typed.has("end") else False
        says_none = each(short, lambda text: len(text) > 2 and denies_a_fault(text), pl.Boolean)
        typed.reject(
            says_none & ~(lacks_kind & (has_downtime | has_end)), "no_failure", "description"
        )
    is_planned = each(
        short, lambda text: keyword_by_stem("kind", text) == "maintenance", pl.Boolean
    )
    typed.notice(is_planned, "maintenance_in_text", "description", by_row=True)


def _kind_of_sheet(typed: TypedSheet) -> str | None:
    """A log of maintenance is read as one where the study's failures are kept elsewhere."""
    sheet, evidence = typed.sheet, typed.evidence
    name = _maintenance_name(typed)
    if not name:
        return None
    example = "" if name == sheet.context[FILE] else name  # the file is named anyway
    if evidence.context.has_failure_journal:
        typed.settings["kind"] = "maintenance"
        if not re.search(_PLANNED, name.replace("_", " ")):
            typed.notices.append(
                SheetNotice("maintenance_assumed", 1, example, name, answers=[*_KINDS])
            )
        return "maintenance"
    if name != sheet.context[FILE] and re.search(_PLANNED, name):
        raise InputError(
            "is headed as maintenance, but no column gives each row's kind. Give it a [[source]] "
            'of its own, with its `sheet` and `kind = "maintenance"` or `kind = "failure"`.'
        )
    typed.notices.append(SheetNotice("maintenance_file", 1, example, name, answers=[*_KINDS]))
    return None


def _maintenance_name(typed: TypedSheet) -> str | None:
    """The name, title or header that calls a sheet maintenance, if nothing speaks of failures."""
    sheet, headers = typed.sheet, sorted(typed.mapping.used & {*typed.sheet.headers})
    said = frozenset().union(*map(topics, headers))
    if (
        typed.has("origin")
        or "failure" in said | sheet.subject
        or "maintenance" not in sheet.subject | topics(typed.mapping.header("start"))
    ):
        return None
    if typed.has("kind") or "repair" in sheet.subject:
        return None
    names = [sheet.context[SHEET], sheet.title, typed.mapping.header("start"), sheet.context[FILE]]
    return next((name for name in names if "maintenance" in topics(name[:500])), None)
