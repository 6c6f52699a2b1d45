"""A reliability block diagram (RBD), repaired or not: its availability, reliability and MTTF.

Blocks fail independently, unless they share a load or stop with the system: then one Markov chain
of all the blocks is solved. Times are hours, and each figure has a value for each draw.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from fieldrel.arrays import Floats, Ints
from fieldrel.errors import InputError
from fieldrel.planning.arrays import batches, quotient
from fieldrel.planning.systems import markov, states
from fieldrel.planning.systems.bdd import Diagram, UpDownFigures
from fieldrel.planning.systems.block import Block

_MOST_STATES_WITH_CREWS = 4096
# Solving a chain takes the cube of its states, for each draw.
_MOST_CHAIN_STATES = 256
_MOST_CHAIN_STATES_WITH_DRAWS = 48
_MOST_HALVINGS = 10
_RARE = 1e-9  # as a share of the first draw's rate


@dataclass(frozen=True)
class System:
    """A diagram with its blocks, which follow its names and all have the same number of draws."""

    diagram: Diagram
    blocks: Sequence[Block]
    crews: float = math.inf  # 0: nothing is repaired
    stops_when_down: bool = False  # then nothing more fails during an outage

    @classmethod
    def of(
        cls,
        diagram: Diagram,
        blocks: Sequence[Block],
        crews: float = math.inf,
        *,
        stops_when_down: bool = False,
    ) -> "System":
        """Build a system from blocks, repeating any input that has one value for all draws."""
        draws = max(np.size(given) for b in blocks for given in (b.rate, b.repair_hours))
        alike = [
            replace(b, rate=np.resize(b.rate, draws), repair_hours=np.resize(b.repair_hours, draws))
            for b in blocks
        ]
        system = cls(diagram, alike, crews, stops_when_down)
        if system.is_coupled:
            most = _MOST_CHAIN_STATES if draws == 1 else _MOST_CHAIN_STATES_WITH_DRAWS
            found = system._chain_states if crews else system._working_states
            if found is None or len(found) > most:
                raise InputError(
                    "`stops_when_down`, or a `load_factor` between blocks, makes it too large to "
                    f"solve: it has over {most} states. Leave that out, or join "
                    "identical blocks into one with `installed`."
                )
        elif system._shares_crews and system._state_count > _MOST_STATES_WITH_CREWS:
            raise InputError(
                f"shared crews make it too large to solve: it has over {_MOST_STATES_WITH_CREWS:,} "
                "states. Leave `crews` out, or join identical blocks into one with `installed`."
            )
        return system

    @property
    def draws(self) -> int:
        return len(self.blocks[0].rate)

    def draw(self, number: int, copies: int = 1) -> "System":
        """The same system with the inputs of one draw only, repeated `copies` times."""
        return replace(self, blocks=[block.draws([number] * copies) for block in self.blocks])

    @property
    def is_coupled(self) -> bool:
        """Whether a block's failure rate depends on the state of others."""
        return self.stops_when_down or any(block.partners for block in self.blocks)

    @property
    def has_independent_blocks(self) -> bool:
        return not (self.is_coupled or self._shares_crews)

    def with_each_block_perfect(self) -> "System":
        """A system whose draw i is the first draw with block i never failing."""
        count = len(self.blocks)
        blocks = zip(self.draw(0, count).blocks, 1 - np.eye(count), strict=True)
        return replace(self, blocks=[replace(b, rate=b.rate * fails) for b, fails in blocks])

    def block_alone(self, number: int) -> "System":
        """One block as a system, with all the crews to itself and no load from others."""
        return System(_ONE_BLOCK, [replace(self.blocks[number], partners=())], self.crews)

    @cached_property
    def steady(self) -> UpDownFigures:
        """The steady-state availability, unavailability and failure frequency, with repairs."""
        if self.is_coupled:
            cells = len(self._chain(slice(1))[1]) ** 2
            parts = [states.steady_of_chain(*self._chain(s)) for s in batches(self.draws, cells)]
            return UpDownFigures(*np.concatenate(parts).T)
        if self._shares_crews:
            return states.steady_with_crews(self.diagram, self.blocks, int(self.crews))
        return self.diagram.evaluate(
            *np.stack([block_steady(block) for block in self.blocks], axis=1)
        )

    @property
    def mtbf(self) -> Floats:
        """The mean hours up between outages: steady-state availability over failure frequency."""
        return quotient(self.steady.up, self.steady.frequency)

    @property
    def mttr(self) -> Floats:
        """The mean hours of an outage: steady-state unavailability over failure frequency.

        A draw that has no outages takes the limit as they grow rare.
        """
        hours = quotient(self.steady.down, self.steady.frequency)
        if not np.isnan(hours).any():
            return hours
        blocks = [replace(b, rate=np.maximum(b.rate, _RARE * b.rate[0])) for b in self.blocks]
        rare = replace(self, blocks=blocks).steady
        return np.where(np.isnan(hours), quotient(rare.down, rare.frequency), hours)

    def unrepaired(self, hours: Floats | float) -> UpDownFigures:
        """The probabilities of being up and down after these hours, if nothing is repaired."""
        if self.is_coupled:
            times, parts = np.resize(hours, self.draws), self._chains_until_outage()
            found = np.concatenate([markov.state_probabilities(r, times[s]) for s, r in parts])
            return UpDownFigures(found[:, :-1].sum(axis=1), found[:, -1], np.zeros(self.draws))
        shape = (2, self.draws)
        chances = [np.broadcast_to(b.survival(hours), shape) for b in self._without_repeats]
        return self.diagram.evaluate(*np.stack(chances, axis=1))

    @property
    def is_exact(self) -> bool:
        """False if the chain is too large, so that `reliability` and `mttf` are lower limits.

        The limits are exp(−t / `mtbf`) and `mtbf`. They hold because a new system outlasts one met
        at random while up. In a reversible chain the hazard of the latter only falls from where it
        starts, which is 1 / `mtbf`. The limits also stand in where a piece with hidden failures
        can be down while the system works, since the chain knows only one kind of repair.
        """
        return not self.crews or (self._working_states is not None and not self.masks_hidden)

    @cached_property
    def masks_hidden(self) -> bool:
        """Whether the system can go on working after the failure of a piece that may hide it."""
        hiding = np.eye(len(self.blocks), dtype=int)[[b.has_hidden_failures for b in self.blocks]]
        return bool(states.is_working(self.diagram, self.blocks, hiding).any())

    def reliability(self, hours: float) -> Floats:
        """The chance of no outage in so long, starting with every piece sound."""
        if not self.crews:
            return self.unrepaired(hours).up
        if not self.is_exact:
            return np.exp(-quotient(hours, self.mtbf))
        return self._until_outage(lambda rates: _survival(rates, hours))

    def mttf(self) -> Floats:
        """The mean time to the first outage, starting with every piece sound."""
        if not (self.crews or self.is_coupled):
            return self._mean_unrepaired_life()
        if not self.crews:
            # A rate of zero could leave a state with no way out.
            blocks = [replace(b, rate=np.maximum(b.rate, 1e-100)) for b in self.blocks]
            hours = replace(self, blocks=blocks)._until_outage(markov.mean_time_to_absorption)
            return np.where(hours > 1e50, np.inf, hours)
        return self._until_outage(markov.mean_time_to_absorption) if self.is_exact else self.mtbf

    def mean_unrepaired_up(self, hours: float) -> Floats:
        """The mean share of the first `hours` for which it works, if nothing is repaired."""
        if self.is_coupled:
            return self._until_outage(
                lambda rates: markov.mean_state_probabilities(rates, hours)[:, :-1].sum(axis=1)
            )
        from scipy.integrate import quad_vec  # slow to import, and seldom needed

        def up_at(share: float) -> Floats:
            return self.unrepaired(share * hours).up

        # The breaks keep a mission that is far longer than the life from hiding its start.
        breaks = 1e-2 ** np.arange(1, 5)
        return quad_vec(up_at, 0, 1, epsrel=1e-6, norm="max", limit=60, points=breaks)[0]

    def curves(self, hours: Floats) -> tuple[Floats, Floats]:
        """Reliability and availability at these times, for the first draw.

        Availability is NaN where shared crews make the chain too large, or failures are hidden.
        """
        first = self.draw(0)
        if not self.crews:
            survival = self.draw(0, len(hours)).unrepaired(hours).up
            return survival, survival
        if self.is_exact:
            reliability = first._until_outage(lambda rates: _survival(rates[0], hours))
        else:
            reliability = np.exp(-quotient(hours, first.mtbf))
        if any(block.has_hidden_failures for block in self.blocks):
            return reliability, np.full(len(hours), np.nan)
        if not self.has_independent_blocks:
            return reliability, first._up_and_down_at(hours)[0]
        alone = [
            first.block_alone(number)._up_and_down_at(hours) for number in range(len(self.blocks))
        ]
        return reliability, self.diagram.evaluate(*np.stack(alone, axis=1)).up

    @property
    def _shares_crews(self) -> bool:
        return 0 < self.crews < sum(block.installed for block in self.blocks)

    @property
    def _state_count(self) -> int:
        return math.prod(block.installed + 1 for block in self.blocks)

    @cached_property
    def _without_repeats(self) -> list[Block]:
        """The blocks, with a single draw for each that has a stated rate, to save work."""
        is_stated = ((b.rate == b.rate[0]).all() and not b.life for b in self.blocks)
        return [b.draws([0]) if once else b for b, once in zip(self.blocks, is_stated, strict=True)]

    @property
    def _most_states(self) -> int:
        is_allowed = self.draws == 1 or self.is_coupled  # `of` has checked a coupled system's size
        return _MOST_CHAIN_STATES if is_allowed else _MOST_CHAIN_STATES_WITH_DRAWS

    @cached_property
    def _working_states(self) -> Ints | None:
        return states.working_states(self.diagram, self.blocks, self._most_states)

    @cached_property
    def _chain_states(self) -> Ints | None:
        """Every state that can be reached, down ones included; None if they are too many."""
        if self.stops_when_down:
            most = self._most_states
            return states.working_states(self.diagram, self.blocks, most, with_outages=True)
        return states.all_states(self.blocks) if self._state_count <= self._most_states else None

    def _chain(self, draws: slice) -> tuple[Floats, NDArray[np.bool_]]:
        """The rates between `_chain_states`, and whether the system works in each."""
        every = self._chain_states
        assert every is not None
        works = states.is_working(self.diagram, self.blocks, every)
        is_running = works | (not self.stops_when_down)
        rates = states.transition_rates(self.blocks, every, self.crews, draws, is_running)
        return rates[:, :-1, :-1], works

    def _chains_until_outage(self) -> Iterator[tuple[slice, Floats]]:
        """Batches of draws, each with the rates between the working states and the outage."""
        working = self._working_states
        assert working is not None
        for draws in batches(self.draws, (len(working) + 1) ** 2):
            yield draws, states.transition_rates(self.blocks, working, self.crews, draws)

    def _until_outage(self, solve: Callable[[Floats], Floats]) -> Floats:
        return np.concatenate([solve(rates) for _, rates in self._chains_until_outage()])

    def _up_and_down_at(self, hours: Floats) -> Floats:
        """The probabilities of being up and down at these times, from the chain of all states."""
        if self._chain_states is None:
            return np.full((2, len(hours)), np.nan)
        rates, works = self._chain(slice(1))
        return np.stack([works, ~works]) @ markov.state_probabilities(rates[0], hours).T

    def _mean_unrepaired_life(self) -> Floats:
        """The area under the survival curve, by trapezoids in log time, halved until it holds."""
        rates = np.array([b.rate for b in self.blocks])
        is_endless = self.diagram.works(rates.T == 0)
        if is_endless.all():
            return np.full(self.draws, np.inf)
        spans = [np.broadcast_arrays(*b.life_span(), b.rate)[:2] for b in self.blocks]
        (young, old), rates = np.stack(spans, axis=1)[..., ~is_endless], rates[:, ~is_endless]
        earliest = 1 / (rates / young).sum(axis=0).max()
        latest = (old / np.where(rates > 0, rates, np.inf)).max()

        def integrand(log_times: Floats) -> Floats:
            times = earliest * np.exp(log_times)
            return np.sum([time * self.unrepaired(time).up for time in times], axis=0)

        span, step, area = np.log(latest / earliest), 1.0, np.zeros(self.draws)
        summed = integrand(np.arange(0, span, step))
        for _ in range(_MOST_HALVINGS):
            # Before the earliest time it is as good as sure to work, so those terms are geometric.
            previous, area = area, step * (summed + earliest / np.expm1(step))
            if np.allclose(previous[~is_endless], area[~is_endless], rtol=1e-4, atol=0):
                break
            summed, step = summed + integrand(np.arange(step / 2, span, step)), step / 2
        return np.where(is_endless, np.inf, area)


def _survival(rates: Floats, hours: Floats | float) -> Floats:
    """The chance that a chain has not reached its last state, the outage."""
    return markov.state_probabilities(rates, hours)[:, :-1].sum(axis=1)


def block_steady(block: Block) -> Floats:
    """A block's steady-state probabilities of being up and down, and its failures per hour."""
    probabilities, last = softmax(block.log_weights(), axis=1), block.spare
    frequency = probabilities[:, last] * block.load(np.array(last)) * block.rate
    return np.stack(
        [
            probabilities[:, : last + 1].sum(axis=1),
            probabilities[:, last + 1 :].sum(axis=1),
            frequency,
        ]
    )


_ONE_BLOCK = Diagram.of("block")
