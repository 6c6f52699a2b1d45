"""A `[[system]]` as a model, and the figures that it gives."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.rows import listed
from fieldrel.analysis.planning.subjects import Subject
from fieldrel.analysis.planning.systems.pieces import Piece, fitted_piece, module_piece, plain_piece
from fieldrel.arrays import Floats
from fieldrel.errors import InputError, suggest
from fieldrel.messages import Message, say
from fieldrel.planning.improvement import Goal
from fieldrel.planning.systems import system as planning
from fieldrel.planning.systems.bdd import Diagram
from fieldrel.planning.systems.block import Block
from fieldrel.planning.systems.structure import Gate, block_names, parse, redundant_groups
from fieldrel.stats.intervals.draws import bounds_of
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.study.base import refuse
from fieldrel.study.planning.improvement import Improvement
from fieldrel.study.planning.rates import LONGEST_SPAN, RateSource
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.planning.spares import Module
from fieldrel.study.planning.systems import System, SystemBlock
from fieldrel.study.requirement import Requirement

_SHORTEST_NORMAL_LIFE = 3  # in standard deviations; below it, many pieces are dead when new


@dataclass(frozen=True)
class Layout:
    """A system's structure, parsed and found solvable. It needs no failure rates."""

    settings: System
    diagram: Diagram
    modules: Mapping[str, Module]  # by the name of the block

    @classmethod
    def of(cls, settings: System, modules: Sequence[Module] = ()) -> "Layout":
        """Raise `InputError` if the structure is malformed, too large or unlike the `blocks`."""
        try:
            diagram = Diagram.of(parse(settings.structure))
        except InputError as error:
            raise error.at("structure") from None
        named, given = diagram.names, list(settings.blocks)
        spare = [name for name in given if name not in named]
        problems = [
            f'structure: "{name}" is not among the `blocks`. {suggest(name, spare or given)}'
            for name in named
            if name not in given
        ]
        if spare:
            problems.append(f"blocks: the structure does not use {listed(spare)}.")
        if problems:
            raise InputError(*problems)
        own = {
            name: m for name, b in settings.blocks.items() for m in modules if m.name == b.module
        }
        layout = cls(settings, diagram, own)
        layout._check_combinations()
        ones = np.ones(2 if any(source.is_from_journal for source in layout.sources) else 1)
        layout.model([Piece(ones, ones)] * len(named))
        return layout

    @classmethod
    def named(cls, name: str, settings: PlanningSettings) -> "Layout":
        return cls.of(next(each for each in settings.system if each.name == name), settings.module)

    @classmethod
    def is_valid(cls, name: str, settings: PlanningSettings) -> bool:
        try:
            cls.named(name, settings)
        except InputError:
            return False
        return True

    @cached_property
    def blocks(self) -> list[SystemBlock]:
        """The blocks' settings, in the diagram's order."""
        return [self.settings.blocks[name] for name in self.diagram.names]

    @property
    def sources(self) -> list[RateSource]:
        return [*self.blocks, *self.modules.values()]

    @property
    def rated(self) -> list[SystemBlock]:
        """The blocks whose figures are stated or plain rates: all but modules and fitted lives."""
        return [block for block in self.blocks if not (block.module or block.is_fitted)]

    @property
    def repaired(self) -> list[SystemBlock]:
        return self.rated if self.settings.is_repaired else []

    @property
    def modelled_from_journal(self) -> str:
        """The blocks whose records go through a model of their own, listed for a sentence."""
        return listed(
            name
            for name, block in self.settings.blocks.items()
            if block.is_fitted or (block.module and self.modules[name].is_from_journal)
        )

    @cached_property
    def outputs(self) -> list[tuple[float, Diagram]]:
        """Each step up in output, with the diagram of delivering at least that much."""
        conditions = []
        for number, output in enumerate(self.settings.output, 1):
            try:
                conditions.append((output.value, structure := parse(output.when)))
                if lacking := [n for n in block_names(structure) if n not in self.diagram.names]:
                    hint = suggest(lacking[0], self.diagram.names)
                    raise InputError(f'"{lacking[0]}" is not among the `blocks`. {hint}')
            except InputError as error:
                raise error.at(f"output[{number}].when") from None
        values = sorted({0.0, *(value for value, _ in conditions)})
        reaching = (Gate(1, tuple(c for v, c in conditions if v >= high)) for high in values[1:])
        return [
            (high - low, Diagram.of(gate, self.diagram.names))
            for (low, high), gate in zip(pairwise(values), reaching, strict=True)
        ]

    def model(self, pieces: Sequence[Piece]) -> planning.System:
        """The numerical model, from a piece of each block."""
        blocks = [
            Block(
                piece.rate,
                piece.repair_hours,
                block.installed,
                block.needed,
                block.standby,
                block.load_factor,
                self._partners.get(name, ()),
                piece.life,
                block.fatal_share,
                piece.has_hidden_failures,
            )
            for name, block, piece in zip(self.diagram.names, self.blocks, pieces, strict=True)
        ]
        crews = math.inf if self.settings.crews is None else self.settings.crews
        stops = self.settings.stops_when_down
        system = planning.System.of(self.diagram, blocks, crews, stops_when_down=stops)
        for _, diagram in self.outputs if system.is_coupled else []:
            planning.System.of(diagram, blocks, crews)  # which must not be too large either
        return system

    def check(self, requirement: Requirement) -> None:
        """Raise `InputError` if the requirement cannot be judged on this system."""
        settings, hours, modelled = self.settings, requirement.hours, self.modelled_from_journal
        refuse(
            {
                f"{requirement.indicator} needs repairs, but the system has `crews = 0`. Require "
                "reliability.": not settings.is_repaired and requirement.indicator != "reliability",
                f"hours: a system's mission can be at most {LONGEST_SPAN:,.0f}.": (
                    (hours or 0) > LONGEST_SPAN
                ),
                "give the system `mission_hours`: the time for which its blocks have their "
                "`reliability`.": not settings.has_time_scale
                and hours not in (None, settings.mission_hours),
                "a verdict is not modelled for a fitted `life`, or a `module` from the journal: "
                f"{modelled}. State their figures, or use the component's plain rate.": modelled,
            }
        )

    @cached_property
    def _partners(self) -> dict[str, tuple[int, ...]]:
        """For each block that takes over the load of others, the numbers of those."""
        groups, found = redundant_groups(parse(self.settings.structure)), {}
        for name, block in self.settings.blocks.items():
            if block.shares_load_with_others:
                own = {frozenset(group) for group in groups if name in group}
                names = [part for group in own for part in group if isinstance(part, str)]
                if len(own) != 1 or len(names) < len(*own):
                    raise InputError(
                        f"blocks.{name}: `load_factor` needs a spare piece, or else that the block "
                        "is in one group of plain names, such as a | b or atleast(2, a, b, c)."
                    )
                found[name] = tuple(sorted(self.diagram.names.index(n) for n in names if n != name))
        return found

    def _check_combinations(self) -> None:
        blocks = self.settings.blocks.items()
        unchained = listed(name for name, b in blocks if b.life or b.wired or b.module)
        ageing = listed(m.name for m in self.modules.values() if m.intermittent_variation)
        refuse(
            {
                "a `load_factor` between blocks is not modelled in a system with `life`, `wired` "
                f"or `module`: {unchained}.": self._partners and unchained,
                "a `module` in a system is not modelled with `intermittent_variation`: "
                f"{ageing}.": ageing,
                "every `output` has a value of zero.": self.settings.output and not self.outputs,
            }
        )


