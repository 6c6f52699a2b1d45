"""An `[[improvement]]`: what can be bought for a system, and what the purchase should achieve."""

from typing import Self

from pydantic import Field, model_validator

from fieldrel.errors import suggest
from fieldrel.study.base import Name, Section, Target, refuse, repeated
from fieldrel.study.planning.rates import Amount, Hours, SpanHours
from fieldrel.study.planning.systems import Pieces, System


class Option(Section):
    """More pieces for a block, or a new MTBF or MTTR for all its pieces."""

    name: Name
    block: Name
    add: Pieces | None = None
    mtbf: Hours | None = None
    mttr: Hours | None = None
    cost: Amount | None = None
    # The power law: the block costs present_cost · (new MTBF / present MTBF) ^ cost_exponent.
    present_cost: float | None = Field(default=None, ge=1e-6, le=1e15, strict=True)
    cost_exponent: float | None = Field(default=None, ge=0.1, le=5, strict=True)

    @property
    def is_open_ended(self) -> bool:
        """Whether its MTBF is left to be chosen."""
        return bool(self.present_cost and not self.mtbf)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        law = [self.present_cost, self.cost_exponent]
        refuse(
            {
                "give `cost`, or else both `present_cost` and `cost_exponent`.": (
                    not all(law) if self.cost is None else any(law)
                ),
                "say what it changes: `add`, `mtbf` or `mttr`.": not (
                    self.add or self.mtbf or self.mttr or any(law)
                ),
                "`add` is priced by the piece: make `mtbf` or `mttr` an option of its own.": (
                    self.add and (self.mtbf or self.mttr)
                ),
                "`present_cost` prices an MTBF: leave out `add` and `mttr`.": any(law)
                and (self.add or self.mttr),
            }
        )
        return self


class OutageCosts(Section):
    """What a system's outages cost: each hour, and each one."""

    outage_hour: Amount = 0
    failure: Amount = 0


class Improvement(Section):
    """The options for one system, with a budget, a target, or the costs of its outages."""

    system: Name
    budget: Amount | None = None
    target_availability: Target | None = None
    target_reliability: Target | None = None
    horizon_hours: SpanHours | None = None
    costs: OutageCosts | None = None
    option: list[Option] = Field(default_factory=list, max_length=100)

    @property
    def target(self) -> float | None:
        return self.target_availability or self.target_reliability

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        aims = [self.budget, self.target_availability, self.target_reliability]
        stated, twice = len(aims) - aims.count(None), repeated([o.name for o in self.option])
        refuse(
            {
                "give only one of `budget`, `target_availability` and `target_reliability`.": (
                    stated > 1
                ),
                "give a `budget`, a `target_availability` or a `target_reliability`; or, for the "
                "best net saving, `costs` and `horizon_hours`.": not stated
                and not (self.costs and self.horizon_hours),
                "list at least one `option`.": not (self.option or self.target),
                f"each option needs a name of its own; used twice: {twice}.": twice,
                "an option with `present_cost` and no `mtbf` must be the only one. State its "
                "`mtbf`, or list it several times with different ones.": len(self.option) > 1
                and any(option.is_open_ended for option in self.option),
            }
        )
        return self

    def errors(self, system: System) -> dict[str, object]:
        """What does not fit the system, in the form that `refuse` takes."""
        unrepaired = "needs repairs, but the system has `crews = 0`."
        errors: dict[str, object] = {
            f"`{key}` {unrepaired}": getattr(self, key) and not system.is_repaired
            for key in ("target_availability", "costs")
        }
        for option in self.option:
            place = f'option "{option.name}":'
            if not (block := system.blocks.get(option.block)):
                hint = suggest(option.block, system.blocks)
                errors[f'{place} the system has no block "{option.block}". {hint}'] = True
                continue
            errors |= {
                f"{place} `mttr` {unrepaired}": option.mttr and not system.is_repaired,
                f"{place} a `module` has its own rates, so only `add` applies to it.": block.module
                and not option.add,
                f"{place} `add` is not modelled for a block that shares a load with others.": (
                    option.add and block.shares_load_with_others
                ),
                f"{place} an MTBF needs the system's `mission_hours`.": not option.add
                and not system.has_time_scale,
            }
            if option.add:
                errors |= {
                    f"{place} with every piece added, {problem}": applies
                    for problem, applies in block.errors_with(self.added(option.block)).items()
                }
        return {f'system "{system.name}": {text}': applies for text, applies in errors.items()}

    def added(self, block: str) -> int:
        """The most pieces that can be added to a block."""
        return sum(option.add or 0 for option in self.option if option.block == block)
