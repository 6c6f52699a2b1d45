"""A `[[system]]`: blocks, and the structure that says which of them must work."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldrel.study.base import Name, OneOrMore, Section, refuse
from fieldrel.study.planning.rates import NO_RATE, Amount, Hours, RepairSource, SpanHours
from fieldrel.study.planning.restoration import Share

_MOST_PIECES = 200

Pieces = Annotated[int, Field(gt=0, le=_MOST_PIECES, strict=True)]
Factor = Annotated[float, Field(ge=1e-6, le=1e6, strict=True)]

_MOST_SHARING_PIECES = 20
_SHAPES = {"weibull": (0.2, 50), "gamma": (0.2, 1000), "lognormal": (0.02, 4)}


def _standby_share(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    shares = {"hot": 1.0, "cold": 0.0}
    advice = 'give "hot", "cold", or for warm the share of the working failure rate, such as 0.2.'
    refuse({advice: value not in shares})
    return shares[value]


class Life(Section):
    """The life of a piece that ages, with the parameters of `fits`. By default it is fitted."""

    family: Literal["weibull", "gamma", "lognormal", "normal"] | None = None
    shape: Factor | None = None
    scale: Hours | None = None
    location: Hours | None = None

    @model_validator(mode="before")
    @classmethod
    def _fitted(cls, value: Any) -> Any:
        advice = 'give "fitted", or a table such as { family = "weibull", shape = 2, scale = 900 }.'
        if isinstance(value, str):
            refuse({advice: value != "fitted"})
            return {}
        refuse({advice: isinstance(value, dict) and "family" not in value})
        return value

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        if not self.family:
            return self
        wanted = {"location" if self.family == "normal" else "shape", "scale"}
        keys = " and ".join(f"`{key}`" for key in sorted(wanted))
        given = {key for key in ("shape", "scale", "location") if getattr(self, key)}
        refuse({f"a {self.family} life takes {keys}.": given != wanted})
        if self.location:
            is_fit = 0.01 <= (self.scale or 0) / self.location <= 1
            refuse({"`scale` must be from 0.01 to 1 times `location`.": not is_fit})
        else:
            least, most = _SHAPES[self.family]
            is_fit = least <= (self.shape or 0) <= most
            refuse({f"a {self.family} `shape` must be from {least} to {most}.": not is_fit})
        return self


class SystemBlock(RepairSource):
    """Identical pieces, of which `needed` work while the others stand by."""

    installed: Pieces = 1
    needed: Pieces = 1
    standby: Annotated[float, Field(ge=0, le=1, strict=True), BeforeValidator(_standby_share)] = 1.0
    per_million_hours: Factor | None = None
    factor: OneOrMore[Factor] | None = Field(default=None, max_length=10)
    reliability: Share | None = None
    life: Life | None = None
    module: Name | None = None
    load_factor: float = Field(default=1.0, ge=1, le=1000, strict=True)
    short_share: Share | None = None
    wired: Literal["parallel", "series"] | None = None

    @property
    def stated_rate(self) -> float | None:
        rate = self.per_million_hours / 1e6 if self.per_million_hours else super().stated_rate
        return rate and rate * math.prod(self.factor or [])

    @property
    def is_fitted(self) -> bool:
        return self.life is not None and self.life.family is None

    @property
    def fatal_share(self) -> float:
        """The share of a piece's failures that stop the block whatever the other pieces do."""
        shorts = self.short_share or 0.0
        return 1 - shorts if self.wired == "series" else shorts

    @property
    def shares_load_with_others(self) -> bool:
        """Whether its `load_factor` is for the failure of other blocks, not of its own pieces."""
        return self.load_factor != 1 and self.installed == 1

    def with_more(self, pieces: int) -> "SystemBlock":
        """The block with further spare pieces. It is not validated."""
        return self.model_copy(update={"installed": self.installed + pieces, "needed": self.needed})

    def errors_with(self, pieces: int) -> dict[str, object]:
        """The errors that it would have with further spare pieces."""
        is_over = self.installed + pieces > _MOST_PIECES
        return {**self.with_more(pieces)._errors(), f"it has over {_MOST_PIECES} pieces.": is_over}

    def _errors(self) -> dict[str, object]:
        given, spare = self.model_fields_set, self.installed - self.needed
        ways = {
            "`component` or `group`": self.is_from_journal and not self.mtbf,
            "`mtbf`": self.mtbf,
            "`per_million_hours`": self.per_million_hours,
            "`reliability`": self.reliability is not None,
            "a stated `life`": self.life and self.life.family,
            "`module`": self.module,
        }
        used = [way for way, is_used in ways.items() if is_used]
        is_hot, is_loaded = self.standby == 1, self.load_factor != 1
        is_cold_pair = (self.installed, self.needed, self.standby) == (2, 1, 0)
        return {
            NO_RATE: not used,
            f"give only one of {' and '.join(used)}.": len(used) > 1,
            "say how many of the installed pieces are `needed`.": self.installed > 1
            and not ("needed" in given or self.wired),
            "`needed` is more than `installed`.": spare < 0,
            "`standby` needs a spare piece: make `installed` more than `needed`.": (
                "standby" in given and not spare
            ),
            "`factor` multiplies `mtbf` or `per_million_hours` only. A rate from the field already "
            "includes the load and environment.": self.factor
            and not (self.mtbf or self.per_million_hours),
            'a "fitted" life needs a `component`.': self.is_fitted and not self.component,
            "a block with a `life` may have hot pieces, or be a cold pair. Others are not "
            "modelled.": self.life and not (is_hot or is_cold_pair),
            "`load_factor` is not modelled with `life`, `wired`, `module`, or pieces that are not "
            "hot.": is_loaded and (self.life or self.wired or self.module or not is_hot),
            "`load_factor` needs a spare piece, or else a block of one piece.": is_loaded
            and self.installed > 1
            and not spare,
            f"`load_factor` is modelled for up to {_MOST_SHARING_PIECES} pieces.": is_loaded
            and self.installed > _MOST_SHARING_PIECES,
            "give `short_share` and `wired` together.": (self.short_share is None)
            != (self.wired is None),
            "`wired` needs a spare piece, and all pieces hot.": self.wired
            and not (spare and is_hot),
            "a `module` has its own `mttr`, and its pieces must be hot.": self.module
            and (self.mttr or not is_hot),
        }


