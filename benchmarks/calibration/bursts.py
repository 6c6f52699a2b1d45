"""Bounds, tests and alerts where failures cluster in time, and what they cost where they do not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import stats

from calibration import simulated
from calibration.cell import Cell
from calibration.clustered import Fleet
from calibration.verdicts import MOST_FALSE_MET, RISK, monthly_verdicts
from fieldrel.analysis.fleet.totals import MonthlyTotals, failure_clustering
from fieldrel.analysis.indicators.estimates import Estimates
from fieldrel.analysis.verdicts.limitations import of_months
from fieldrel.arrays import Floats, Mask
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.intervals import limitations
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.stats.intervals.overdispersion import Overdispersion
from fieldrel.stats.intervals.prediction import count_bounds, dispersion_of, forecast_dispersion
from fieldrel.stats.intervals.rate_ratio import after_against_before, against_the_others
from fieldrel.stats.life.nonparametric.clustered_log_rank import clustered_p_value

REPEATS = 2
MTTR = 0.01
LEAST_COVERAGE = 0.86
MOST_WIDENING = 1.15
MOST_FALSE_FINDINGS = 0.08

POISSON = Fleet(90)
STORMS = [Fleet(90, storm_share=0.2), Fleet(90, storm_share=0.5)]
VARYING = [Fleet(300, monthly_cv=0.5), Fleet(1000, monthly_cv=0.3)]
IN_RUNS = Fleet(300, monthly_cv=0.5, serial_correlation=0.6)
UNLIKE = Fleet(90, unit_variance=1.5, is_staggered=True)


def cells(runs: int, seed: int) -> Iterator[Cell]:
    random = np.random.default_rng(seed)
    yield from interval_cells(REPEATS * runs, random)
    for study in (
        repair_cells,
        finding_cells,
        look_cells,
        limitation_cells,
        repair_difference_cells,
    ):
        yield from study(runs, random)


def interval_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """The coverage of the MTBF and availability intervals, and their widths on Poisson fleets."""
    kinds = [POISSON, *STORMS, *VARYING]
    fleets = [replace(fleet, months=months) for months in (24, 6) for fleet in kinds]
    fleets += [replace(fleet, months=3) for fleet in (POISSON, STORMS[1], VARYING[0])]
    fleets += [replace(fleet, units=5, failures=30) for fleet in (POISSON, STORMS[1])]
    fleets += [Fleet(30, units=1, repeat_share=0.3), IN_RUNS]
    for fleet in fleets:
        hours, counts = fleet.simulate(random, runs)
        repairs = MTTR * simulated.lognormal(1)(random, int(counts.sum()))
        totals = simulated.totals_of(hours, counts, repairs)
        found, by_unit = Estimates(totals, 0.05), Estimates(_by_unit_alone(totals), 0.05)
        is_promised = fleet.units >= 30 and fleet.months >= 6
        low = LEAST_COVERAGE if is_promised else None
        for study, bounds, truth, least in [
            ("90% MTBF interval covers", found.mtbf.robust, 1, low),
            ("The same, clustered by unit alone", by_unit.mtbf.robust, 1, None),
            ("90% availability interval covers", found.availability.robust, 1 / (1 + MTTR), low),
        ]:
            yield Cell(study, str(fleet), _covered(bounds, truth), runs, least, None)
        for name, label in [("mtbf", "MTBF"), ("availability", "availability"), ("mttr", "MTTR")]:
            if str(fleet).endswith("Poisson"):
                new, old = (getattr(each, name).robust for each in (found, by_unit))
                widening = float(np.nanmean((new.upper - new.lower) / (old.upper - old.lower)))
                high = MOST_WIDENING if is_promised else None
                yield Cell(
                    f"Width of the {label} interval over that",
                    str(fleet),
                    widening,
                    runs,
                    None,
                    high,
                )


def repair_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """Lognormal repairs whose mean differs by unit or by month, with σ = 0.8."""
    for units, repairs, shared in [(11, 220, "unit"), (5, 100, "unit"), (30, 300, "month")]:
        hours, counts = Fleet(repairs, units).simulate(random, runs)
        shape = (runs, units, 1) if shared == "unit" else (runs, 1, counts.shape[2])
        means = np.broadcast_to(random.lognormal(-0.32, 0.8, shape), counts.shape)
        lengths = means.repeat(counts.astype(int).ravel())
        lengths *= simulated.lognormal(0.7)(random, len(lengths))
        totals = simulated.totals_of(hours, counts, lengths)
        case = f"{units} units, {repairs} repairs that differ by {shared}"
        for study, each, least in [
            ("90% upper MTTR bound holds", totals, 0.87),
            ("The same, for independent repairs", _by_unit_alone(totals), None),
        ]:
            holds = 1 - float(np.mean(Estimates(each, 0.1).mttr.robust.upper < 1))
            yield Cell(study, case, holds, runs, least, None)


def finding_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """False trends and differences at 5%, and the power against a rate that doubles."""
    fleets = [POISSON, *STORMS, VARYING[0], UNLIKE, replace(UNLIKE, failures=300, monthly_cv=0.5)]
    fleets += [replace(STORMS[1], months=6), Fleet(220, 11, unit_variance=1.5)]
    fleets += [replace(STORMS[1], months=4), IN_RUNS]
    for fleet in fleets:
        halves = np.arange(fleet.months) >= fleet.months // 2
        p_values = {
            "False trend": _trend(random, runs, fleet),
            "Power: the rate doubles over the window": _trend(
                random, runs, replace(fleet, growth=2)
            ),
            "False difference of two such groups": _groups(random, runs, fleet, 1),
            "Power: one has twice the rate": _groups(random, runs, fleet, 2),
            "False effect of a change halfway": _change(random, runs, fleet, halves, 1),
            "Power: it halves the rate": _change(random, runs, fleet, halves, 0.5),
        }
        for study, found in p_values.items():
            high = MOST_FALSE_FINDINGS if study.startswith("False") and fleet.months >= 6 else None
            yield Cell(study, str(fleet), float(np.mean(found <= SIGNIFICANCE)), runs, None, high)


def look_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """False `met` verdicts at the limit, and forecasts of the next 12 months."""
    for fleet in [POISSON, *STORMS, VARYING[0], IN_RUNS, replace(IN_RUNS, failures=90)]:
        hours, counts = replace(fleet, months=36, failures=1.5 * fleet.failures).simulate(
            random, runs
        )
        future, hours, counts = counts[..., 24:].sum(axis=(1, 2)), hours[..., :24], counts[..., :24]
        case = f"At the limit: {fleet}"
        bound, anytime = (monthly_verdicts(hours, counts, r) == "met" for r in ("bound", "anytime"))
        bound[:, :-1] = False
        not_early = anytime.copy()
        not_early[:, :11] = (monthly_verdicts(hours / 2, counts, "anytime") == "met")[:, :11]
        by_month = counts.sum(axis=1), hours.sum(axis=1)
        for study, found in {
            "False `met` at a stated 10%: `bound`": bound.any(axis=1),
            "`bound`, with no question": _is_unquestioned(bound, *by_month, "bound"),
            "`anytime`, at any look": anytime.any(axis=1),
            "`anytime`, with no question": _is_unquestioned(not_early, *by_month, "anytime"),
        }.items():
            high = MOST_FALSE_MET if study.endswith("no question") else None
            yield Cell(study, case, float(found.mean()), runs, None, high)
        between_units = dispersion_of(counts.sum(axis=2), hours.sum(axis=2))
        dispersion = forecast_dispersion(counts.sum(axis=1), hours.sum(axis=1), between_units, 0.05)
        bounds = count_bounds(counts.sum(axis=(1, 2)), 0.5, 0.05, dispersion)
        study = "90% forecast of 12 months covers"
        yield Cell(study, case, _covered(bounds, future), runs, LEAST_COVERAGE, None)


def limitation_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """How often the records are found to show something that no bound allows for."""
    months, even = np.arange(6), np.ones(24)
    with_storm = np.where(np.arange(24) == 9, 18, 3.0)
    monthly_means = {
        "Poisson, 24 months, 90 failures": (3.75 * even, 0.02),
        "Poisson, 6 months, 90 failures": (15 * even[:6], 0.02),
        "one storm adds 15 to 72 failures": (with_storm, None),
        "half a cycle of seasons, ± 60%, 300 failures": (
            50 + 30 * np.cos(months * np.pi / 5),
            None,
        ),
    }
    study = "A limitation is found"
    for case, (means, high) in monthly_means.items():
        hours = np.ones(len(means))
        found = [
            bool(limitations.single_burst(each, hours) or limitations.long_spells(each, hours))
            for each in random.poisson(means, (runs, len(means))).astype(float)
        ]
        yield Cell(study, case, float(np.mean(found)), runs, None, high)
    for case, law, high in [
        ("100 lognormal repairs, σ = 1.5", stats.lognorm(1.5), 0.02),
        ("100 Pareto repairs, index 1.3", stats.pareto(1.3), None),
    ]:
        found = list(map(limitations.has_heavy_tail, law.rvs((runs, 100), random_state=random)))
        yield Cell(study, case, float(np.mean(found)), runs, None, high)


def repair_difference_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """Two groups of units whose repairs differ by unit, with σ = 0.8, and 20 repairs a unit."""
    for units in (4, 11):
        for study, factor, high in [
            ("False difference of repair times", 1, MOST_FALSE_FINDINGS),
            ("Power: one group's take three times as long", 3, None),
        ]:
            found = 0
            for _ in range(runs):
                unit = np.arange(2 * units).repeat(1 + random.poisson(19, 2 * units))
                time = random.lognormal(0, 0.8, 2 * units)[unit] * factor ** (unit // units)
                time *= random.lognormal(0, 0.7, len(unit))
                p_value = clustered_p_value(time, time > 0, unit // units, unit)
                found += p_value is None or p_value <= SIGNIFICANCE
            case = f"Two groups of {units} units whose repairs differ by unit"
            yield Cell(study, case, found / runs, runs, None, high)


def _is_unquestioned(is_met: Mask, failures: Floats, hours: Floats, rule: str) -> Mask:
    """Whether each run is met at some look at which no question about its months holds it."""

    def stands(run: int, months: int) -> bool:
        counts, exposure = failures[run, :months], hours[run, :months]
        found = of_months([None] * months, counts, exposure, rule, RISK)
        most = max((each.factors[1] for each in found if each.factors), default=1)
        return bool(most * counts.sum() <= exposure.sum())

    looks = enumerate(map(np.flatnonzero, is_met))
    return np.array([any(stands(run, look + 1) for look in own) for run, own in looks])


def _by_unit_alone(totals: MonthlyTotals) -> MonthlyTotals:
    """The totals as if months were no clusters, and repairs were independent."""
    clustering = totals.overdispersion.clustering
    none = replace(clustering.by_unit, clusters=np.zeros_like(clustering.total))
    repairs = replace(totals.repairs, per_repair=None, per_hour=None)
    overdispersion = Overdispersion(replace(clustering, by_month=none, by_cell=none))
    return replace(totals, overdispersion=overdispersion, repairs=repairs, outages=repairs)


def _covered(bounds: Bounds, truth: Floats | float) -> float:
    return 1 - float(np.mean((bounds.lower > truth) | (bounds.upper < truth)))


def _trend(random: np.random.Generator, runs: int, fleet: Fleet) -> Floats:
    return simulated.windows_of(random, *fleet.simulate(random, runs)).trend_test()[0]


def _groups(random: np.random.Generator, runs: int, fleet: Fleet, factor: float) -> Floats:
    """Each group has storms and bad months of its own, which is the harder case."""
    hours, counts = fleet.simulate(random, runs)
    others = replace(fleet, failures=factor * fleet.failures).simulate(random, runs)[1]
    both = np.concatenate([hours, hours]), np.concatenate([counts, others])
    clustering = simulated.reshaped(failure_clustering(*simulated.as_fleet(*both)), (2, runs))
    return against_the_others(clustering, both[0].sum(axis=(1, 2)).reshape(2, runs)).p_value[0]


def _change(
    random: np.random.Generator, runs: int, fleet: Fleet, is_after: Mask, factor: float
) -> Floats:
    hours, counts = fleet.simulate(random, runs)
    counts = random.binomial(counts.astype(int), np.where(is_after, factor, 1)).astype(float)
    periods = np.array([~is_after, is_after])[:, None]
    return after_against_before(counts[:, None] * periods, hours[:, None] * periods).p_value
