"""Notices about how faults are judged: rulings, damage, classes and storage."""

from fieldrel.quality.notices.notice import Effect, Notice

RULING_NOTICES = {
    "ruling_without_reason": Notice(
        "warning",
        "Failures are left out as not chargeable, but no reason is given. Enter it in the "
        "journal's `ruling` column, or in a `[[ruling]]`.",
        Effect.MORE_FAILURES,
        bounded=True,
    ),
    "ruling_unmatched": Notice(
        "warning",
        "A `[[ruling]]` matches no failure, or several, and is not applied. Give the failure's "
        "unit and its start, with the time of day if it is needed.",
        Effect.FEWER_FAILURES | Effect.SHORTER_REPAIRS,
    ),
    "ruling_undecided": Notice(
        "warning",
        "Failures have a ruling but a blank in the `chargeable` column, and are counted. Fill in "
        "that column.",
        Effect.FEWER_FAILURES | Effect.SHORTER_REPAIRS,
    ),
    "unknown_ruling": Notice(
        "warning",
        "Failures with an unrecognised word in the `chargeable` column are counted. Map the words "
        "under `values.chargeable`.",
        Effect.FEWER_FAILURES | Effect.SHORTER_REPAIRS,
    ),
    "unknown_lost_share": Notice(
        "warning",
        "Where the share of the function lost cannot be read, all of it is taken as lost. Write "
        "it as 0.25 or 25%.",
        Effect.SHORTER_REPAIRS,
    ),
    "damage_assumed": Notice(
        "warning",
        "Rows that are called damage are not counted as failures, although they have downtime or "
        "the journal lists no other fault. Map the word under `values.kind`.",
        Effect.MORE_FAILURES | Effect.LONGER_REPAIRS | Effect.SHORTER_REPAIRS,
    ),
    "unseen_class": Notice(
        "warning",
        "A requirement names a class that no record has. Spell it as the journal does.",
        Effect.OTHER_GROUP,
    ),
    "similar_class": Notice(
        "warning",
        "Failures have a class that looks like one that a requirement names, and it does not count "
        "them. If the two are the same, correct the journal or list both in its `group`.",
        Effect.OTHER_GROUP,
    ),
    "storage_mode_unseen": Notice(
        "warning",
        "No usage log has a mode that `storage_modes` names, so time in storage may count as "
        "operation. Log its hours under that mode, or spell the mode as the log does.",
        Effect.FEWER_HOURS,
    ),
    "storage_or_operation": Notice(
        "warning",
        "Failures fall in periods with hours of both operation and storage, and count as failures "
        "in operation. Give their mode in a `mode` column of the journal.",
        Effect.FEWER_FAILURES,
    ),
}
