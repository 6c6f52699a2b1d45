"""The true risks of the verdict rules and test plans, in simulated trials."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from calibration import simulated
from calibration.cell import Cell
from fieldrel import fit_life
from fieldrel.analysis.fleet.totals import monthly_totals
from fieldrel.analysis.verdicts.evidence import counted_evidence
from fieldrel.analysis.verdicts.plans import AgreedPlan
from fieldrel.analysis.verdicts.rules import by_bounds
from fieldrel.arrays import Floats
from fieldrel.stats.acceptance.few_failures import conservative_confidence
from fieldrel.study.requirement import PlanTerms, Requirement

REPEATS = 5
LOOKS = 24
RISK = 0.1
MOST_FALSE_MET = 0.13
STANDARD_ERRORS = 3

# In rejectable MTBFs.
PLANS: dict[str, tuple[str, dict[str, Any]]] = {
    "fixed, ratio 2": ("fixed", {"acceptable": 2}),
    "fixed, MIL-HDBK-781A XV-D": ("fixed", {"acceptable": 3, "max_hours": 9.3, "reject_at": 6}),
    "sequential, ratio 2": ("sequential", {"acceptable": 2}),
    "sequential, ratio 3, risks 5% and 20%": (
        "sequential",
        {"acceptable": 3, "producer_risk": 0.05, "consumer_risk": 0.2},
    ),
    "sequential, ratio 1.5, ended at 41 failures": (
        "sequential",
        {"acceptable": 1.5, "max_hours": 49.5, "reject_at": 41},
    ),
}


def cells(runs: int, seed: int) -> Iterator[Cell]:
    random = np.random.default_rng(seed)
    yield from look_cells(REPEATS * runs, random)
    yield from plan_cells(REPEATS * runs, random)
    yield from life_cells(runs, random)


def look_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """How often the anytime and bound rules decide at any of 24 looks."""
    for length in (5, 12, 50, 500):
        case = f"{length} required MTBFs in all"
        anytime, bound = (_looks(random, runs, rule, length, 1) for rule in ("anytime", "bound"))
        for name, verdicts, high in [
            ("`anytime` met", anytime == "met", RISK),
            ("`anytime` not met", anytime == "not_met", RISK),
            ("`bound` met", bound == "met", None),
        ]:
            study = f"At the limit, at any of {LOOKS} looks, {name}"
            yield Cell(study, case, float(verdicts.any(axis=1).mean()), runs, None, high)
    is_met = _looks(random, runs, "anytime", 50, 2) == "met"
    study = "`anytime` is met by 50 required MTBFs, with twice the required MTBF"
    yield Cell(study, "at some look", float(is_met.any(axis=1).mean()), runs, 0.9, None)
    yield Cell(study, "at the last look", float(is_met[:, -1].mean()), runs, 0.9, None)


def plan_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """The plans' risks and lengths. Each must be within three standard errors of the stated one."""
    for name, (rule, terms) in PLANS.items():
        agreed = AgreedPlan(rule, 1, PlanTerms(**terms), RISK)
        for side, mtbf, stated in [
            ("consumer's", 1, agreed.consumer_risk),
            ("producer's", terms["acceptable"], agreed.producer_risk or 0),
        ]:
            accepted, hours = _walks(random, agreed, np.full(runs, mtbf))
            wrong = float(np.mean(accepted == (mtbf == 1)))
            slack = STANDARD_ERRORS * np.sqrt(stated * (1 - stated) / runs)
            case = f"{name}: {side}, stated {stated:.1%}"
            yield Cell("A plan's risk", case, wrong, runs, stated - slack, stated + slack)
            relative = hours / agreed.plan.operating_point(mtbf).expected_hours
            slack = STANDARD_ERRORS * relative.std() / np.sqrt(runs)
            study, case = "A plan's length over the stated one", f"{name}: MTBF {mtbf}"
            yield Cell(study, case, float(relative.mean()), runs, 1 - slack, 1 + slack)
    for name in ("fixed, ratio 2", "sequential, ratio 2"):
        agreed = AgreedPlan(PLANS[name][0], 1, PlanTerms(**PLANS[name][1]), RISK)
        rates = simulated.unit_effects(random, (runs, 11), 1.5).mean(axis=1)
        case = f"{name}: consumer's, on 11 units of variance 1.5"
        accepted = float(_walks(random, agreed, 1 / rates)[0].mean())
        yield Cell("A plan's risk", case, accepted, runs, None, None)


def life_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """False `met` verdicts on Weibull lives of shape 1.5, observed until a share has failed."""
    truth = (-np.log(0.9)) ** (1 / 1.5)
    for units, share in [(3, 1), (10, 1), (20, 1), (60, 1), (10, 0.5), (40, 0.5), (200, 0.1)]:
        ages = random.weibull(1.5, (runs, units)).ravel()
        stop = (-np.log(1 - share)) ** (1 / 1.5) if share < 1 else np.inf
        lives = (
            pl.DataFrame({"run": np.arange(runs).repeat(units), "time": np.minimum(ages, stop)})
            .with_columns(status=pl.Series(np.where(ages < stop, "failed", "censored")))
            .with_columns(failures=(pl.col("status") == "failed").sum().over("run"))
            .group_by("run", "time", "status", "failures", maintain_order=True)
            .len("count")
        )
        robust = sum(
            _passes(rows, conservative_confidence(1 - RISK, failures), truth)
            for (failures,), rows in lives.group_by("failures")
        )
        case = f"{units} units, {1 - share:.0%} censored"
        study = "At the limit, a 90% life is met"
        yield Cell(f"{study}, robust", case, robust / runs, runs, None, MOST_FALSE_MET)
        classical = _passes(lives, 1 - RISK, truth)
        yield Cell(f"{study}, classical", case, classical / runs, runs, None, None)


def _looks(
    random: np.random.Generator, runs: int, rule: str, length: float, mtbf: float
) -> np.ndarray:
    """The verdicts on a required MTBF of 1, by run and look."""
    hours = np.full((runs, 3, LOOKS), length / LOOKS / 3)
    return monthly_verdicts(hours, random.poisson(hours / mtbf), rule)


def monthly_verdicts(
    hours: Floats, counts: Floats, rule: str, bounds: str = "robust"
) -> np.ndarray:
    """The verdicts on an MTBF of 1 by run and month, from records by run, unit and month."""
    totals = monthly_totals(*simulated.as_fleet(hours, counts), to_date=True)
    requirement = Requirement.model_validate(
        {"name": rule, "indicator": "mtbf", "at_least": 1, "rule": rule, "bounds": bounds}
    )
    result = by_bounds(requirement, counted_evidence(requirement, totals, RISK))
    return result.verdicts.reshape(totals.hours.shape)


def _walks(random: np.random.Generator, agreed: AgreedPlan, mtbfs: Floats) -> tuple[Floats, Floats]:
    """For each true MTBF: whether one trial accepted it, and after how many hours."""
    gaps = random.exponential(mtbfs[:, None], (len(mtbfs), agreed.plan.reject_at))
    ends = [agreed.plan.walk(failure_hours) for failure_hours in gaps.cumsum(axis=1)]
    return np.array([end.accepted for end in ends]), np.array([end.hours for end in ends])


def _passes(lives: pl.DataFrame, one_sided: float, limit: float) -> int:
    fits = fit_life(lives, by="run", families=["weibull"], confidence=2 * one_sided - 1, gof=False)
    return int((fits["b10_lower"] >= limit).sum())
