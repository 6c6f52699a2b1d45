"""How long work takes when a misreading or a faulty instrument means doing it again.

Any unit of time will do, if it is the same throughout.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.planning.arrays import quotient, snapped


@dataclass(frozen=True)
class Instrument:
    """How far a measuring instrument can be trusted between calibrations."""

    reliability: float  # the chance that it stays in tolerance until it is next calibrated
    deviation: float  # a rule of thumb for the spread of that figure, not a confidence bound


def instrument(
    mtbf: float, used_time: float, hidden_share: float, untested_share: float = 1
) -> Instrument:
    """An instrument's reliability, to first order: 1 − m · hidden_share · untested_share.

    m = used_time / mtbf is its mean number of failures between calibrations.
    """
    failures = used_time / mtbf
    unnoticed = failures * untested_share * hidden_share
    if unnoticed >= 1:
        raise InputError(
            f"it would have {unnoticed:.3g} unnoticed failures between calibrations, and the "
            "formula holds only well below 1. Calibrate it more often, or check its MTBF."
        )
    variance = failures * hidden_share * (0.15 * hidden_share * failures + 1)
    return Instrument(1 - unnoticed, untested_share * math.sqrt(variance))


@dataclass(frozen=True)
class Stage:
    """Checks and other work, repeated as a whole until nothing goes wrong."""

    checks: float = 0
    check_time: float = 0
    fix_time: float = 0
    check_probability: float = 1  # of reading one check right
    instruments: Sequence[float] = ()  # the reliability of each
    detection: Sequence[float] = ()  # each independent method's chance of finding the fault
    times: Floats | float = 1  # how often it is needed: the chance of it, or a number of defects

    @property
    def success(self) -> float:
        """The probability that one attempt goes right: pᴷ · P · D.

        K checks are each read right with probability p, P is the product of the reliabilities of
        the instruments, and D is the probability that some method detects the fault.
        """
        missed = math.prod(1 - chance for chance in self.detection) if self.detection else 0
        return self.check_probability**self.checks * math.prod(self.instruments) * (1 - missed)

    @property
    def nominal_time(self) -> float:
        return self.checks * self.check_time + self.fix_time


def mean_times(stages: Sequence[Stage]) -> Floats:
    """The mean time with rework: Σ nominal time / success, since attempts are geometric."""
    times = (stage.times * quotient(stage.nominal_time, stage.success) for stage in stages)
    return sum(times, np.zeros(1))


def mean_time(stages: Sequence[Stage]) -> float:
    """The estimate among `mean_times`, which is the only one if all is stated."""
    return float(mean_times(stages)[0])


def search_times(work: Stage, elements: Floats) -> Floats:
    """Each block's restoration time, when every check halves the elements under suspicion.

    The chance of having to start again is that of a search of the blocks' mean length.
    """
    searches = [replace(work, checks=checks) for checks in np.log2(elements)]
    typical = replace(work, checks=np.log2(elements).mean())
    return quotient([search.nominal_time for search in searches], typical.success)


def availability(stages: Sequence[Stage], rate: Floats) -> Floats:
    """The steady-state availability, 1 / (1 + rate · mean time), if these stages restore it."""
    return 1 / (1 + rate * mean_times(stages))


def required_mtbf(stages: Sequence[Stage], target: float) -> float:
    """The MTBF that gives the target availability A: mean time · A / (1 − A)."""
    return mean_time(stages) * target / (1 - target)


def longest_check(stages: Sequence[Stage], rate: Floats, target: float) -> Floats:
    """The time that each check may take. Negative if even instant checks would miss the target."""
    fixing = sum(stage.times * stage.fix_time / stage.success for stage in stages)
    checks = sum(stage.times * stage.checks / stage.success for stage in stages)
    is_tie = snapped(1 / (1 + rate * fixing), target) == target
    return np.where(is_tie, 0, quotient(quotient((1 - target) / target, rate) - fixing, checks))


def round_times(check_times: Floats, check_probabilities: Floats, instruments: Floats) -> Floats:
    """Each check's mean time in a round that needs it and all before it to be read right."""
    return quotient(check_times, np.cumprod(check_probabilities) * instruments)
