"""The order of the `[checks]`, and the time of each `[[restoration.task]]`."""

from fieldrel.analysis.planning.planning_model import PlanningModel, ResultTable

CHECKS = PlanningModel(
    name="checks",
    about="The order of the [checks], and where to stop.",
    sections=("checks", "instrument", "restoration", "search"),
    required="[[checks.subsystem]]",
    solver_path=f"{__name__}.check_order:SOLVER",
    tables=(
        ResultTable(
            "check_order",
            {
                "Subsystem": "{subsystem}",
                "Rank": "{rank}",
                "Score": "{score:percent}",
                "So far, min": "{cumulative_minutes:number}",
                "Failures": "{failure_coverage:percent}",
                "Elements": "{element_coverage:percent}",
                "With rework, min": "{service_minutes:number}",
                "With a fault, min": "{service_with_fault_minutes:number}",
                "Check": "{selected}",
            },
            has_one_reason=True,
        ),
    ),
)

RESTORATION = PlanningModel(
    name="restoration",
    about="The time of each [[restoration.task]], with rework.",
    sections=("restoration", "instrument", "search"),
    required="[[restoration.task]] or [[instrument]]",
    solver_path=f"{__name__}.tables:SOLVER",
    tables=(
        ResultTable(
            "restoration",
            {
                "Task": "{task}",
                "Nominal, min": "{nominal_minutes:number}",
                "Mean, min": "{mean_minutes:number}",
                "Blocks": "{blocks}",
                "Found by inspection": "{inspected_defects}",
                "Within limit": "{within_limit}",
                "Availability": "{availability:full}",
                "MTBF needed, h": "{required_mtbf:number}",
                "Longest check, min": "{longest_check_minutes:number}",
            },
        ),
        ResultTable(
            "instruments",
            {"Instrument": "{instrument}", "Reliability": "{reliability:full}"},
        ),
    ),
)
