"""A `[[restoration.task]]` as the model's stages, with its search, strategy or many defects."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.maintenance.restoration import in_hours, stage_of
from fieldrel.analysis.planning.search.model import SearchModel
from fieldrel.messages import Message, say
from fieldrel.planning.maintenance import restoration
from fieldrel.planning.maintenance.search_strategies import Defects, Strategy
from fieldrel.study.planning.restoration import Stage, Task
from fieldrel.study.planning.sections import PlanningSettings

# The model's stages for one stage of the settings, and the columns that say what was chosen.
_Expanded = tuple[list[restoration.Stage], dict[str, int]]


@dataclass(frozen=True)
class TaskWork:
    """A task's stages as stated, and the inputs of both the task and the searches that it names."""

    settings: PlanningSettings
    stated: list[Stage]
    inputs: Inputs
    searches: dict[str, SearchModel]

    @classmethod
    def of(cls, settings: PlanningSettings, task: Task, fleet: FleetData | None) -> "TaskWork":
        assert settings.restoration
        stated = settings.restoration.stages_of(task)
        named = [s for s in settings.search if any(stage.search == s.name for stage in stated)]
        inputs = Inputs.of(fleet, [task, *(block for s in named for block in s.blocks.values())])
        return cls(settings, stated, inputs, {s.name: SearchModel(s, inputs) for s in named})

    @property
    def stages(self) -> list[restoration.Stage]:
        return [stage for stages, _ in self._expanded for stage in stages]

    @property
    def choices(self) -> dict[str, int]:
        """The number of blocks of a strategy, or of the defects to find by inspection."""
        return {name: count for _, chosen in self._expanded for name, count in chosen.items()}

    def reasons(self) -> Iterator[Message]:
        for name, model in self.searches.items():
            ends = (node for node, _ in model.search.tree(model.settings.rule).walk())
            if any(node.check is None and node.suspects.bit_count() > 1 for node in ends):
                yield say(
                    "The search “{name}” can end with several suspects. The time to tell those "
                    "apart is left out.",
                    name=name,
                )

    @cached_property
    def _expanded(self) -> list[_Expanded]:
        return [self._expand(stage) for stage in self.stated]

    def _expand(self, stage: Stage) -> _Expanded:
        work = stage_of(self.settings, stage)
        if stage.search:
            model = self.searches[stage.search]
            return [
                replace(work, checks=p.checks, check_time=p.hours / (p.checks or 1), times=p.share)
                for p in model.paths(model.search.tree(model.settings.rule))
            ], {}
        if way := stage.strategy:
            strategy = Strategy(
                way.method,
                way.elements,
                in_hours(way.block_minutes),
                way.block_probability or stage.check_probability,
                way.crew or 1,
            )
            blocks = way.blocks or strategy.best_blocks(work)
            return strategy.stages(work, blocks), {"blocks": blocks}
        if many := stage.defects:
            defects = Defects(many.count, many.elements, in_hours(many.first_minutes), many.growth)
            inspected = defects.best_inspected(work)
            return defects.stages(work, inspected), {"inspected_defects": inspected}
        return [work], {}
