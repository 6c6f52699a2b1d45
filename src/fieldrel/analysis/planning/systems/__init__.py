"""The availability and reliability of each `[[system]]`, a reliability block diagram (RBD)."""

from fieldrel.analysis.planning.planning_model import PlanningModel, ResultTable

_SECTIONS = ("system", "module", "improvement")

_VERDICTS = PlanningModel(
    name="verdicts",
    about="The verdict on each [[requirement]].",
    sections=(*_SECTIONS, "requirement"),
    required="[[requirement]]",
    solver_path=f"{__name__}.verdicts:SOLVER",
    tables=(
        ResultTable(
            "verdicts",
            {
                "Requirement": "{requirement}",
                "Indicator": "{indicator}",
                "At least": "{at_least:exact}",
                "At most": "{at_most:exact}",
                "Value": "{estimate:full}",
                "Verdict": "{verdict}",
            },
        ),
    ),
)

SYSTEMS = PlanningModel(
    name="systems",
    about="Availability and reliability of each [[system]].",
    sections=_SECTIONS,
    printed_with=(_VERDICTS,),
    required="[[system]]",
    solver_path=f"{__name__}.tables:SOLVER",
    tables=(
        ResultTable(
            "systems",
            {
                "System": "{system}",
                "Availability": "{availability:full}",
                "MTBF, h": "{mtbf:number}",
                "MTTR, h": "{mttr:number}",
                "First failure, h": "{mttf:number}",
                "Mission, h": "{mission_hours:exact}",
                "Reliability": "{reliability:full}",
                "Output": "{effectiveness:full}",
                "Output over the mission": "{mission_effectiveness:full}",
            },
        ),
        ResultTable(
            "system_blocks",
            {
                "System": "{system}",
                "Block": "{block}",
                "MTBF, h": "{mtbf:number}",
                "MTTR, h": "{mttr:number}",
                "MTBF for the target, h": "{required_mtbf:number}",
                "Risk removed if it never failed": "{improvement:percent}",
            },
        ),
        ResultTable(
            "system_cuts",
            {"System": "{system}", "Cut set": "{blocks}", "Chance": "{probability:number}"},
        ),
        ResultTable(
            "system_paths",
            {"System": "{system}", "Path set": "{blocks}", "Chance": "{probability:share}"},
        ),
        ResultTable(
            "system_curves",
            {
                "System": "{system}",
                "Hours": "{hours:number}",
                "Reliability": "{reliability:share}",
                "Availability": "{availability:share}",
            },
            is_printed_by_default=False,  # it is too long
        ),
    ),
)
