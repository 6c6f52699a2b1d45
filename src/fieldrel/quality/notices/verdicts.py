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
    "unnamed_replacement": Notice(
        "warning",
        "A planned replacement names no component, so it renews nothing. If it fitted a part whose "
        "lives are used, they are too long. Name the component in the row.",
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
    "single_burst": Notice(
        "warning",
        "One month has far more failures than the others, and no bound can tell from one such "
        "month how often they come. With a few more of them, or with none, the verdict may be "
        "different.",
    ),
    "long_spells": Notice(
        "warning",
        "The failure rate differs from month to month. If good and bad months come in long "
        "spells, such as seasons, the records are too short to average them out, and the verdict "
        "may be different. Run on, or confirm that the months so far are typical.",
    ),
    "early_acceptance": Notice(
        "warning",
        "The requirement is met on under a year of records, and would not be with twice the "
        "failures. Where storms or seasons matter, stopping in a calm spell accepts bad equipment "
        "far more often than stated. Run on, or confirm that the months so far are typical.",
    ),
    "lives_in_bursts": Notice(
        "warning",
        "Bounds on a life take each failure as independent, but many came in bursts, as from a "
        "common cause. With more bursts, or with none, the verdict may be different.",
    ),
    "single_unit": Notice(
        "warning",
        "One unit has nearly all the hours, and no bound can tell from it how other units do. "
        "If the requirement is about that unit alone, name it in `group`.",
    ),
    "long_repairs": Notice(
        "warning",
        "A few repairs are so long that longer ones may be still to come, and no bound can allow "
        "for those. With them, the verdict may be different.",
    ),
    "rounded_repairs": Notice(
        "warning",
        "Repair times are recorded in whole days, shifts or hours, and half of them last one or "
        "none. Their average may be far from the truth, which no bound allows for. Record the "
        "times more finely.",
        Effect.LONGER_REPAIRS | Effect.SHORTER_REPAIRS,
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
