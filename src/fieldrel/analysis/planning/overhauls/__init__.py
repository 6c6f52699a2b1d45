"""The repairs and warranty ends that each `[[overhaul]]` makes due."""

from fieldrel.analysis.planning.planning_model import PlanningModel, ResultTable

OVERHAULS = PlanningModel(
    name="overhauls",
    about="The repairs and warranty ends due under each [[overhaul]].",
    sections=("overhaul", "as_of"),
    required="[[overhaul]] with a limit that is still to come",
    solver_path=f"{__name__}.tables:SOLVER",
    tables=(
        ResultTable(
            "overhauls",
            {
                "Unit": "{unit}",
                "Work": "{work}",
                "By": "{by}",
                "At, h": "{due_hours:number}",
                "Hours left": "{hours_left:number}",
                "Years left": "{years_left:number}",
                "Due": "{due}",
                "Past due": "{overdue}",
            },
        ),
    ),
)
