"""The level of the trend and fit tests, and the coverage of growth bounds and forecasts.

All fleets and error logs are simulated.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from calibration import simulated
from calibration.cell import Cell
from fieldrel.arrays import Floats
from fieldrel.stats import SIGNIFICANCE, operating_modes
from fieldrel.stats.intervals.mtbf import Bounds
from fieldrel.stats.intervals.prediction import count_bounds, dispersion_of, forecast_dispersion
from fieldrel.stats.recurrence import crow_amsaa, mcf, trend
from fieldrel.stats.recurrence.histories import Histories
from fieldrel.stats.software_growth.fitting import fit_growth
from fieldrel.stats.software_growth.goodness import goodness_of_fit
from fieldrel.stats.software_growth.models import MODELS, POWER_LAW, trial_clock
from fieldrel.stats.software_growth.records import ErrorCounts, Errors, ErrorTimes

TAIL = 0.05
REJECTION_BAND = (0.03, 0.07)
LEAST_COVERAGE = 0.87
LEAST_COVERAGE_OF_FEW_UNLIKE = 0.85

# The expected errors by t, up to a factor. Errors are logged until t = 1.
SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "constant": lambda t: t,
    "power_law": lambda t: t**0.6,
    "goel_okumoto": lambda t: 1 - np.exp(-2.5 * t),
    "s_shaped": lambda t: 1 - (1 + 5 * t) * np.exp(-5 * t),
    "musa_okumoto": lambda t: np.log1p(15 * t),
}


def cells(runs: int, seed: int) -> Iterator[Cell]:
    random = np.random.default_rng(seed)
    of_units = trend_cells, fleet_cells, forecast_cells, mode_cells
    for study in (*of_units, software_cells, trial_curve_cells):
        yield from study(runs, random)


def trend_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """How often each trend test rejects at 5% when there is no trend."""
    for units, failures, variance in [(1, 10, 0), (11, 1.5, 0), (11, 1.5, 1.5), (400, 0.1, 1.5)]:
        fleets = simulate_fleets(random, runs, units, failures, variance)
        case = f"{units} units, {failures} failures each, unit variance {variance}"
        for test in (trend.lewis_robinson, trend.laplace, trend.mil_hdbk_189):
            yield rejections(f"5% trend test, {test.__name__}", case, test(fleets).p_value)
    for units, failures in [(1, 10), (11, 3)]:
        fleets = simulate_until_failure(random, runs, units, failures)
        case = f"{units} units, each watched until failure {failures}"
        for test in (trend.lewis_robinson, trend.laplace, trend.mil_hdbk_189):
            yield rejections(f"5% trend test, {test.__name__}", case, test(fleets).p_value)
        yield rejections(
            "5% power-law goodness of fit", case, crow_amsaa.cramer_von_mises(fleets)[1]
        )
    for units in (1, 11):
        fleets, case = simulate_bursts(random, runs, units), f"{units} units, failures in bursts"
        yield rejections(
            "5% trend test, lewis_robinson", case, trend.lewis_robinson(fleets).p_value
        )
        p_values = trend.laplace(fleets).p_value
        yield rejections("5% trend test, laplace (not relied on)", case, p_values, (None, None))
    # No test here allows for this. The cell says by how much the level is then missed.
    p_values = trend.lewis_robinson(simulate_common_causes(random, runs, 10, 3)).p_value
    case = "30 units, each cause fails 3 at once"
    yield rejections("5% trend test, lewis_robinson (a known limit)", case, p_values, (None, None))


def fleet_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """The coverage of the Crow-AMSAA and MCF bounds, and the level of the power law's fit test."""
    for units, failures, variance, b, oldest in [
        (1, 10, 0, 0.6, 0),
        (11, 2, 0, 1.5, 0),
        (11, 2, 1.5, 1.5, 0),
        (30, 2, 1.5, 0.6, 0),
        (100, 1, 1.5, 1.5, 2),
    ]:
        fleets = simulate_fleets(random, runs, units, failures, variance, b, oldest)
        case = f"{units} units, unit variance {variance}, b = {b}" + ", used" * bool(oldest)
        least = LEAST_COVERAGE_OF_FEW_UNLIKE if variance and units < 100 else LEAST_COVERAGE
        fit = crow_amsaa.fit_power_law(fleets, np.ones(runs * units, dtype=bool))
        rates = fleets.by_group(failures * b * (fleets.age + fleets.length) ** (b - 1)) / units
        yield coverage("90% power-law MTBF bounds", case, fit.mtbf_bounds(TAIL), 1 / rates, least)
        if not oldest:
            p_values = crow_amsaa.cramer_von_mises(fleets)[1]
            yield rejections("5% power-law goodness of fit", case, p_values)
            ages = np.minimum(fleets.oldest, 1)[:, None]
            bounds = mcf.mean_cumulative(fleets, ages).bounds(TAIL)
            yield coverage("90% mean cumulative bounds", case, bounds, failures * ages**b, least)


