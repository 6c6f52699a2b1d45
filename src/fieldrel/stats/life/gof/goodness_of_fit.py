"""The choice of a goodness-of-fit test for each group, and its result for each family."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldrel.arrays import Floats
from fieldrel.stats.life.gof.bootstrap import bootstrap
from fieldrel.stats.life.gof.pearson import AgeSlices, pearson
from fieldrel.stats.life.gof.resampling import CensoringDesign
from fieldrel.stats.life.mle.existence import one_age_explains_all
from fieldrel.stats.life.mle.fitting import Fit

FEWEST_FAILURES = 5
MOST_BOOTSTRAP_FAILURES = 100
# Pearson's test keeps its level from here up, at a fraction of the work but with less power. So
# it takes over from the bootstrap this early only where many groups would be as costly.
_COSTLY_FAILURES, MOST_COSTLY_GROUPS = 50, 100


@dataclass(frozen=True)
class GoodnessOfFit:
    """One family's test results by group. An untested group has NaN and an empty `test`."""

    test: NDArray[np.str_]
    statistic: Floats
    p_value: Floats
    kolmogorov_smirnov_p: Floats
    replicas: Floats
    degrees_of_freedom: Floats

    @classmethod
    def untested(cls, groups: int) -> "GoodnessOfFit":
        return cls(np.full(groups, "", dtype="U16"), *np.full((5, groups), np.nan))


@np.errstate(all="ignore")
def goodness_of_fit(fits: Sequence[Fit]) -> list[GoodnessOfFit]:
    """Test several families' fits to one sample.

    Small groups get the bootstrap. Large groups, and those inspected at common ages, get Pearson's
    χ² test. Groups get no test if their failures are few, their intervals overlap, or all their
    times could be equal.
    """
    sample = fits[0].sample
    bootstrapped = ~sample.inspected & (sample.failures <= MOST_BOOTSTRAP_FAILURES)
    if (costly := bootstrapped & (sample.failures > _COSTLY_FAILURES)).sum() > MOST_COSTLY_GROUPS:
        bootstrapped &= ~costly
    is_tested = (sample.failures >= FEWEST_FAILURES) & ~one_age_explains_all(sample)
    designs: dict[int, CensoringDesign] = {}
    sliced: dict[int, AgeSlices] = {}
    for group in np.flatnonzero(is_tested).tolist():
        one_group = sample.only(group)
        if bootstrapped[group]:
            designs[group] = CensoringDesign.of(one_group)
        elif one_group.has_common_schedule():
            sliced[group] = AgeSlices.of(one_group)
    return [_test(fit, designs, sliced) for fit in fits]


def _test(
    fit: Fit, designs: dict[int, CensoringDesign], sliced: dict[int, AgeSlices]
) -> GoodnessOfFit:
    result = GoodnessOfFit.untested(fit.sample.groups)
    if fitted := {group: design for group, design in designs.items() if fit.ok[group]}:
        simulated = bootstrap(fit, fitted)
        valid = np.isfinite(simulated.anderson_darling_p)
        groups = np.array(list(fitted))[valid]
        result.test[groups] = "anderson_darling"
        result.statistic[groups] = simulated.anderson_darling[valid]
        result.p_value[groups] = simulated.anderson_darling_p[valid]
        result.kolmogorov_smirnov_p[groups] = simulated.kolmogorov_smirnov_p[valid]
        result.replicas[groups] = simulated.replicas[valid]
    for group, table in sliced.items():
        if fit.ok[group] and (counted := pearson(fit, group, table)):
            result.test[group] = "pearson"
            result.statistic[group] = counted.statistic
            result.p_value[group] = counted.p_value
            result.degrees_of_freedom[group] = counted.degrees_of_freedom
    return result