class Output(Section):
    """What a system delivers while the blocks that `when` names are working."""

    when: Name
    value: Amount


class System(Section):
    """A reliability block diagram (RBD), with its repair crews and its mission."""

    name: Name
    structure: Name
    blocks: dict[str, SystemBlock] = Field(min_length=1)
    crews: int | None = Field(default=None, ge=0, le=10**6, strict=True)  # None: no repair waits
    mission_hours: SpanHours = 24.0
    include_waiting: bool = False
    stops_when_down: bool = False
    output: list[Output] = Field(default_factory=list, max_length=50)

    @property
    def is_repaired(self) -> bool:
        return self.crews != 0

    @property
    def has_time_scale(self) -> bool:
        """False if a block states only its `reliability`, for a mission of no stated length."""
        is_timed = "mission_hours" in self.model_fields_set
        return is_timed or all(block.reliability is None for block in self.blocks.values())

    @model_validator(mode="before")
    @classmethod
    def _needs_no_crews(cls, stated: Any) -> Any:
        """Blocks that each give only a `reliability` or a `life` are plainly not repaired."""
        blocks = stated.get("blocks") if isinstance(stated, dict) else None
        is_unrepaired = isinstance(blocks, dict) and all(
            isinstance(b, dict) and b.keys() & {"reliability", "life"} and "mttr" not in b
            for b in blocks.values()
        )
        return {"crews": 0, **stated} if is_unrepaired else stated

    @model_validator(mode="after")
    def _is_modelled(self) -> Self:
        def named(applies: Callable[[SystemBlock], object]) -> str:
            return ", ".join(name for name, block in self.blocks.items() if applies(block))

        lacking = named(lambda b: not (b.has_repair_time or b.module))
        unrepairable = named(lambda b: b.life or b.wired or b.reliability is not None)
        timed = named(lambda b: b.reliability is None)
        modules, is_repaired = named(lambda b: b.module), self.is_repaired
        refuse(
            {
                f"give `mttr` for {lacking}, or set `crews = 0` if nothing is repaired.": lacking
                and is_repaired
                and not unrepairable,
                f"`reliability`, `life` and `wired` are modelled with no repairs: {unrepairable}. "
                "Set `crews = 0`, or give `mtbf` and `mttr`.": unrepairable and is_repaired,
                f"give `mission_hours`: the reliability of {timed} depends on it.": timed
                and not (self.has_time_scale or is_repaired),
                f"a `module` is repaired at once and on its own: {modules}. Leave out `crews` and "
                "`stops_when_down`.": modules and (self.crews is not None or self.stops_when_down),
                "`stops_when_down` needs repairs: leave out either it or `crews = 0`.": (
                    self.stops_when_down and not is_repaired
                ),
                "a system that `stops_when_down` has no `output` then. Leave one of them out.": (
                    self.stops_when_down and self.output
                ),
            }
        )
        return self
