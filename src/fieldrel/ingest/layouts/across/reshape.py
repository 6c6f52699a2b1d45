"""Turning the months or units that stand across the columns into rows."""

from collections import Counter

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.layouts.across.headers import MEASURES, Across, is_mark
from fieldrel.ingest.layouts.across.measures import measure_header, measures_to_columns
from fieldrel.ingest.layouts.across.months import months_across
from fieldrel.ingest.layouts.across.totals import check_total, is_a_total
from fieldrel.ingest.layouts.across.units import units_across
from fieldrel.ingest.layouts.sheet import Sheet
from fieldrel.ingest.layouts.signatures import signature_block
from fieldrel.ingest.layouts.totals import differing_total
from fieldrel.ingest.study_context import StudyContext
from fieldrel.ingest.values.periods import TO
from fieldrel.ingest.values.text import each, without_placeholders
from fieldrel.ingest.vocabulary.keywords import FLAGS, ONLY_TOTAL
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.names import word_key
from fieldrel.study.source import Source


def months_or_units_to_rows(sheet: Sheet, source: Source, context: StudyContext) -> Sheet:
    # A name that stands under several months or units means that amount of them all.
    lowest = Counter(word_key(levels[-1]) for levels in sheet.levels.values() if levels)
    stated = (name for names in source.columns.values() for name in names)
    named = {
        sheet.find(name) for name in stated if name in sheet.units or lowest[word_key(name)] < 2
    }
    if source.across == "none" or (not source.across and source.table in ("units", "life")):
        return sheet
    free = [header for header in sheet.headers if header not in named]
    found = (
        None
        if source.across == "unit"
        else months_across(sheet, free, is_stated=bool(source.across))
    )
    if not found and source.across != "month":
        found = units_across(sheet, free, source, context)
    if not found and source.across:
        raise InputError(
            f'has no {source.across}s across its columns, though `across = "{source.across}"`. '
            f"The headers are: {', '.join(sheet.headers[:30])}."
        )
    return _to_rows(sheet, found, source) if found else sheet


def _to_rows(sheet: Sheet, across: Across, source: Source) -> Sheet:
    """A row for each month or unit that has an amount or a mark in it."""
    sheet = sheet.set_aside(signature_block(sheet.cells), "caption_row")
    totals = [h for h in sheet.headers if h not in across.keys and is_a_total(sheet, h, across)]
    notices = [notice for h in totals if (notice := check_total(sheet, across, h, totals))]
    is_total = sheet.cells.select(pl.any_horizontal(pl.all().str.contains(ONLY_TOTAL))).to_series()
    notices += filter(None, (differing_total(sheet, h, is_total) for h in across.keys))
    sheet = sheet.set_aside(is_total, "totals_row")
    keys, height = list(dict.fromkeys(across.keys.values())), sheet.rows.height
    by_measure: dict[str, dict[str, str]] = {}
    names_its_hours = any("run" in topics(measure) for measure in across.measures.values())
    for header, key in across.keys.items():
        name = across.measures[header]
        # Beside the hours, an amount such as a pressure keeps its own name.
        if not (names_its_hours and name) or topics(name) & MEASURES:
            name = measure_header(sheet, name, are_hours=source.table == "usage")
        if by_measure.setdefault(name, {}).setdefault(key, header) != header:
            raise InputError(
                f'has two columns for {key}: "{by_measure[name][key]}" and "{header}". Give each '
                'a header that tells its year or its amount, or set `across = "none"`.'
            )
    blank = pl.repeat(None, height, dtype=pl.String, eager=True)
    amounts = {
        name: pl.concat([sheet.column(of_key[k]) if k in of_key else blank for k in keys])
        for name, of_key in by_measure.items()
    }
    positions = pl.int_range(height * len(keys), eager=True)
    row, key_of = positions % height, pl.Series(keys).gather(positions // height)
    are_marks = across.kind == "unit" and _are_marks(amounts)
    if not are_marks:
        amounts = {name: _without_letters(cells) for name, cells in amounts.items()}
    if are_marks:
        marks = amounts.pop(next(iter(amounts)))
        has_amount = each(
            marks, lambda t: FLAGS.get(word_key(t)) != "no" and is_mark(t), pl.Boolean
        )
    else:
        has_amount = pl.select(
            pl.any_horizontal(c.is_not_null() for c in amounts.values())
        ).to_series()
    has_amount = has_amount.fill_null(False) & sheet.is_record.gather(row)
    is_bare = ~row.is_in(row.filter(has_amount).implode())
    kept = (has_amount | (is_bare & (positions < height))).arg_true()
    kept = kept.gather((row.gather(kept) * len(keys) + kept // height).arg_sort())
    columns = {
        across.key_header: key_of.set(is_bare, None),
        **{name: cells.set(is_bare, None) for name, cells in amounts.items()},
    }
    long = sheet.take(row.gather(kept)).with_columns(
        {name: column.gather(kept) for name, column in columns.items()},
        without=[*across.keys, *totals],
    )
    if not are_marks:  # an event that marks no unit is rejected for that
        long = long.set_aside(is_bare.gather(kept), "no_amount")
    for name, of_key in by_measure.items():
        if name in long.units:
            long.units[name] = long.units[name] or sheet.units[next(iter(of_key.values()))]
    step = f"{len(keys)} {across.kind}s across the columns, {keys[0]}{TO}{keys[-1]}, become rows"
    return measures_to_columns(long, amounts).after(step, *notices, across=across.kind)


def _without_letters(cells: pl.Series) -> pl.Series:
    """A dash, or a letter or two for a day off or in repair, stands for no hours."""
    is_unknown = cells.str.contains(r"(?i)^(?:nan?|nat|inf)$")
    return cells.str.replace(r"^(?:\p{L}{1,3}\.?|[-–—])$", "0").zip_with(~is_unknown, cells)


def _are_marks(amounts: dict[str, pl.Series]) -> bool:
    values = without_placeholders(pl.concat(amounts.values())).drop_nulls().unique()
    return len(amounts) == 1 and len(values) > 0 and all(map(is_mark, values))
