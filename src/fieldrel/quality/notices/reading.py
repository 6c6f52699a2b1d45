"""Notices that arise while a sheet is read."""

from fieldrel.quality.notices.notice import NO_EFFECT, Effect, Notice

_OTHER_HOURS = Effect.FEWER_HOURS | Effect.MORE_HOURS
_OTHER_REPAIRS = Effect.LONGER_REPAIRS | Effect.SHORTER_REPAIRS

READING_NOTICES = {
    # What was not read.
    "sheet_skipped": Notice(
        "warning", "Sheets with no recognised table were not read. Name one in `sheet` to see why."
    ),
    "sheet_hidden": Notice(
        "warning", "Hidden sheets were not read. Name one in `sheet` to read it."
    ),
    "table_skipped": Notice(
        "warning",
        "A further table below the sheet's own was not recognised, and was not read. "
        "If it holds records, move it to a sheet of its own.",
    ),
    "rows_above_header": Notice(
        "warning",
        "Rows above the header look like records, and were not read. "
        "Keep one table a sheet, with its header on top.",
    ),
    "skipped_row_numbers": Notice(
        "warning",
        "A journal's row numbers skip, so rows may have been deleted. "
        "Restore them, or number the rows anew.",
    ),
    "unread_column": Notice(
        "warning",
        "Columns have content that was not read. If it bears on the failures, hours or repairs, "
        "name the column under `columns`.",
    ),
    "count_unread": Notice(
        "warning",
        "A column may count failures, but each row is counted as one. If it does, name it as "
        "`columns.count`.",
        Effect.MORE_FAILURES | Effect.FEWER_FAILURES,
    ),
    "remarks_unread": Notice(
        "warning",
        "Remarks in a log of hours were not counted as failures. If each is one, name the column "
        "as `columns.failures`.",
        Effect.MORE_FAILURES,
    ),
    "downtime_without_failure": Notice(
        "warning",
        "Rows give a downtime but no failure, so that downtime was not counted. Enter the failure, "
        "or move the downtime to its row.",
        Effect.MORE_FAILURES | Effect.LONGER_REPAIRS,
    ),
    "values_unused": Notice(
        "warning", "`values` maps a column that was not found. Name the column under `columns`."
    ),
    "all_filtered": Notice(
        "warning", "`where` leaves out every row of a sheet. Compare its values with the cells."
    ),
    "total_differs": Notice(
        "warning",
        "A total in the file differs from the sum of the rows that were read. Look for a missing "
        "or mistyped row.",
    ),
    "unknown_keyword": Notice(
        "warning",
        "Unrecognised origins or natures are taken as unknown. Map them under `values`.",
        Effect.OTHER_GROUP,
    ),
    # What was assumed.
    "column_guessed": Notice(
        "warning",
        "A header was not recognised, so its column's role was guessed from the values. "
        "State the role under `columns`.",
    ),
    "one_unit_assumed": Notice(
        "warning",
        "No column names the unit, so the file is taken to be about one unit, named after it. "
        "Name the column of units, or set `fixed.unit`.",
    ),
    "year_assumed": Notice(
        "warning", "Months or dates have no year, and the study spans several. Set `fixed.year`."
    ),
    "blanks_filled": Notice(
        "warning",
        "Blank units or dates in a journal are taken from the row above. "
        "If that is wrong, fill them in.",
    ),
    "maintenance_file": Notice(
        "warning",
        "Files named as maintenance have no column of kinds, so every row counts as a failure. "
        "Set their source's `kind`.",
        Effect.FEWER_FAILURES | _OTHER_REPAIRS,
    ),
    "maintenance_assumed": Notice(
        "warning",
        "A file named as maintenance is taken to hold planned work and no failures. "
        "Set its source's `kind`.",
        Effect.MORE_FAILURES | _OTHER_REPAIRS,
    ),
    "unmarked_rows": Notice(
        "warning",
        "Rows with no mark in the column of failures are taken as maintenance. "
        "Map the blank under `values.kind`.",
        Effect.MORE_FAILURES | _OTHER_REPAIRS,
    ),
    "maintenance_in_text": Notice(
        "warning",
        "Rows whose description speaks of planned work are counted as failures. "
        "Add a column that gives each row's kind.",
        Effect.FEWER_FAILURES | _OTHER_REPAIRS,
    ),
    "swapped_dates": Notice(
        "warning",
        "Only dates up to the 12th are stored as dates, and the rest as text, so the spreadsheet "
        "may have swapped their day and month. Compare them with the original records.",
    ),
    "hours_assumed": Notice(
        "warning",
        "Downtimes under a header that names no unit are taken as hours. Set `time.durations`.",
        _OTHER_REPAIRS,
    ),
    "running_hours_assumed": Notice(
        "warning",
        "Running times under a header that names no unit are taken as hours. "
        "Set `time.durations`, or `time.unit` for ages and meters.",
        _OTHER_HOURS | Effect.OTHER_LIVES,
    ),
    "waiting_included": Notice(
        "warning",
        "The restoration time is taken to include the waiting. If it does, name the column as "
        "`columns.downtime_hours`; if not, head it as the repair time.",
        Effect.LONGER_REPAIRS,
    ),
    "idle_counted": Notice(
        "warning",
        "Rows marked as off, stored or written off still add operating hours. Name those modes "
        "in `storage_modes`, or give those units a `retired` date.",
        Effect.FEWER_HOURS,
    ),
    "rising_hours": Notice(
        "warning",
        "Logged hours only ever rise, as a running total does, but are added up as each period's "
        "own. Name the column as `columns.hours` or as `columns.meter_hours`.",
        Effect.FEWER_HOURS,
    ),
    "meter_assumed": Notice(
        "warning",
        "Hours that only ever rise are taken as a meter's readings, though each would fit its own "
        "period. Name the column as `columns.meter_hours` or as `columns.hours`.",
        Effect.MORE_HOURS | Effect.MORE_FAILURES,
    ),
    "meter_unused": Notice(
        "warning",
        "Each unit has one row in the file, so its meter cannot show how long it ran, and the row "
        "counts as 24 hours. If units do not run round the clock, join the days in one file.",
        Effect.FEWER_HOURS,
    ),
    # What is only worth knowing.
    "encoding_guessed": Notice(
        "note",
        "The encoding was inferred from the letters. Set `encoding` if text looks wrong.",
        NO_EFFECT,
    ),
    "filled_down": Notice(
        "note", "Blank units or dates in a log of hours are taken from the row above.", NO_EFFECT
    ),
    "waiting_added": Notice(
        "note",
        "Waiting is added to the repair time to give the downtime. If that time includes it "
        "already, name the column as `columns.downtime_hours`.",
        NO_EFFECT,
    ),
    "ends_next_day": Notice(
        "note",
        "End times with no date that are earlier than the start are taken as the next day.",
        NO_EFFECT,
    ),
    "clock_change": Notice(
        "note",
        "Times in an hour that a clock change skips or repeats are read the longer way.",
        NO_EFFECT,
    ),
}
