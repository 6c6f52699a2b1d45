"""A k-out-of-n block: identical pieces, of which some must work while the others stand by."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, gammainc, gammaincc

from fieldrel.arrays import Floats, Ints
from fieldrel.planning.arrays import logarithm
from fieldrel.planning.systems import markov
from fieldrel.planning.systems.lives import Life

_AS_GOOD_AS_COLD = 1e-8  # below this share, the formula for warm pieces loses its digits


@dataclass(frozen=True)
class Block:
    """A piece that stands by fails at `standby` times the rate: 1 is hot and 0 is cold.

    Switching over is instant and never fails. `life` and `fatal_share` are for blocks that are not
    repaired and share no load. Both need hot pieces, except that a `life` may have a cold pair.
    """

    rate: Floats  # of one working piece
    repair_hours: Floats
    installed: int = 1
    needed: int = 1
    standby: float = 1.0
    # Load sharing: each failed piece, or else each partner that is down, multiplies the rate.
    load_factor: float = 1.0
    partners: tuple[int, ...] = ()  # the numbers of other blocks
    life: Life | None = None  # of a piece that ages; `rate` is then 1 / its mean life
    fatal_share: float = 0.0  # of a piece's failures: those that stop the block, spares or not
    has_hidden_failures: bool = False  # then `repair_hours` is a mean of very unlike times

    def draws(self, chosen: list[int]) -> "Block":
        """The same block with the inputs of these draws only."""
        life = self.life and self.life.draws(chosen)
        rate, repair_hours = self.rate[chosen], self.repair_hours[chosen]
        return replace(self, rate=rate, repair_hours=repair_hours, life=life)

    @property
    def spare(self) -> int:
        """How many pieces it can lose and still work."""
        return self.installed - self.needed

    def load(self, failed: Ints) -> Floats:
        """The rate of the next failure as a multiple of `rate`, with so many pieces failed."""
        left = self.installed - failed
        running = np.minimum(left, self.needed)
        return (running + self.standby * (left - running)) * self.load_factor**failed

    def log_weights(self) -> Floats:
        """Logs of the steady-state weights of 0, 1, 2… failed pieces, shaped (draws, pieces + 1).

        This is a birth-death chain in which no repair waits for a crew, so w(j + 1) / w(j) = rate ·
        repair_hours · load(j) / (j + 1).
        """
        failed = np.arange(self.installed)
        odds = np.outer(self.rate * self.repair_hours, self.load(failed) / (failed + 1))
        return np.pad(logarithm(odds).cumsum(axis=1), ((0, 0), (1, 0)))

    def survival(self, hours: Floats | float) -> tuple[Floats, Floats]:
        """The probabilities of surviving these hours with no repair, and of not surviving.

        The life is exponential with no spare piece, and gamma (Erlang) with cold ones. With warm or
        hot ones, the probabilities are incomplete beta functions.
        """
        cumulative_hazard = self.rate * hours
        if self.life and self.spare and not self.standby:
            return self.life.cold_pair_survival(cumulative_hazard)
        if self.life or self.fatal_share:
            return self._hot_survival(cumulative_hazard)
        if self.spare and self.load_factor != 1:
            losing = np.diag(self.load(np.arange(self.spare + 1)), 1)
            chances = markov.state_probabilities(losing, cumulative_hazard)
            return chances[..., :-1].sum(axis=-1), chances[..., -1]
        if not self.spare:
            return np.exp(-self.needed * cumulative_hazard), -np.expm1(
                -self.needed * cumulative_hazard
            )
        losses = self.spare + 1
        if self.standby < _AS_GOOD_AS_COLD:
            return gammaincc(losses, self.needed * cumulative_hazard), gammainc(
                losses, self.needed * cumulative_hazard
            )
        # Rates that fall in equal steps make the number of losses negative binomial.
        size, standby_hazard = self.needed / self.standby, self.standby * cumulative_hazard
        lost = betainc(losses, size, -np.expm1(-standby_hazard))
        return np.where(lost < 0.5, 1 - lost, betainc(size, losses, np.exp(-standby_hazard))), lost

    def life_span(self) -> tuple[Floats | float, Floats | float]:
        """Two values of rate · hours: it seldom fails before one, and never outlasts the other."""
        earliest = 1e-4 / self.load(np.arange(self.spare + 1)).max().clip(self.installed)
        if not self.life:
            return earliest, 40 + 2 * self.installed
        young, old = self.life.age_at(1e-6 / self.installed), self.life.age_at(1 - 1e-15)
        return np.clip(young, 1e-30, earliest), 2 * old

    def _hot_survival(self, age: Floats) -> tuple[Floats, Floats]:
        """No piece has had a fatal failure, and a binomial number of the others leaves enough."""
        lasting, failed = self.life.survival(age) if self.life else (np.exp(-age), -np.expm1(-age))
        harmless = (1 - self.fatal_share) * failed
        not_fatal = np.maximum(lasting + harmless, 1e-300)
        enough, too_few = lasting / not_fatal, harmless / not_fatal
        if self.needed == 1:  # the usual case, in which powers are much quicker
            too_few = too_few**self.installed
            enough = -np.expm1(self.installed * np.log1p(-np.minimum(enough, 1 - 1e-16)))
        else:
            enough = betainc(self.needed, self.spare + 1, enough)
            too_few = betainc(self.spare + 1, self.needed, too_few)
        log_none = self.installed * np.log1p(-np.minimum(self.fatal_share * failed, 1 - 1e-16))
        return np.exp(log_none) * enough, np.exp(log_none) * too_few - np.expm1(log_none)
