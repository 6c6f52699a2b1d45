"""Speed, accuracy and calibration of the life fits, on seeded simulated data.

    pip install -e ".[peers]"
    python benchmarks/life_fits.py [peers] [studies] [calibration]

With no argument all three parts run. Only `peers` needs the extra. The output is Markdown.
"""

import contextlib
import io
import os
import platform
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from importlib.metadata import version

import numpy as np
import polars as pl
from scipy import stats

from fieldrel import fit_life
from fieldrel.analysis.life_analysis import analyse_lives

SEED = 2024
Weibull = tuple[float, float]
"""Shape and scale."""
Sample = tuple[np.ndarray, np.ndarray]
"""Times, and whether each is a failure."""


def table(header: list[str], rows: list[list[str]]) -> None:
    for cells in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def median_seconds(work: Callable[[], object], runs: int) -> float:
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def as_frame(samples: list[Sample]) -> pl.DataFrame:
    times, failed = map(np.concatenate, zip(*samples, strict=True))
    group = np.arange(len(samples)).repeat([len(each) for each, _ in samples])
    status = np.where(failed, "failed", "censored")
    return pl.DataFrame({"group": group, "time": times, "status": status})


def censored(lives: np.ndarray, limits: np.ndarray | float) -> Sample:
    return np.minimum(lives, limits), lives <= limits


def ordinary_sample(generator: np.random.Generator, size: int) -> Sample:
    """Weibull lives of shape 1.5, about 36% of them censored at random."""
    return censored(1000 * generator.weibull(1.5, size), generator.uniform(0, 2500, size))


def hard_sample(generator: np.random.Generator) -> Sample:
    """2 to 10 failures, up to 99.9% censored, a third with ties, scales from 1e-6 to 1e9."""
    failures = generator.integers(2, 11)
    units = round(failures / generator.choice([1, 0.5, 0.1, 0.01, 0.001]))
    lives = np.sort(generator.weibull(10 ** generator.uniform(-0.7, 1), units))
    times = np.minimum(lives, lives[min(failures, units - 1)]) / lives[failures - 1]
    if generator.random() < 1 / 3:
        times = np.ceil(times * 8) / 8
    return times * 10 ** generator.uniform(-6, 9), np.arange(units) < failures


def log_likelihood(sample: Sample, fitted: Weibull) -> float:
    """The one yardstick for every library, in extended precision."""
    (times, failed), (shape, scale) = sample, np.array(fitted, dtype=np.longdouble)
    powers = shape * np.log(times / scale)
    total = (np.log(shape / times[failed]) + powers[failed]).sum() - np.exp(powers).sum()
    return float(total) if np.isfinite(total) else -np.inf


def peer_fitters() -> dict[str, Callable[[np.ndarray, np.ndarray], Weibull]]:
    os.environ.setdefault("MPLBACKEND", "Agg")
    import surpyval
    from lifelines import WeibullFitter
    from reliability.Fitters import Fit_Weibull_2P

    def by_surpyval(times: np.ndarray, failed: np.ndarray) -> Weibull:
        scale, shape = surpyval.Weibull.fit(x=times, c=(~failed).astype(int)).params
        return shape, scale

    def by_reliability(times: np.ndarray, failed: np.ndarray) -> Weibull:
        fitted = Fit_Weibull_2P(
            times[failed], times[~failed], show_probability_plot=False, print_results=False
        )
        return fitted.beta, fitted.alpha

    def by_scipy(times: np.ndarray, failed: np.ndarray) -> Weibull:
        data = stats.CensoredData.right_censored(times, ~failed)
        shape, _, scale = stats.weibull_min.fit(data, floc=0)
        return shape, scale

    def by_lifelines(times: np.ndarray, failed: np.ndarray) -> Weibull:
        fitted = WeibullFitter().fit(times, failed)
        return fitted.rho_, fitted.lambda_

    return {
        "surpyval": by_surpyval,
        "reliability": by_reliability,
        "scipy": by_scipy,
        "lifelines": by_lifelines,
    }


def run_peer(fitter: Callable[..., Weibull], samples: list[Sample]) -> tuple[float, np.ndarray]:
    """The seconds taken and the log-likelihoods reached: −inf where the peer raised an error."""
    fitted = []
    started = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        for sample in samples:
            try:
                fitted.append(fitter(*sample))
            except Exception:
                fitted.append((np.nan, np.nan))
    seconds = time.perf_counter() - started
    return seconds, np.array(list(map(log_likelihood, samples, fitted)))


