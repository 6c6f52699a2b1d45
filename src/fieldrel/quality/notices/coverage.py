"""Notices of whether the journals cover the window."""

from fieldrel.quality.notices.notice import NO_EFFECT, Effect, Notice

COVERAGE_NOTICES = {
    "file_removed": Notice(
        "warning", "Files that were read before are gone, and their rows with them. Put them back."
    ),
    "rows_removed": Notice(
        "warning",
        "A file or a query no longer gives rows that it gave before, and every figure leaves them "
        "out. Put them back, or confirm that they were rightly removed.",
    ),
    "window_unused": Notice(
        "warning",
        "The records have no dates, so `start` and `as_of` leave none of them out.",
        NO_EFFECT,
    ),
    "month_end_as_of": Notice(
        "warning",
        "`as_of` is a month's last day, and is itself excluded. "
        "Use the first of the next month to include it.",
        NO_EFFECT,
    ),
    "records_after_as_of": Notice(
        "warning",
        "There are records from `as_of` on, and every figure leaves them out. "
        "To include them, move `as_of`.",
        NO_EFFECT,
        asked=True,
    ),
    "stray_date": Notice(
        "warning",
        "Failures dated outside the window stand among rows inside it, or far from all others. "
        "They are not counted. Check their dates, above all the year.",
        Effect.MORE_FAILURES,
        bounded=True,
    ),
    "empty_journal": Notice(
        "warning",
        "A journal has no events in the window, so all of it counts as failure-free. If that is "
        "true, confirm it with `complete_until`.",
        Effect.MORE_FAILURES,
    ),
    "empty_file": Notice(
        "warning",
        "A register, usage log or life table has a header and no rows, so it adds nothing. "
        "Export it again, or remove it.",
    ),
    "long_gap": Notice(
        "warning",
        "The journal has a gap too long for its own rate of failures, and it counts as "
        "failure-free time. Look for missing rows, a missing file or too early a `start`.",
        Effect.MORE_FAILURES,
    ),
    "silent_group": Notice(
        "warning",
        "One file or one group of units is silent for too long while the rest of the journal goes "
        "on, and that counts as failure-free time. Look for its missing rows or files.",
        Effect.MORE_FAILURES,
    ),
    "late_journal": Notice(
        "warning",
        "The journal may not reach `as_of`, and the missing time counts as failure-free. "
        "Bring it up to date, or confirm it with `complete_until`.",
        Effect.MORE_FAILURES,
    ),
    "vouched_silence": Notice(
        "note",
        "The journal, or a part of it, is silent for too long for its own rate of failures. That "
        "counts as failure-free time, because `complete_until` says that nothing is missing.",
        NO_EFFECT,
        asked=True,
    ),
    "window_past_records": Notice(
        "warning",
        "The window runs far beyond the records, and nothing is taken to have failed there. "
        "Add the missing records, or correct `start` or `as_of`.",
        Effect.MORE_FAILURES | Effect.FEWER_HOURS | Effect.MORE_HOURS,
    ),
}
