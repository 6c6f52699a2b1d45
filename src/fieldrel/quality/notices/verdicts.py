"""Questions that arise when the requirements are judged. The `notices` table does not list them."""

from fieldrel.quality.notices.notice import NO_EFFECT, Effect, Notice

VERDICT_NOTICES = {
    "rejected_rows": Notice(
        "warning", "Rows were rejected, and every figure leaves them out.", bounded=True
    ),
    "similar_component": Notice(
        "warning",
        "Failures are recorded under a name like that of a component that is judged. "
        "They are taken as another component's.",
        Effect.MORE_FAILURES,
        bounded=True,
    ),
    "unclear_renewal": Notice(
        "warning",
        "Maintenance names a component that is judged, and is taken not to renew it. If it fits a "
        "new part, the lives are wrong. Say what renews it in `renewed_by` under `[[component]]`.",
        Effect.OTHER_LIVES,
    ),
    "unstated_window": Notice(
        "warning",
        "The study does not state both `start` and `as_of`, so the window is taken from the "
        "records. State the days on which the journal was really kept.",
    ),
    "no_planned_end": Notice(
        "warning",
        "The study has no `planned_end`, and stopping when the figures look good adds to the "
        "risk. State the day that was agreed for the decision.",
    ),
    "undated_records": Notice(
        "warning",
        "The records have no dates, so nothing shows that they are complete and that the test "
        "ended as planned. If both are true, confirm it.",
    ),
    "unlike_units": Notice(
        "warning",
        "The rule takes the units to be alike, but some fail more often than others. "
        "Bounds that allow for that do not support the verdict.",
    ),
    "unlike_months": Notice(
        "warning",
        "The rule takes failures to come evenly, but some months have far more than others. "
        "Bounds that allow for that do not support the verdict.",
    ),
    "repair_law": Notice(
        "warning",
        "The classical bounds take repair times to be exponential, but they are not. "
        "Bounds that allow for that do not support the verdict.",
    ),
    "life_model": Notice(
        "warning",
        "The bounds rest on a life distribution that fits poorly, or on too few failures. "
        "Bounds that allow for that do not support the verdict.",
    ),
    "adverse_trend": Notice(
        "warning",
        "The verdict takes the failure rate to be constant, but it is changing. "
        "For the equipment as it is today, the verdict may be different.",
    ),
    "acceptance_contradicted": Notice(
        "warning",
        "The plan has accepted, and its decision stands. But all the records to date show that "
        "the limit is missed.",
    ),
    "unused_confirmation": Notice(
        "warning",
        "A `[[confirm]]` answers no question. Its key is mistyped, or what it was about has "
        "changed. Correct or remove it.",
        NO_EFFECT,
        asked=True,
    ),
}
