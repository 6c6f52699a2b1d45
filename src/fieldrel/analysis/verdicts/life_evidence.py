"""Evidence from whole lives: γ-percent life, and the reliability of what is not repaired."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy.special import betaincinv

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, find_column, matches
from fieldrel.analysis.fleet.period_failures import lacks_times
from fieldrel.analysis.frames import stack
from fieldrel.analysis.life import lives
from fieldrel.analysis.life.fits import fit_life
from fieldrel.analysis.life.input import read_lives
from fieldrel.analysis.life.mode_input import is_grouped_by_mode
from fieldrel.analysis.life.parts.events import renewed_component
from fieldrel.analysis.life.parts.lives import PartLives
from fieldrel.analysis.life.study_decisions import mode_columns
from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.arrays import Floats
from fieldrel.errors import InputError
from fieldrel.stats.acceptance.few_failures import conservative_confidence
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.study.component import Component
from fieldrel.study.requirement import Requirement

_RUNNING = ["censored", "right"]


def rests_on_lives(fleet: FleetData, requirement: Requirement) -> bool:
    """Whether the requirement is judged on a sample of lives, and not on counts and hours."""
    if requirement.indicator == "reliability" and not fleet.settings.repairable:
        return True
    return requirement.indicator == "life" or fleet.units.is_empty()


def uses_life_tables(fleet: FleetData) -> bool:
    """Whether the lives come from life tables, and not from the journal."""
    return fleet.staging.read("life")["unit"].has_nulls() or fleet.units.is_empty()


def judged_part(fleet: FleetData, requirement: Requirement) -> Component | None:
    """The renewed component on whose parts' lives a `life` requirement rests, if there is one."""
    names = requirement.group.get("component", []) if requirement.indicator == "life" else []
    renewed = [found for name in names if (found := renewed_component(fleet, name))]
    if renewed and len(names) > 1:
        raise InputError(
            f'group: the parts of "{renewed[0].name}" have lives of their own. '
            "Give each component its own requirement."
        )
    return renewed[0] if renewed else None


def has_no_records(fleet: FleetData) -> bool:
    return fleet.units.is_empty() and not fleet.staging.height("life")


class _Figures(NamedTuple):
    """One month's evidence. NaN is a figure that the lives do not give."""

    method: str
    failures: float
    hours: float
    estimate: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    robust_lower: float = np.nan
    robust_upper: float = np.nan
    gof_p: float = np.nan
    distribution_free_lower: float = np.nan


def life_evidence(
    fleet: FleetData, requirement: Requirement, grouping: Grouping | None
) -> Evidence:
    """The evidence from the grouping's lives in the journal or, with None, from the life tables."""
    months, confidence = len(fleet.months), fleet.settings.confidence
    if has_no_records(fleet):
        rows = [_Figures(requirement.bounds, 0, 0)] * months
    elif grouping is None:
        rows = [_figures(life_table(fleet, requirement), requirement, confidence)] * months
    elif component := judged_part(fleet, requirement):
        parts = PartLives(fleet, component, grouping.keeps)
        is_member = pl.lit(pl.Series(grouping.members.toarray()[0] > 0)).gather(pl.col("unit_no"))
        rows = [_Figures("likelihood", 0, 0)] * months
        if not parts.obstacle:
            samples = (parts.lives(n).filter(is_member) for n in range(months))
            rows = [
                _figures(each.drop("unit_no", "replaced"), requirement, confidence)
                for each in samples
            ]
    else:
        of = lives.between_failures if fleet.settings.repairable else lives.unit_lives
        rows = [_figures(of(fleet, grouping, n), requirement, confidence) for n in range(months)]
        if fleet.settings.repairable and lacks_times(fleet, grouping).any():
            rows = [_Figures(row.method, row.failures, row.hours) for row in rows]

    def column(name: str) -> Floats:
        return np.array([getattr(row, name) for row in rows], dtype=float)

    failures, estimate, lower = column("failures"), column("estimate"), column("lower")
    return Evidence(
        failures=failures,
        hours=column("hours"),
        estimate=estimate,
        bounds=Bounds(lower, column("upper")),
        methods=[row.method for row in rows],
        robust=Bounds(column("robust_lower"), column("robust_upper")),
        assumptions={} if requirement.rule == "point" else {"life_family": column("gof_p")},
        point=Bounds(np.where(failures > 0, estimate, lower), estimate),
        distribution_free_lower=column("distribution_free_lower"),
    )