def goal_of(improvement: Improvement, system: System) -> Goal:
    """The risk that an improvement lowers, with its prices if the net saving decides."""
    if improvement.target_reliability or not system.is_repaired:
        return Goal(system.mission_hours)
    costs, horizon = improvement.costs, improvement.horizon_hours
    if improvement.budget is None and not improvement.target and costs and horizon:
        return Goal(prices=(horizon * costs.outage_hour, horizon * costs.failure))
    return Goal()


@dataclass(frozen=True)
class Solution:
    """A system's layout with its inputs, and the figures that they give."""

    layout: Layout
    inputs: Inputs  # of the layout's `rated` blocks
    fleet: FleetData | None = None  # for the other blocks

    @classmethod
    def of(cls, layout: Layout, fleet: FleetData | None) -> "Solution":
        inputs = Inputs.of(fleet, layout.rated, with_waiting=layout.settings.include_waiting)
        return cls(layout, inputs, fleet)

    @cached_property
    def gaps(self) -> list[Message]:
        """The gaps in the records. If there are any, the system has no figures."""
        lacking = (piece for piece in self._modelled_pieces.values() if piece.has_gap)
        return self.inputs.gaps(self.layout.repaired) or [m for p in lacking for m in p.messages]

    @cached_property
    def pieces(self) -> list[Piece]:
        """A piece of each block, in the diagram's order."""
        return [
            self._modelled_pieces[_model_key(block)]
            if block.module or block.is_fitted
            else plain_piece(block, self.layout.settings, self.inputs)
            for block in self.layout.blocks
        ]

    @cached_property
    def model(self) -> planning.System:
        return self.layout.model(self.pieces)

    @cached_property
    def _modelled_pieces(self) -> dict[object, Piece]:
        """The pieces of modules and fitted lives. Blocks that name the same one share its draws."""
        found: dict[object, Piece] = {}
        for name, block in self.layout.settings.blocks.items():
            if (key := _model_key(block)) in found:
                continue
            if block.module:
                waits = self.layout.settings.include_waiting
                found[key] = module_piece(self.layout.modules[name], self.fleet, waits, len(found))
            elif block.is_fitted and self.fleet:
                found[key] = fitted_piece(block, self.fleet, len(found))
        return found

    def estimate(self, name: str, tail: float, mission_hours: float) -> tuple[float, Bounds]:
        """A figure and its bounds; NaN for what this system or these records do not give."""
        from_new = name in ("reliability", "mttf")
        is_untimed = name == "mttf" and not self.layout.settings.has_time_scale
        if self.gaps or is_untimed or not (from_new or self.layout.settings.is_repaired):
            return np.nan, Bounds(np.array(np.nan), np.array(np.nan))
        values = _draws(self.model, name, mission_hours)
        bounds = bounds_of(values, tail)
        if from_new and not self.model.is_exact:
            bounds = replace(bounds, upper=np.array(np.nan))
        return float(values[0]), bounds

    def effectiveness(self) -> dict[str, Floats]:
        """The mean output: in the long run, or else at the mission's end and over the mission."""
        steps = [(step, replace(self.model, diagram=each)) for step, each in self.layout.outputs]

        def mean(chance: Callable[[planning.System], Floats]) -> Floats:
            return np.sum([step * chance(system) for step, system in steps], axis=0)

        hours = self.layout.settings.mission_hours
        if not steps:
            return {}
        if self.layout.settings.is_repaired:
            return {"effectiveness": mean(lambda system: system.steady.up)}
        return {
            "effectiveness": mean(lambda system: system.unrepaired(hours).up),
            "mission_effectiveness": mean(lambda system: system.mean_unrepaired_up(hours)),
        }

    def if_clean_blocks_never_fail(self, name: str, mission_hours: float) -> float:
        """The estimate without the one failure that is allowed for where none was seen."""
        model = self.model.draw(0)
        blocks = [
            replace(drawn, rate=drawn.rate * (piece.failures != 0))
            for drawn, piece in zip(model.blocks, self.pieces, strict=True)
        ]
        return float(_draws(replace(model, blocks=blocks), name, mission_hours)[0])

    def assumptions(self, *, from_new: bool) -> list[Message]:
        """Messages on what the figures assume, or on why there are none.

        `from_new` is for a reader who is shown the reliability or the time to first failure.
        """
        if self.gaps:
            return self.gaps
        messages = [*self.inputs.assumptions(self.layout.repaired), *self.inputs.mode_assumptions()]
        messages += [message for p in self._modelled_pieces.values() for message in p.messages]
        messages += [*self._piece_count_warnings(), *self._statement_assumptions()]
        if from_new and self.model.masks_hidden:
            messages.append(
                say(
                    "The system can outlast a module's hidden or intermittent failure, so its "
                    "reliability and time to first failure are lower limits."
                )
            )
        elif from_new and not self.model.is_exact:
            messages.append(
                say(
                    "The system has too many states to solve from new, so its reliability and "
                    "time to first failure are lower limits."
                )
            )
        return list({repr(message): message for message in messages}.values())

    def _statement_assumptions(self) -> Iterator[Message]:
        """Messages on what is assumed for blocks that are not stated by a plain rate."""
        settings = self.layout.settings
        if not settings.has_time_scale:
            yield say("The mission's length is not stated, so there are no times to failure.")
        is_timed = settings.has_time_scale or settings.output
        if is_timed and any(block.reliability is not None for block in self.layout.blocks):
            yield say("A block's `reliability` is taken to come from a constant failure rate.")
        if names := listed(
            name
            for name, block in settings.blocks.items()
            if (life := block.life)
            and (life.location or math.inf) < _SHORTEST_NORMAL_LIFE * (life.scale or 0)
        ):
            yield say(
                "A normal life this wide has some pieces dead when new: {names}.", names=names
            )
        modules = self.layout.modules.values()
        is_periodic = any(m.check_interval_hours and not m.random_checks for m in modules)
        if self.model.masks_hidden and is_periodic:
            yield say(
                "Each module is taken to be checked at its own time. Checking redundant ones "
                "together gives a lower availability."
            )

    def _piece_count_warnings(self) -> Iterator[Message]:
        """A message if there are fewer pieces than a unit has, which would flatter the system."""
        if not (record := self.inputs.record):
            return
        installed, quantities = Counter[str](), {}
        for block in self.layout.blocks:
            if block.component:
                declared = Subject.of(block).declared(record.fleet)
                installed[declared.name] += block.installed
                quantities[declared.name] = declared.quantity
        if names := listed(name for name, count in installed.items() if count < quantities[name]):
            yield say("The system has fewer pieces than a unit carries: {names}.", names=names)


def _model_key(block: SystemBlock) -> object:
    return block.module or (Subject.of(block) if block.is_fitted else None)


def _draws(model: planning.System, name: str, mission_hours: float) -> Floats:
    match name:
        case "availability":
            return np.minimum(model.steady.up, 1)
        case "reliability":
            return np.minimum(model.reliability(mission_hours), 1)
        case "mttf":
            return model.mttf()
    return model.mtbf if name == "mtbf" else model.mttr
