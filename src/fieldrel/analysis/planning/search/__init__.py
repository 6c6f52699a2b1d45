"""The fault-isolation tree of each `[[search]]`."""

from fieldrel.analysis.planning.planning_model import PlanningModel, ResultTable

SEARCH = PlanningModel(
    name="search",
    about="Which check to make next in each [[search]] for a fault.",
    sections=("search",),
    required="[[search]]",
    solver_path=f"{__name__}.tables:SOLVER",
    tables=(
        ResultTable(
            "searches",
            {
                "Search": "{search}",
                "Rule": "{rule}",
                "Proven quickest": "{exact}",
                "Mean, min": "{mean_minutes:number}",
                "Mean checks": "{mean_checks:number}",
                "Most checks": "{most_checks:number}",
                "Failures seen": "{failure_coverage:percent}",
            },
        ),
        ResultTable(
            "search_steps",
            {
                "Search": "{search}",
                "Step": "{step}",
                "Check": "{check_name}",
                "Min": "{check_minutes:number}",
                "If it passes": ("go to {passed_step}", "fault in {passed_blocks}"),
                "If it fails": ("go to {failed_step}", "fault in {failed_blocks}"),
            },
        ),
        ResultTable(
            "search_rules",
            {
                "Search": "{search}",
                "Rule": "{rule}",
                "Mean, min": "{mean_minutes:number}",
                "Mean checks": "{mean_checks:number}",
            },
        ),
    ),
)
