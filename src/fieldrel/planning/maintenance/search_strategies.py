"""The stages of a fault search among equally likely elements, for one defect or for many.

Any unit of time will do. `work` gives the time and accuracy of one check, and the time of one fix.
"""

import math
from dataclasses import dataclass, replace

from fieldrel.planning.maintenance.restoration import Stage, mean_time

_MOST_BLOCKS_TRIED = 1000


@dataclass(frozen=True)
class Strategy:
    """A way to find the faulty block, whose elements are then halved."""

    method: str
    elements: int
    block_time: float  # of one swap, disconnection or look at an indicator
    block_probability: float  # of reading a block's output or indicator right
    crew: int

    def stages(self, work: Stage, blocks: int) -> list[Stage]:
        """The search with the elements split into so many blocks, and then the fix."""
        check, fix = replace(work, fix_time=0), Stage(fix_time=work.fix_time)
        if self.method == "single_stage":
            return [replace(check, checks=_single_stage_checks(self.elements, blocks)), fix]
        within = replace(check, checks=math.log2(math.ceil(self.elements / blocks)))
        return [self._block_stage(check, blocks), within, fix]

    def best_blocks(self, work: Stage) -> int:
        """The number of blocks that gives the least mean time, by trying each."""
        spare = self.method == "single_stage"  # its formula holds from 2 blocks of over 1 element
        tried = range(1 + spare, min(self.elements - spare, _MOST_BLOCKS_TRIED) + 1)
        return min(tried, key=lambda blocks: mean_time(self.stages(work, blocks)))

    def _block_stage(self, check: Stage, blocks: int) -> Stage:
        in_turn = (blocks - 1) * (blocks + 2) / (2 * blocks)  # the last block is inferred
        reading = replace(check, check_probability=self.block_probability)
        match self.method:
            case "measure":
                return replace(reading, checks=in_turn)
            case "swap":
                return Stage(fix_time=in_turn * self.block_time)
            case "disconnect":
                return Stage(fix_time=(blocks - 1) * self.block_time)
            case "indicators":
                # They are read at a glance, so their time is not that of a check.
                right = self.block_probability**blocks * math.prod(check.instruments)
                return Stage(fix_time=blocks * self.block_time, instruments=[right])
        last = math.ceil((blocks - 1) / self.crew)
        rounds = sum(min(math.ceil(block / self.crew), last) for block in range(1, blocks + 1))
        return replace(reading, checks=rounds / blocks)


def _single_stage_checks(elements: int, blocks: int) -> float:
    n = (elements - 1) / blocks
    later = (blocks - 1) * (1 + math.log2(n)) + blocks * (blocks - 1) / 2 - 1
    return ((n + 1) * (1 + math.log2(n + 1)) + n * later) / elements


@dataclass(frozen=True)
class Defects:
    """Many defects at once. Inspection finds some, each `growth` times as slowly as the last."""

    count: int
    elements: int
    first_time: float
    growth: float

    def stages(self, work: Stage, inspected: int) -> list[Stage]:
        """Inspection for so many defects, then 2 + log₂(elements / rest) checks for each other."""
        finds = float(inspected)
        if self.growth != 1:
            exponent = min(inspected * math.log(self.growth), 600)
            finds = math.expm1(exponent) / (self.growth - 1)
        looking = Stage(fix_time=self.first_time * finds + work.fix_time * inspected)
        if not (rest := self.count - inspected):
            return [looking]
        return [looking, replace(work, checks=2 + math.log2(self.elements / rest), times=rest)]

    def best_inspected(self, work: Stage) -> int:
        """How many to find by inspection for the least mean time, by trying each number."""
        return min(range(self.count + 1), key=lambda found: mean_time(self.stages(work, found)))
