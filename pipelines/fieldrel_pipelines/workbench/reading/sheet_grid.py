"""One sheet's cells as its roles see them, with what became of each row and of each word."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.databases.snapshots import snapshot_path
from fieldrel.ingest.file_reading import find_sheets
from fieldrel.ingest.files import stated_days, survey_of
from fieldrel.ingest.formats import read_bytes
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.reading import Rules, arrange, read_sheet
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.typed_rows.typed_sheet import TypedSheet
from fieldrel.quality.rejections import CAUSES
from fieldrel.study.inputs import KEYWORDS
from fieldrel.study.source import Source
from fieldrel_pipelines.workbench.reading.inspection import Inspection
from fieldrel_pipelines.workbench.reading.sheet_list import ListedSheet

_MOST_WORDS = 40


@dataclass(frozen=True)
class Word:
    text: str
    rows: int
    meaning: str | None  # None if it is not known


@dataclass(frozen=True)
class SheetGrid:
    """`sheet` is reshaped, as when months that ran across the columns have become rows."""

    listed: ListedSheet
    source: Source
    sheet: Sheet
    is_reshaped: bool
    typed: list[TypedSheet]
    fates: pl.DataFrame  # for each row: source_row, and its fate, cause and column if not used

    @property
    def columns(self) -> dict[str, list[str]]:
        """The headers of each role. Of a sheet that cannot be read, only the stated are known."""
        stated = {
            role: [self.sheet.find(header) or header for header in headers]
            for role, headers in self.source.columns.items()
            if headers != [""]
        }
        return self.listed.columns or stated

    def words(self) -> dict[str, list[Word]]:
        """For each role that takes keywords, its words: the unknown first, then the commonest."""
        found = {}
        for typed in self.typed:
            for role in (role for role in typed.texts if role in KEYWORDS):
                pairs = pl.select(text=typed.texts[role], meaning=typed.values[role])
                counted = (
                    pairs.filter(typed.sheet.is_record)
                    .drop_nulls("text")
                    .group_by("text")
                    .agg(pl.len(), pl.col("meaning").first())
                    .sort(
                        pl.col("meaning").is_null(), "len", "text", descending=[True, True, False]
                    )
                )
                found[role] = [Word(*row) for row in counted.head(_MOST_WORDS).rows()]
        return {role: words for role, words in found.items() if words}


def sheet_grid(inspection: Inspection, listed: ListedSheet) -> SheetGrid | None:
    """Read the sheet again, as far as that goes. It is None if the file cannot be opened."""
    return _grid_at(inspection, listed.address)


@lru_cache(maxsize=1)  # a form is checked against the grid that its page has just shown
def _grid_at(inspection: Inspection, address: str) -> SheetGrid | None:
    listed = next(each for each in inspection.sheets if each.address == address)
    study = inspection.study
    assert study
    source = Source(files=[listed.file])
    if listed.source is not None:
        source = study.settings.source[listed.source]
    path = snapshot_path(study.out, listed.file) if source.database else study.folder / listed.file
    try:
        sheets = find_sheets(read_bytes(path), listed.file, source)
    except InputError:
        return None
    used = {header for headers in listed.columns.values() for header in headers}
    original = max(
        (sheet for sheet in sheets if sheet.grid.sheet == listed.name),
        key=lambda sheet: (sheet.header_row == listed.header_row, len(used & {*sheet.headers})),
        default=None,
    )
    if original is None:
        return None
    sheet, typed = original, []
    if listed.source is not None:
        survey = survey_of(study, inspection.files)
        context = StudyContext.of(survey, sheet.place, sheet.headers, stated_days(study))
        with suppress(InputError):
            evidence = arrange(original, source, context)
            sheet = evidence.sheet
            # The ledger has all that the grid shows, but for words and for the parts of a row.
            if listed.columns.keys() & KEYWORDS or sheet.steps or not inspection.fleet:
                parts = read_sheet(evidence, Rules(source, study.settings.timezone))
                typed = [part.typed for part in parts if part.typed]
    fates = _fates(inspection, listed, typed[0].rows if typed else sheet.rows)
    sheet = typed[0].sheet if typed else sheet
    return SheetGrid(listed, source, sheet, sheet.headers != original.headers, typed, fates)


def _fates(inspection: Inspection, listed: ListedSheet, rows: pl.DataFrame) -> pl.DataFrame:
    """The ledger knows a fate only by the row's number, which reshaped rows share. So among those,
    a cause that reading itself gives stays with its own row."""
    blank = pl.lit(None, pl.String)
    own = rows.select(
        "source_row", "cause", column_name="column_name" if "column_name" in rows else blank
    )
    if inspection.fleet:
        staging = inspection.fleet.staging
        of_sheet = (pl.col("source_file") == listed.file) & (
            pl.col("source_sheet").eq_missing(listed.name)
        )
        columns = "source_row", "cause", "column_name"
        later = pl.concat(
            [
                staging.scan("rejected").filter(of_sheet).select(columns),
                staging.scan("skipped")
                .filter(of_sheet)
                .with_columns(column_name=blank)
                .select(columns),
            ],
            how="vertical_relaxed",
        ).collect()
        later = later.cast({"source_row": own["source_row"].dtype})
        later = later.join(own, on=["source_row", "cause"], how="anti")
        is_shared = own["source_row"].is_duplicated().any() or len(listed.readings) > 1
        if is_shared:  # one record of a row that was merely skipped says nothing of the others
            later = later.filter(pl.col("cause").is_in(_causes_of("rejected")))
        own = own.join(
            later.unique("source_row", keep="first"), "source_row", "left", maintain_order="left"
        ).select(
            "source_row",
            cause=pl.coalesce("cause_right", "cause"),
            column_name=pl.coalesce("column_name_right", "column_name"),
        )
    fate_of = {code: cause.fate for code, cause in CAUSES.items()}
    return own.with_columns(
        fate=pl.col("cause").replace_strict(fate_of, default=None, return_dtype=pl.String)
    )


def _causes_of(fate: str) -> list[str]:
    return [code for code, cause in CAUSES.items() if cause.fate == fate]