def life_table(fleet: FleetData, requirement: Requirement) -> pl.DataFrame:
    """The life tables' rows in the requirement's group. Raises if they cannot answer it."""
    if requirement.indicator not in ("life", "reliability", "mtbf"):
        raise InputError(f"{requirement.indicator} needs a journal of events. Add one as a source.")
    if "all" not in requirement.origin:
        raise InputError("origin: a life table has no origins. Leave it out, or use `group`.")
    rows = fleet.staging.read("life").filter(pl.col("unit").is_null())
    wanted, own = dict(requirement.group), pl.lit(True)
    for name in requirement.group:
        given = lives.given_lives(fleet, name)
        if mode_columns(fleet) == [find_column(rows, name)]:
            own = pl.lit(matches(rows, name, wanted.pop(name)))
        elif given is not None and is_grouped_by_mode(read_lives(given, "group_value"), name):
            raise InputError(
                f'group: the survivors have no "{name}", so the group would lack them. If it holds '
                "the modes of failure, name it in `modes` under `[life]`."
            )
    in_group = pl.all_horizontal(True, *(pl.lit(matches(rows, *each)) for each in wanted.items()))
    # The lives that another mode ended are suspensions, from when they were last seen working.
    last_working = pl.when(pl.col("status") == "left").then(pl.col("entry").fill_null(0))
    found = rows.with_columns(
        status=pl.when(own).then(pl.col("status").cast(pl.String)).otherwise(pl.lit("censored")),
        time=pl.when(own).then("time").otherwise(last_working.otherwise("time")),
        time_upper=pl.when(own).then("time_upper"),
    ).filter(in_group)
    if requirement.group and found.is_empty():
        raise InputError("group: no life matches. Correct the group.")
    return found.select("time", "status", "time_upper", "count", "entry")


def _figures(sample: pl.DataFrame, requirement: Requirement, confidence: float) -> _Figures:
    """Likelihood-ratio bounds from a Weibull fit, or from an exponential one for an MTBF.

    Where the Weibull likelihood has no maximum, a binomial lower bound takes their place.
    """
    defaults = pl.DataFrame(schema={"count": pl.Int64, "entry": pl.Float64})
    sample = stack([sample, defaults]).with_columns(
        pl.col("count").fill_null(1), pl.col("entry").fill_null(0)
    )
    failures = float(sample.filter(~pl.col("status").is_in(_RUNNING))["count"].sum())
    hours = float(((sample["time"] - sample["entry"]) * sample["count"]).sum())
    if not hours:
        return _Figures("likelihood", failures, hours)
    age, percent, is_mean = requirement.hours, requirement.gamma_percent, False
    name = f"reliability_{age:.12g}" if age else f"life_{percent:.12g}"
    if requirement.indicator == "mtbf":
        name, is_mean = "mean", True

    def fitted(one_sided: float, *, gof: bool) -> dict[str, Any]:
        return fit_life(
            sample,
            families=["exponential" if is_mean else "weibull"],
            confidence=max(2 * one_sided - 1, 1e-6),
            gamma_percent=percent,
            reliability_at=age or (),
            gof=gof,
        ).row(0, named=True)

    if age:
        lower = float(_surviving_at_least(sample, np.array([age]), confidence)[0])
    else:
        ages = sample["time"].unique().to_numpy()
        lower = ages[_surviving_at_least(sample, ages, confidence) >= percent / 100].max(initial=0)
    lower = np.nan if is_mean else lower or np.nan
    robust = fitted(conservative_confidence(confidence, failures), gof=True)
    if robust["status"] == "ok" or is_mean:
        fit = robust if requirement.bounds == "robust" else fitted(confidence, gof=False)
        bounds = (fit[f"{name}_lower"], fit[f"{name}_upper"])
        robust_bounds = (robust[f"{name}_lower"], robust[f"{name}_upper"])
        found = (fit[name], *bounds, *robust_bounds, robust["gof_p"], lower)
        return _Figures("likelihood", failures, hours, *found)
    return _Figures("binomial", failures, hours, lower=lower, robust_lower=lower)


def _surviving_at_least(sample: pl.DataFrame, ages: Floats, confidence: float) -> Floats:
    """The exact binomial (Clopper–Pearson) lower bound on the share that outlives each age.

    With s lives seen to pass the age and f failures before it, the bound is the 1 − confidence
    quantile of Beta(s, f + 1). It assumes no life distribution. Lives censored before the age are
    not used, nor are survivors that were not observed from new.
    """
    rows = sample.with_columns(
        time=pl.when(pl.col("status") == "left").then(0).otherwise("time")
    ).sort("time")
    younger = np.searchsorted(rows["time"].to_numpy(), ages)
    has_failed = ~rows["status"].is_in(_RUNNING)
    failed = np.append(0, (rows["count"] * has_failed).cum_sum())[younger]
    from_new = np.append(0, (rows["count"] * (rows["entry"] == 0)).cum_sum())
    survived = from_new[-1] - from_new[younger]
    return np.nan_to_num(betaincinv(survived, failed + 1, 1 - confidence)) * (survived > 0)
