"""An `[[improvement]]` as a model: the variants of each block, and the combination to buy."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldrel.analysis.planning.systems.model import Solution, goal_of
from fieldrel.planning import improvement
from fieldrel.planning.improvement import Choice, Goal, Variant
from fieldrel.planning.systems.block import Block
from fieldrel.planning.systems.system import System
from fieldrel.study.planning.improvement import Improvement, Option

Combination = tuple[int, ...]  # the number of each block's purchase

_ROUNDED_UP = 1 + 1e-9  # so that rounding cannot miss a target or a budget
_GREATEST_GAIN = 1e6  # in MTBF, for an option that leaves it open


@dataclass(frozen=True)
class Purchase:
    """What is bought for one block: options by name, each with how many times."""

    counts: tuple[tuple[str, int], ...] = ()
    cost: float = 0
    added: int = 0
    mtbf: float | None = None
    mttr: float | None = None

    def applied_to(self, block: Block) -> Block:
        return replace(
            block,
            installed=block.installed + self.added,
            rate=np.full_like(block.rate, 1 / self.mtbf) if self.mtbf else block.rate,
            repair_hours=np.full_like(block.rate, self.mttr) if self.mttr else block.repair_hours,
        )


@dataclass(frozen=True)
class ImprovementModel:
    """The options for a system. The estimates choose among them, and the draws bound the result."""

    settings: Improvement
    solution: Solution

    @cached_property
    def goal(self) -> Goal:
        return goal_of(self.settings, self.solution.layout.settings)

    @cached_property
    def present(self) -> System:
        """The system as it is, at the estimates."""
        return self.solution.model.draw(0)

    @cached_property
    def options(self) -> list[Option]:
        """The options, each with an MTBF in place of an open one, and with its `cost`."""
        return [self._priced(o) if o.present_cost else o for o in self.settings.option]

    @cached_property
    def purchases(self) -> list[list[Purchase]]:
        """For each block, the cheapest way to each of its variants. The first buys nothing."""
        names = self.present.diagram.names
        return [_purchases([o for o in self.options if o.block == name]) for name in names]

    @cached_property
    def choice(self) -> Choice:
        variants = [
            [Variant(purchase.applied_to(block), purchase.cost) for purchase in own]
            for block, own in zip(self.present.blocks, self.purchases, strict=True)
        ]
        return improvement.choose(self.present, variants, self.goal)

    @cached_property
    def selected(self) -> Combination | None:
        """The combination to buy; None if none reaches the target."""
        choice, budget, target = self.choice, self.settings.budget, self.settings.target
        if choice.least_total_cost is not None:
            return tuple(choice.least_total_cost.tolist())
        if target:
            allowed = np.flatnonzero(choice.risks <= (1 - target) * _ROUNDED_UP)[:1]
        else:
            allowed = np.flatnonzero(choice.costs <= (budget or 0) * _ROUNDED_UP)[-1:]
        return tuple(choice.combinations[allowed[0]].tolist()) if allowed.size else None

    def bought(self, combination: Combination) -> list[Purchase]:
        return [own[number] for own, number in zip(self.purchases, combination, strict=True)]

    def improved(self, system: System, combination: Combination) -> System:
        pairs = zip(self.bought(combination), system.blocks, strict=True)
        return replace(system, blocks=[purchase.applied_to(block) for purchase, block in pairs])

    def _priced(self, option: Option) -> Option:
        """An option under the power law. A worse part than the present one is given no refund."""
        assert option.present_cost and option.cost_exponent
        rate = self.present.blocks[self.present.diagram.names.index(option.block)].rate[0]
        gain = option.mtbf * rate if option.mtbf else self._best_gain(option)
        cost = option.present_cost * max(gain**option.cost_exponent - 1, 0)
        mtbf = gain / rate if gain > 1 else None
        return option.model_copy(update={"mtbf": option.mtbf or mtbf, "cost": cost})

    def _best_gain(self, option: Option) -> float:
        """The factor on the block's MTBF that the budget buys, the target needs, or pays best."""
        from scipy.optimize import minimize_scalar

        present_cost, exponent = option.present_cost or 1, option.cost_exponent or 1
        settings, scaled = self.settings, [n == option.block for n in self.present.diagram.names]
        if settings.target:
            if self.goal.figures(self.present)[0][0] <= 1 - settings.target:
                return 1.0
            risk = 1 - settings.target
            factor = improvement.rate_factor_for(self.present, scaled, self.goal, risk)
            return _GREATEST_GAIN if math.isnan(factor) else 1 / factor
        if not (prices := self.goal.prices):
            return float((1 + (settings.budget or 0) / present_cost) ** (1 / exponent))

        def total_cost(log_gain: float) -> float:
            better = improvement.with_rates_times(self.present, scaled, math.exp(-log_gain))
            losses = np.dot(prices, np.ravel(self.goal.figures(better)))
            return float(present_cost * math.exp(exponent * log_gain) + losses)

        # A grid comes first, because a system that is mostly down has more than one minimum.
        grid, step = np.linspace(0, math.log(_GREATEST_GAIN), 57, retstep=True)
        near = min(grid, key=total_cost)
        within = max(near - step, 0), near + step
        best = minimize_scalar(total_cost, bounds=within, options={"xatol": 1e-9}).x
        return math.exp(min(0, best, key=total_cost))


def _purchases(options: list[Option]) -> list[Purchase]:
    """Options that set the same figure of a block are alternatives, and all others combine."""
    cheapest: dict[object, Purchase] = {(0, None, None): Purchase()}
    for option in options:
        for old in list(cheapest.values()):
            if (option.mtbf and old.mtbf) or (option.mttr and old.mttr):
                continue
            for count in range(1, (option.add or 1) + 1):
                new = Purchase(
                    (*old.counts, (option.name, count)),
                    old.cost + count * (option.cost or 0),
                    old.added + (count if option.add else 0),
                    option.mtbf or old.mtbf,
                    option.mttr or old.mttr,
                )
                key = new.added, new.mtbf, new.mttr
                if key not in cheapest or new.cost < cheapest[key].cost:
                    cheapest[key] = new
    return list(cheapest.values())
