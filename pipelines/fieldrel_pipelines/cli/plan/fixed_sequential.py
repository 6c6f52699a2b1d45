"""`fieldrel plan fixed` and `fieldrel plan sequential`: acceptance test plans for an MTBF.

A fixed plan is a fixed-duration test. A sequential plan is a truncated sequential probability
ratio test (SPRT). Both are printed with their true risks and operating characteristic (OC).
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldrel.errors import InputError, reworded
from fieldrel_pipelines.cli.options import Json
from fieldrel_pipelines.cli.output import terminal
from fieldrel_pipelines.cli.plan.answers import months_for
from fieldrel_pipelines.cli.plan.options import Duty, Units, positive_option, range_option

if TYPE_CHECKING:
    from fieldrel.analysis.verdicts.plans import AgreedPlan
    from fieldrel.study.requirement import PlanTerms

_DEFAULT_RISK = 0.1
_MOST_PRINTED_ROWS = 60
_NEAR_MISS = 1.05  # the factor by which a risk can exceed the one asked for, and be as good
_WIDEST_CURVE = 1e6
# The curve's MTBFs, as powers of the discrimination ratio: 0 is rejectable and 1 is acceptable.
_CURVE_POWERS = [quarters / 4 for quarters in range(-2, 7)]

Rejectable = Annotated[float, positive_option("The MTBF that must not pass: the requirement.")]
Acceptable = Annotated[float | None, positive_option("The MTBF that should pass.")]
ProducerRisk = Annotated[
    float | None,
    positive_option("The chance of rejecting the acceptable MTBF. [default: 0.1]", "SHARE"),
]
ConsumerRisk = Annotated[
    float | None,
    positive_option("The chance of accepting the rejectable MTBF. [default: 0.1]", "SHARE"),
]
MaxHours = Annotated[
    float | None, positive_option("Accept at these operating hours at the latest.")
]
RejectAt = Annotated[
    int | None, typer.Option(metavar="N", help="Reject at this failure at the latest.")
]
Duration = Annotated[
    float | None,
    range_option("The calendar hours at hand, to give the units needed.", "HOURS", 1e-6, 1e12),
]


def rule_command(rule: str) -> Callable[..., None]:
    """The function that Typer runs for the "fixed" or the "sequential" rule."""

    def command(
        rejectable: Rejectable,
        acceptable: Acceptable = None,
        producer_risk: ProducerRisk = None,
        consumer_risk: ConsumerRisk = None,
        max_hours: MaxHours = None,
        reject_at: RejectAt = None,
        units: Units = None,
        duration: Duration = None,
        duty: Duty = 1.0,
        json: Json = False,
    ) -> None:
        if units and duration:
            raise InputError("Give --units or --duration, not both: each follows from the other.")
        terms = {
            "acceptable": acceptable,
            "producer_risk": producer_risk,
            "consumer_risk": consumer_risk,
            "max_hours": max_hours,
            "reject_at": reject_at,
        }
        plan = _describe_plan(rule, rejectable, terms, units and units * duty)
        if duration:
            needed = max(math.ceil(round(plan["max_hours"] / duration / duty, 9)), 1)
            plan |= {"duration": duration, "units_needed": needed}
        terminal.as_json([plan]) if json else _print_plan(plan)

    return command


def _describe_plan(
    rule: str, rejectable: float, given: dict[str, Any], running_units: float | None
) -> dict[str, Any]:
    """The plan's limits, risks, boundaries and operating characteristic, as `--json` prints."""
    from fieldrel.analysis.verdicts.plans import AgreedPlan

    terms = _checked_terms(rule, rejectable, given)
    agreed = AgreedPlan(rule, rejectable, terms, _DEFAULT_RISK)
    plan, is_typed = agreed.plan, rule == "fixed" and terms.max_hours

    def at(mtbf: float) -> dict[str, Any]:
        point = plan.operating_point(mtbf)
        months = months_for(point.expected_hours, running_units)
        return {"mtbf": mtbf, **vars(point), "expected_months": months}

    ratio = min((terms.acceptable or 3 * rejectable) / rejectable, _WIDEST_CURVE)
    curve = [at(float(f"{rejectable * ratio**power:.12g}")) for power in _CURVE_POWERS]
    return {
        "rule": rule,
        "acceptable": terms.acceptable,
        "rejectable": rejectable,
        "max_hours": plan.max_hours,
        "reject_at": plan.reject_at,
        "producer_risk": agreed.producer_risk,
        "consumer_risk": agreed.consumer_risk,
        "nominal_producer_risk": None if is_typed else terms.producer_risk or _DEFAULT_RISK,
        "nominal_consumer_risk": None if is_typed else terms.consumer_risk or _DEFAULT_RISK,
        "expected_hours_acceptable": terms.acceptable and at(terms.acceptable)["expected_hours"],
        "expected_hours_rejectable": at(rejectable)["expected_hours"],
        "max_months": months_for(plan.max_hours, running_units),
        "shorter_plan": _shorter_plan(agreed) if rule == "fixed" and not is_typed else None,
        "boundaries": [
            {
                "failures": count,
                "reject_by_hours": reject if reject >= 0 else None,
                "accept_at_hours": accept,
            }
            for count, (reject, accept) in enumerate(
                zip(
                    [-1, *plan.reject_hours.tolist()],
                    [*plan.accept_hours.tolist(), None],
                    strict=True,
                )
            )
        ],
        "operating_characteristic": curve,
    }