def race(title: str, samples: list[Sample]) -> None:
    frame, by = as_frame(samples), "group" if len(samples) > 1 else None

    def ours(intervals: str) -> pl.DataFrame:
        return fit_life(frame, by=by, families=["weibull"], intervals=intervals, gof=False)

    fits = ours("wald")
    exists = (fits["status"] == "ok").to_numpy()
    fitted = fits.select("shape", "scale").to_numpy()
    reached = np.array(list(map(log_likelihood, samples, fitted)))[exists]
    peers = {name: run_peer(fitter, samples) for name, fitter in peer_fitters().items()}
    fastest = min(seconds for seconds, _ in peers.values())
    best = np.max([reached, *(values[exists] for _, values in peers.values())], axis=0)

    def row(name: str, seconds: float, values: np.ndarray) -> list[str]:
        short = best - values
        worst = f"{short.max():.1g}" if np.isfinite(short).all() else "no answer"
        return [
            name,
            f"{seconds:.3g}",
            f"{fastest / seconds:.3g}",
            str((short > 1e-6).sum()),
            worst,
        ]

    rows = [
        row(f"fieldrel, {intervals}", median_seconds(lambda way=intervals: ours(way), 7), reached)
        for intervals in ("wald", "likelihood")
    ]
    rows += [row(f"{name} {version(name)}", took, at[exists]) for name, (took, at) in peers.items()]
    print(f"{title} ({exists.sum()} with a maximum)\n")
    table(["Library", "Seconds", "× fastest peer", "Fits over 1e-6 short", "Worst shortfall"], rows)


def peers() -> None:
    generator = np.random.default_rng(SEED)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for fitter in peer_fitters().values():  # so that no import is timed
            run_peer(fitter, [ordinary_sample(generator, 200)])
        race("1,000 groups of 200", [ordinary_sample(generator, 200) for _ in range(1000)])
        race("One sample of 1,000,000", [ordinary_sample(generator, 1_000_000)])
        race("300 hard cases", [hard_sample(generator) for _ in range(300)])


def studies() -> None:
    """All that a run does with life data: two variables, each for the fleet and by group."""
    generator = np.random.default_rng(SEED)

    def seconds(sizes: list[int]) -> float:
        between = as_frame(
            [
                censored(1000 * generator.weibull(0.8, n), generator.exponential(4000, n))
                for n in sizes
            ]
        )
        quarters = np.round(4 * generator.lognormal(0.5, 1.2, len(between))) / 4
        repairs = between.select("group", time=quarters)
        started = time.perf_counter()
        for by in (None, "group"):
            analyse_lives(between, by, 0.9, variable="between_failures")
            analyse_lives(repairs, by, 0.9, variable="repair")
        return time.perf_counter() - started

    seconds([5, 5])  # so that no import is timed
    cases = {
        "20 groups of 2–30": generator.integers(2, 31, 20).tolist(),
        **{f"500 groups of {size}": [size] * 500 for size in (10, 30, 100, 400)},
        "20 groups of 50,000": [50_000] * 20,
    }
    rows = [[name, f"{seconds(sizes):.1f}"] for name, sizes in cases.items()]
    table(["Records of each variable", "Seconds"], rows)


def calibration(runs: int = 2000) -> None:
    generator = np.random.default_rng(SEED)
    weibull, lognormal = stats.weibull_min(1.5), stats.lognorm(1.2, scale=1.65)

    def simulate(model, units: int, limit=np.inf, *, at_random=False, record=None) -> pl.DataFrame:
        lives = model.rvs((runs, units), random_state=generator)
        limits = limit * (generator.uniform(0, 2, lives.shape) if at_random else np.ones((runs, 1)))
        return as_frame(list(map(censored, record(lives) if record else lives, limits)))

    def share(condition: pl.Series) -> str:
        return f"{condition.mean():.1%}"

    rows = []
    for units, failing in [(5, 1), (20, 1), (40, 0.5), (200, 0.1)]:
        data = simulate(weibull, units, weibull.ppf(failing))
        row = [f"{units} units, {1 - failing:.0%} censored"]
        for intervals in ("likelihood", "wald"):
            fits = fit_life(data, by="group", families=["weibull"], intervals=intervals, gof=False)
            for name, truth in [("shape", 1.5), ("b10", weibull.ppf(0.1))]:
                row.append(share((fits[f"{name}_lower"] < truth) & (fits[f"{name}_upper"] > truth)))
        rows.append(row)
    table(["90% Weibull intervals cover", "Shape", "B10", "Shape, Wald", "B10, Wald"], rows)

    cases = [
        ("exponential", "30 complete", simulate(stats.expon(), 30)),
        ("weibull", "200, 90% censored at one age", simulate(weibull, 200, weibull.ppf(0.1))),
        ("weibull", "40, half censored at random", simulate(weibull, 40, 0.8, at_random=True)),
        (
            "gamma",
            "30, a third censored at random",
            simulate(stats.gamma(0.6), 30, 0.7, at_random=True),
        ),
        ("lognormal", "40 rounded, 16% zeros", simulate(lognormal, 40, record=np.round)),
        ("lognormal", "40 rounded up, a third ones", simulate(lognormal, 40, record=np.ceil)),
        ("weibull", "150 complete", simulate(weibull, 150)),
        ("weibull", "400, half censored at random", simulate(weibull, 400, 0.8, at_random=True)),
    ]
    rows = []
    for family, name, data in cases:
        fits = fit_life(data, by="group", families=[family], intervals="wald")
        rows.append([family, name, fits["gof_test"].mode()[0], share(fits["gof_p"] <= 0.05)])
    table(["True family", "Sample", "Test", "Rejected at 5%"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, studies, calibration)}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {os.cpu_count()} cores\n")
    for name in sys.argv[1:] or parts:
        parts[name]()