def software_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """Each software growth model's fit test, MTBF bounds and forecasts, when the model is true."""
    for model in MODELS:
        for expected, periods in [(15, None), (100, None), (40, 24)]:
            shape = SHAPES[model.name]
            scale = expected / shape(np.ones(1))[0]
            logs = [simulate_errors(random, shape, expected, periods) for _ in range(runs)]
            fits = [fit for log in logs if (fit := fit_growth(model, log, TAIL)).status == "ok"]
            case = f"{model.name}, {expected} errors, as {'counts' if periods else 'times'}"
            p_values = np.array([goodness_of_fit(fit) for fit in fits])
            yield rejections("5% growth goodness of fit", case, p_values)

            mtbf = 1e-6 / np.diff(scale * shape(np.array([1, 1 + 1e-6])))
            bounds = _joined([fit.mtbf_bounds for fit in fits])
            yield coverage("90% growth MTBF bounds", case, bounds, mtbf)
            horizons = {"forecast": 1.5} | ({"errors remaining": np.inf} if model.is_finite else {})
            for name, until in horizons.items():
                mean = scale * shape(np.array([min(until, 1e3)])) - expected
                bounds = _joined([fit.predicted_bounds(1.0, until) for fit in fits])
                yield coverage(f"90% growth {name}", case, bounds, random.poisson(mean, len(fits)))


def trial_curve_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """Monthly counts of a trial planned for 24 months, with b = 0.8."""
    for months, expected in [(24, 11), (12, 40)]:
        edges = trial_clock(np.arange(months + 1.0), 24)
        means = expected * np.diff((edges / edges[-1]) ** 0.8)
        logs = [ErrorCounts(edges, counts) for counts in random.poisson(means, (runs, months))]
        p_values = np.array([goodness_of_fit(fit_growth(POWER_LAW, log, TAIL)) for log in logs])
        case = f"trial_curve, {expected} errors in {months} months"
        yield rejections("5% growth goodness of fit", case, p_values)


def forecast_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """Thirty units go on running; a burst is a geometric number of failures of one unit."""
    for months, variance, burst in [(12, 0, 1), (12, 1.5, 1), (12, 1.5, 3), (3, 0, 3), (24, 0, 3)]:
        effects = simulated.unit_effects(random, (runs, 30, 1), variance)
        bursts = random.poisson(0.2 / burst * effects, (runs, 30, months + 12))
        counts = bursts + random.negative_binomial(np.maximum(bursts, 1), 1 / burst) * (bursts > 0)
        past, future = counts[..., :months].astype(float), counts[..., months:].sum(axis=1)
        between_units = dispersion_of(past.sum(axis=2), np.ones((runs, 30)))
        dispersion = forecast_dispersion(
            past.sum(axis=1), np.ones((runs, months)), between_units, TAIL
        )
        for ahead in (3, 12):
            bounds = count_bounds(past.sum(axis=(1, 2)), ahead / months, TAIL, dispersion)
            case = f"{ahead} months from {months}, unit variance {variance}, bursts of {burst}"
            yield coverage("90% component forecast", case, bounds, future[:, :ahead].sum(axis=1))


def mode_cells(runs: int, random: np.random.Generator) -> Iterator[Cell]:
    """The mode-blind MTBF of thirty units, in which a seldom powered block weighs heavily."""
    hours, rates, always = np.array([0.1, 0.9, 1]), np.array([0.6, 1.1, 0.3]), np.ones(3)
    for variance in (0, 1.5):
        counts = random.poisson(
            simulated.unit_effects(random, (runs, 30, 1), variance) * hours * rates
        )
        totals = simulated.totals_of(np.ones((runs, 30)), counts.sum(axis=2))
        all_factors = np.hstack(totals.overdispersion.factors)
        bounds = [
            operating_modes.observed_mtbf_bounds(always, failures, 30 * hours, (up, down), TAIL)
            for failures, (up, down) in zip(counts.sum(axis=1), all_factors, strict=True)
        ]
        case = f"30 units, unit variance {variance}"
        yield coverage("90% mode-blind MTBF bounds", case, _joined(bounds), 1 / rates.sum())


