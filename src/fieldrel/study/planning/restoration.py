"""`[restoration]` with its tasks, and the `[[instrument]]`s that checks are made with."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fieldrel.study.base import Chance, Name, OneOrMore, Section, Target, refuse, repeated
from fieldrel.study.planning.rates import Hours, RateSource

Minutes = Annotated[float, Field(ge=0, le=1e7, strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Elements = Annotated[int, Field(gt=0, le=10**9, strict=True)]


class Instrument(Section):
    """A measuring instrument. Its reliability is stated, or follows from its use and its MTBF."""

    name: Name
    reliability: Chance | None = None
    mtbf: Hours | None = None
    calibration_interval_hours: Hours | None = None
    utilisation: Share | None = None
    hidden_share: Share | None = None
    untested_share: Share = 1.0

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        use = {"mtbf", "calibration_interval_hours", "utilisation", "hidden_share"}
        given = self.model_fields_set - {"name"}
        advice = f"give `reliability` alone, or else all of: {', '.join(sorted(use))}."
        refuse({advice: given != {"reliability"} and given - {"untested_share"} != use})
        return self


class CheckAccuracy(Section):
    """The probability of reading a check right, and the instruments that it is made with."""

    check_probability: Chance = 1.0  # of reading it right
    instrument_reliability: Chance = 1.0
    instruments: OneOrMore[Name] | None = None

    @model_validator(mode="after")
    def _has_one_reliability(self) -> Self:
        has_both = self.instruments and "instrument_reliability" in self.model_fields_set
        refuse({"give `instruments` or `instrument_reliability`, not both.": has_both})
        return self


class Work(CheckAccuracy):
    """The minutes of one check and of the fix, with the accuracy of the checks."""

    check_minutes: Minutes | None = None
    fix_minutes: Minutes | None = None


class Strategy(Section):
    """How the faulty block is found, before its equally likely elements are halved."""

    method: Literal["measure", "swap", "crew", "disconnect", "indicators", "single_stage"]
    elements: Elements
    blocks: int | None = Field(default=None, gt=0, le=1000, strict=True)  # None: the best number
    block_minutes: Minutes | None = None
    block_probability: Chance | None = None
    crew: int | None = Field(default=None, gt=0, le=1000, strict=True)

    @model_validator(mode="after")
    def _fits_its_method(self) -> Self:
        method, blocks = self.method, self.blocks
        is_timed = method in ("swap", "disconnect", "indicators")
        refuse(
            {
                "`blocks` is more than `elements`.": blocks and blocks > self.elements,
                f'"{method}" needs `block_minutes`.': is_timed and self.block_minutes is None,
                f'"{method}" takes `check_minutes` for a block: leave out `block_minutes`.': (
                    not is_timed and self.block_minutes is not None
                ),
                f'"{method}" takes no `block_probability`.': self.block_probability
                and method not in ("measure", "crew", "indicators"),
                'give `crew` with the method "crew", and with no other.': (method == "crew")
                != bool(self.crew),
                '"single_stage" needs at least 2 blocks, and more elements than blocks.': (
                    method == "single_stage" and not 2 <= (blocks or 2) < self.elements
                ),
            }
        )
        return self


class Defects(Section):
    """Many defects at once, of which inspection finds the first and checks find the rest."""

    count: int = Field(gt=0, le=10_000, strict=True)
    elements: Elements
    first_minutes: Minutes
    growth: float = Field(ge=1, le=100, strict=True)

    @model_validator(mode="after")
    def _fits_its_elements(self) -> Self:
        refuse({"`count` is more than `elements`.": self.count > self.elements})
        return self


class Stage(Work):
    """Work that is repeated until nothing goes wrong. Its defaults come from `[restoration]`."""

    checks: float | None = Field(default=None, ge=0, le=1000, strict=True)
    detection: OneOrMore[Chance] | None = None
    search: Name | None = None
    strategy: Strategy | None = None
    defects: Defects | None = None

    @property
    def check_count(self) -> float:
        """The number of checks: by default, one for each diagnostic method."""
        return len(self.detection or []) if self.checks is None else self.checks

    @property
    def has_timed_checks(self) -> bool:
        """Whether it makes checks that each take `check_minutes`."""
        return bool(self.check_count or self.strategy or self.defects)

    @model_validator(mode="after")
    def _has_its_checks(self) -> Self:
        describes_checks = self.model_fields_set & {"check_minutes", "check_probability"}
        is_counted = self.checks is not None or self.detection
        ways = sum(map(bool, (is_counted, self.search, self.strategy, self.defects)))
        refuse(
            {
                "give the number of `checks`.": describes_checks and not ways,
                "give only one of `search`, `strategy`, `defects`, and `checks` or `detection`.": (
                    ways > 1
                ),
                "the `search` gives each check's time: leave out `check_minutes`.": self.search
                and "check_minutes" in self.model_fields_set,
            }
        )
        return self


class Task(Stage, RateSource):
    """One stage, or a list of `stages`. A failure rate gives it an availability."""

    name: Name
    stages: list[Stage] = Field(default_factory=list)
    at_most_minutes: float | None = Field(default=None, gt=0, strict=True)
    target_availability: Target | None = None

    def _errors(self) -> dict[str, object]:
        own = ", ".join(sorted(self.model_fields_set & Stage.model_fields.keys()))
        return {
            f"{own}: move into each of the `stages`.": own and self.stages,
            "only one stage may have a `strategy` or `defects`. Make a task of each.": (
                sum(bool(stage.strategy or stage.defects) for stage in self.stages) > 1
            ),
        }


class Restoration(Work):
    """The usual work: a fault is found by checks that each halve a block's elements, and fixed."""

    task: list[Task] = Field(default_factory=list)

    def stages_of(self, task: Task) -> list[Stage]:
        """The task's stages, each with what it leaves out filled in from this section."""

        def filled(stage: Stage) -> Stage:
            left_out = Work.model_fields.keys() - stage.model_fields_set
            if "instrument_reliability" in stage.model_fields_set:
                left_out.discard("instruments")
            return stage.model_copy(update={key: getattr(self, key) for key in left_out})

        return [filled(stage) for stage in task.stages or [task]]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        twice = repeated([task.name for task in self.task])
        errors: dict[str, object] = {
            "give `check_minutes` and `fix_minutes`, or a [[restoration.task]].": not self.task
            and None in (self.check_minutes, self.fix_minutes),
            f"each task needs a name of its own; used twice: {twice}.": twice,
        }
        for task in self.task:
            stages, place = self.stages_of(task), f'task "{task.name}"'
            errors[f"{place}: its checks need `check_minutes`."] = any(
                stage.has_timed_checks and stage.check_minutes is None for stage in stages
            )
            errors[f"{place}: give the number of `checks`, or `fix_minutes`."] = not all(
                stage.has_timed_checks or stage.search or stage.fix_minutes for stage in stages
            )
        refuse(errors)
        return self
