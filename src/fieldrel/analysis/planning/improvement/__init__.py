"""The best purchase for each `[[improvement]]` of a system."""

from dataclasses import replace

from fieldrel.analysis.planning.planning_model import PlanningModel, ResultTable
from fieldrel.analysis.planning.systems import SYSTEMS

_NEEDED_MTBF = ResultTable(
    "system_blocks",
    {
        "System": "{system}",
        "Block": "{block}",
        "MTBF, h": "{mtbf:number}",
        "MTBF for the target, h": "{required_mtbf:number}",
    },
    printed_if="required_mtbf",
)

IMPROVE = PlanningModel(
    name="improve",
    about="What to buy for each [[improvement]] of a system.",
    sections=SYSTEMS.sections,
    required="[[improvement]]",
    solver_path=f"{__name__}.tables:SOLVER",
    tables=(
        ResultTable(
            "improvements",
            {
                "System": "{system}",
                "Options": "{options}",
                "Cost": "{cost:number}",
                "Availability": "{availability:full}",
                "Reliability": "{reliability:full}",
                "Net saving": "{net_saving:number}",
                "Payback, h": "{payback_hours:number}",
                "Best at its cost": "{non_dominated}",
                "Buy": "{selected}",
            },
        ),
    ),
    printed_with=(replace(SYSTEMS, tables=(_NEEDED_MTBF,), printed_with=()),),
)
