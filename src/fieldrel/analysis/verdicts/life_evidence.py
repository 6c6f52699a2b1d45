"""Evidence from whole lives: γ-percent life, and the reliability of what is not repaired."""

import numpy as np
import polars as pl
from scipy.special import betaincinv

from fieldrel.analysis import lives
from fieldrel.analysis.books import Books
from fieldrel.analysis.frames import stack
from fieldrel.analysis.groups import Grouping, matches
from fieldrel.analysis.life_fits import fit_life
from fieldrel.analysis.verdicts.evidence import Evidence
from fieldrel.errors import InputError
from fieldrel.stats.rates import Bounds, Floats
from fieldrel.study.requirement import Requirement


def rests_on_lives(books: Books, requirement: Requirement) -> bool:
    if requirement.indicator == "reliability" and not books.settings.repairable:
        return True
    return requirement.indicator == "life" or books.units.is_empty()


def uses_life_tables(books: Books) -> bool:
    return books.staging.read("life")["unit"].has_nulls() or books.units.is_empty()


def life_evidence(books: Books, requirement: Requirement, grouping: Grouping | None) -> Evidence:
    """From the journal's lives in this grouping or, with none, from the life tables."""
    if grouping is None:
        samples = [life_table(books, requirement)]
    else:
        of = lives.between_failures if books.settings.repairable else lives.unit_lives
        samples = [of(books, grouping, month_no) for month_no in range(len(books.months))]
    rows = [_figures(sample, requirement, books.settings.confidence) for sample in samples]
    rows *= len(books.months) // len(rows)
    failures, hours, estimate, lower, upper, gof_p = np.array([row[1:] for row in rows], float).T
    nothing = np.full(len(rows), np.nan)
    return Evidence(
        *(failures, hours, estimate, Bounds(lower, upper)),
        methods=[row[0] for row in rows],
        robust=Bounds(nothing, nothing),
        assumptions={"life_family": gof_p},
        point=Bounds(np.where(failures > 0, estimate, lower), estimate),
    )


def life_table(books: Books, requirement: Requirement) -> pl.DataFrame:
    if requirement.indicator not in ("life", "reliability", "mtbf"):
        raise InputError(f"{requirement.indicator} needs a journal of events. Add one as a source.")
    if "all" not in requirement.origin:
        raise InputError("origin: a life table has no origins. Leave it out, or use `group`.")
    rows = books.staging.read("life").filter(pl.col("unit").is_null())
    found = rows.filter(True, *(matches(rows, *wanted) for wanted in requirement.group.items()))
    if requirement.group and found.is_empty():
        raise InputError("group: no life matches. Correct the group.")
    return found.select("time", "status", "time_upper", "count", "entry")


def _figures(
    sample: pl.DataFrame, requirement: Requirement, confidence: float
) -> tuple[str, float, float, float | None, float | None, float | None, float | None]:
    """The method, failures, hours, estimate, bounds and goodness of fit."""
    defaults = pl.DataFrame(schema={"count": pl.Int64, "entry": pl.Float64})
    sample = stack([sample, defaults]).with_columns(
        pl.col("count").fill_null(1), pl.col("entry").fill_null(0)
    )
    failures = float(sample.filter(~pl.col("status").is_in(["censored", "right"]))["count"].sum())
    hours = float(((sample["time"] - sample["entry"]) * sample["count"]).sum())
    if not hours:
        return "likelihood", failures, hours, None, None, None, None
    age, percent, is_mean = requirement.hours, requirement.gamma_percent, False
    name = f"reliability_{age:.12g}" if age else f"life_{percent:.12g}"
    if requirement.indicator == "mtbf":
        name, is_mean = "mean", True
    fit = fit_life(
        sample,
        families=["exponential" if is_mean else "weibull"],
        confidence=max(2 * confidence - 1, 1e-6),
        gamma_percent=percent,
        reliability_at=age or (),
    ).row(0, named=True)
    if fit["status"] == "ok" or is_mean:
        found = (fit[name], fit[f"{name}_lower"], fit[f"{name}_upper"], fit["gof_p"])
        return "likelihood", failures, hours, *found
    if age:
        lower = float(_surviving_at_least(sample, np.array([age]), confidence)[0])
    else:
        ages = sample["time"].unique().to_numpy()
        lower = ages[_surviving_at_least(sample, ages, confidence) >= percent / 100].max(initial=0)
    return "binomial", failures, hours, None, lower or None, None, None


def _surviving_at_least(sample: pl.DataFrame, ages: Floats, confidence: float) -> Floats:
    """A bound that assumes no distribution, from the lives seen to pass each age or to end first.

    Lives still running count for nothing, and so do survivors that were not watched from new.
    """
    rows = sample.with_columns(
        time=pl.when(pl.col("status") == "left").then(0).otherwise("time")
    ).sort("time")
    younger = np.searchsorted(rows["time"].to_numpy(), ages)
    has_failed = ~rows["status"].is_in(["censored", "right"])
    failed = np.append(0, (rows["count"] * has_failed).cum_sum())[younger]
    from_new = np.append(0, (rows["count"] * (rows["entry"] == 0)).cum_sum())
    survived = from_new[-1] - from_new[younger]
    return np.nan_to_num(betaincinv(survived, failed + 1, 1 - confidence)) * (survived > 0)