def _shorter_plan(agreed: "AgreedPlan") -> dict[str, Any] | None:
    """A much shorter fixed plan, if one misses the consumer's risk only narrowly."""
    from fieldrel.stats.acceptance.design import much_shorter

    terms = agreed.terms
    plan = much_shorter(agreed.plan, terms.acceptable or 0, terms.producer_risk or _DEFAULT_RISK)
    if not plan:
        return None
    risk = plan.operating_point(agreed.rejectable_hours).acceptance
    if risk > _NEAR_MISS * (terms.consumer_risk or _DEFAULT_RISK):
        return None
    return {"max_hours": plan.max_hours, "reject_at": plan.reject_at, "consumer_risk": risk}


def _checked_terms(rule: str, rejectable: float, given: dict[str, Any]) -> "PlanTerms":
    """Apply the rules of study.toml, and name this command's flags in place of its keys."""
    from fieldrel.study.requirement import PlanTerms
    from fieldrel.study.toml import validate

    try:
        terms = validate(PlanTerms, given, f"plan {rule}")
        if problems := [text for text, has in terms.errors(rule, rejectable).items() if has]:
            raise InputError(*problems).at(f"plan {rule}")
    except InputError as error:
        raise reworded(error, lambda setting: f"--{setting.key.replace('_', '-')}") from None
    return terms


def _print_plan(plan: dict[str, Any]) -> None:
    from fieldrel.messages import ENGLISH

    sentences = [
        "Run for {max_hours:full} operating hours, over all units. Reject at failure number "
        "{reject_at}; accept if the hours are reached first."
    ]
    if plan["rule"] == "sequential":
        sentences.append("Stop earlier if the trial crosses a boundary in the table below.")
    if "duration" in plan:
        sentences.append(
            "To end within {duration:exact} h it takes {units_needed:unit|units}, with failed ones "
            "repaired or replaced at once."
        )
    if plan["max_months"]:
        sentences.append("It takes this fleet {max_months:number} months at most.")
    sentences.append(
        "True consumer's risk: {consumer_risk:percent} of accepting an MTBF of {rejectable:exact} "
        "h."
    )
    if plan["acceptable"]:
        sentences.append(
            "True producer's risk: {producer_risk:percent} of rejecting an MTBF of "
            "{acceptable:exact} h."
        )
    if plan["nominal_consumer_risk"] and any(
        plan[risk] > _NEAR_MISS * plan[f"nominal_{risk}"]
        for risk in ("producer_risk", "consumer_risk")
    ):
        sentences.append(
            "A true risk is higher than the one asked for, because the plan is cut short. To lower "
            "it, ask for lower risks, or end later with --max-hours and --reject-at."
        )
    for sentence in sentences:
        terminal.line(ENGLISH(sentence, **plan))
    if shorter := plan["shorter_plan"]:
        sentence = (
            "A much shorter plan only just misses: {max_hours:full} operating hours, rejecting at "
            "failure number {reject_at}. Its producer's risk is the same, and its consumer's risk "
            "is {consumer_risk:percent}."
        )
        terminal.line(ENGLISH(sentence, **shorter))
    if plan["rule"] == "sequential":
        terminal.line()
        rows = plan["boundaries"]
        _print_table(
            rows[:_MOST_PRINTED_ROWS],
            {
                "Failures": "{failures}",
                "Reject if reached by, h": "{reject_by_hours:full}",
                "Accept at, h": "{accept_at_hours:full}",
            },
        )
        if len(rows) > _MOST_PRINTED_ROWS:
            terminal.line("Use --json for the other rows.")
    terminal.line()
    columns = {
        "True MTBF, h": "{mtbf:number}",
        "Chance of acceptance": "{acceptance:percent}",
        "Expected hours": "{expected_hours:number}",
    }
    months = {"Expected months": "{expected_months:number}"} if plan["max_months"] else {}
    _print_table(plan["operating_characteristic"], columns | months)


def _print_table(rows: list[dict[str, Any]], columns: dict[str, str]) -> None:
    from fieldrel.messages import ENGLISH

    cells = ([ENGLISH(cell, **row) for cell in columns.values()] for row in rows)
    terminal.table(list(columns), cells, left=())
