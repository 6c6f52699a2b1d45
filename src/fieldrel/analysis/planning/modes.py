"""The predicted MTBF and restoration time of equipment whose modes power different components."""

from fieldrel.analysis.planning.planning_model import PlanningModel, ResultTable

MODES = PlanningModel(
    name="modes",
    about="The predicted MTBF at the stated mode_shares.",
    sections=("mode_shares", "component", "restoration", "instrument", "search"),
    required="`mode_shares` with [[component]] sections",
    solver_path="fieldrel.analysis.components.stated_modes:SOLVER",
    tables=(
        ResultTable(
            "mode_figures",
            {
                "Rates": "{basis}",
                "Allows for modes": "{mode_aware}",
                "MTBF, h": "{mtbf:full}",
                "Restoration, min": "{restoration_minutes:number}",
                "Availability": "{availability:full}",
            },
            has_one_reason=True,
        ),
        ResultTable(
            "mode_mix",
            {
                "Rates": "{basis}",
                "Mode": "{mode}",
                "Share": "{share:percent}",
                "MTBF, h": "{mtbf:number}",
            },
            is_printed_by_default=False,
        ),
    ),
)