def simulate_fleets(
    random: np.random.Generator,
    fleets: int,
    units: int,
    a: float,
    variance: float,
    b: float = 1,
    oldest: float = 0,
) -> Histories:
    """Units with a·t^b failures by age t on average, each observed for 0.2 to 1.8."""
    age, length = random.uniform([[0], [0.2]], [[oldest], [1.8]], (2, fleets * units))
    rise = (age + length) ** b - age**b
    counts = random.poisson(a * rise * simulated.unit_effects(random, age.shape, variance))
    window = np.arange(len(age)).repeat(counts)
    shares = np.sort(window + random.random(len(window))) - window
    elapsed = (age[window] ** b + shares * rise[window]) ** (1 / b) - age[window]
    return Histories(np.full(fleets, units), age, length, window, elapsed)


def simulate_until_failure(
    random: np.random.Generator, fleets: int, units: int, failures: int
) -> Histories:
    """A constant rate, with no censoring: each window closes at the unit's last failure."""
    moments = random.standard_exponential((fleets * units, failures)).cumsum(axis=1)
    length, window = moments[:, -1], np.arange(fleets * units).repeat(failures)
    return Histories(np.full(fleets, units), 0 * length, length, window, moments.ravel())


def simulate_bursts(random: np.random.Generator, fleets: int, units: int) -> Histories:
    """Gamma gaps with a coefficient of variation of 1.8, from a process long under way."""
    length = random.uniform(10, 40, fleets * units)
    moments = random.gamma(0.3, 1 / 0.3, (len(length), 200)).cumsum(axis=1) - 30
    window, place = np.nonzero((moments > 0) & (moments < length[:, None]))
    return Histories(np.full(fleets, units), 0 * length, length, window, moments[window, place])


def simulate_common_causes(
    random: np.random.Generator, fleets: int, sites: int, units: int
) -> Histories:
    """A constant rate, but the units of a site always fail together."""
    alone = simulate_fleets(random, fleets, sites, 2, 0)
    window = (alone.window[:, None] * units + np.arange(units)).ravel()
    order = window.argsort(stable=True)
    return Histories(
        sizes=alone.sizes * units,
        age=alone.age.repeat(units),
        length=alone.length.repeat(units),
        window=window[order],
        elapsed=alone.elapsed.repeat(units)[order],
    )


def simulate_errors(
    random: np.random.Generator,
    shape: Callable[[Floats], Floats],
    expected: float,
    periods: int | None,
) -> Errors:
    """An NHPP of this shape up to t = 1, as times or as counts in equal periods."""
    grid = np.linspace(0, 1, 2001) ** 3
    shares = np.sort(random.random(random.poisson(expected)))
    times = np.interp(shares, shape(grid) / shape(grid)[-1], grid)
    if not periods:
        return ErrorTimes(times, 1.0)
    counts, edges = np.histogram(times, periods, (0, 1))
    return ErrorCounts(edges, counts.astype(float))


def rejections(
    study: str,
    case: str,
    p_values: Floats,
    band: tuple[float | None, float | None] = REJECTION_BAND,
) -> Cell:
    """The share of the runs with a p-value in which the test rejects."""
    tested = p_values[~np.isnan(p_values)]
    return Cell(study, case, float(np.mean(tested <= SIGNIFICANCE)), len(tested), *band)


def coverage(
    study: str, case: str, bounds: Bounds, truth: ArrayLike, least: float = LEAST_COVERAGE
) -> Cell:
    """The share covered, of the runs with a lower bound. A missing upper bound excludes nothing."""
    is_covered = (bounds.lower <= truth) & ~(bounds.upper < truth)
    given = is_covered[~np.isnan(bounds.lower)]
    return Cell(study, case, float(given.mean()), len(given), least, None)


def _joined(each: list[Bounds]) -> Bounds:
    return Bounds(np.hstack([one.lower for one in each]), np.hstack([one.upper for one in each]))
