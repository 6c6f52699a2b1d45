"""One figure of the calibration study."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """A simulated share or ratio, and the range it has to lie in. None leaves a side open."""

    study: str
    case: str
    measured: float
    runs: int
    low: float | None
    high: float | None

    @property
    def holds(self) -> bool:
        above = self.low is None or self.measured >= self.low
        return above and (self.high is None or self.measured <= self.high)
