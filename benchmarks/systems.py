"""How fast large systems are solved, and how often a system's bounds hold, on simulated fleets.

python benchmarks/systems.py [--coverage RUNS]
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.planning.inputs import Inputs
from fieldrel.analysis.planning.systems import SYSTEMS
from fieldrel.analysis.planning.systems.model import Layout, Solution
from fieldrel.arrays import Floats
from fieldrel.ingest.files import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.planning.systems.structure import block_names, parse
from fieldrel.storage.staging import Staging
from fieldrel.study.planning.sections import PlanningSettings
from fieldrel.study.planning.systems import System
from fieldrel.study.study import load_study

START, HOURS = datetime(2023, 1, 1), 8760
MEAN_REPAIR_HOURS = 10
BLOCKS, MOST_SECONDS = 200, 5
TAIL = 0.05
STUDY = """
start = 2023-01-01
as_of = 2024-01-01
[[source]]
files = "units.csv"
table = "units"
[[source]]
files = "events.csv"
table = "events"
"""


@dataclass(frozen=True)
class Fleet:
    """A simulated fleet whose components have the same true rate and law of repair times."""

    name: str
    units: int
    failures: float  # to expect of each component
    unit_variance: float = 0  # of a factor on all of a unit's rates
    repair_sigma: float | None = None  # lognormal; None is exponential
    components: int = 4

    @property
    def rate(self) -> float:
        return self.failures / self.units / HOURS

    def events(self, unit: str, random: np.random.Generator) -> Iterator[str]:
        """One unit's rows of the journal. A unit does not fail while it is down."""
        variance, sigma = self.unit_variance, self.repair_sigma
        rate = (
            self.components * self.rate * (random.gamma(1 / variance, variance) if variance else 1)
        )
        now = 0.0
        while (now := now + random.exponential() / max(rate, 1e-12)) < HOURS:
            length = random.lognormal(-(sigma**2) / 2, sigma) if sigma else random.exponential()
            start, hours = START + timedelta(hours=now), MEAN_REPAIR_HOURS * length + 1e-3
            yield f"{unit},{start:%F %T},{hours:.4f},c{random.integers(self.components)}"
            now += hours + 1e-3

    def fleet_data(self, folder: Path, runs: int, seed: int = 1) -> FleetData:
        """Simulate `runs` fleets in one journal, each as a type of its own."""
        random = np.random.default_rng(seed)
        units = [(f"u{run}-{n}", f"run{run}") for run in range(runs) for n in range(self.units)]
        events = [line for unit, _ in units for line in self.events(unit, random)]
        files = {
            "study.toml": [
                STUDY,
                *(f'[[component]]\nname = "c{n}"' for n in range(self.components)),
            ],
            "units.csv": ["unit,type", *map(",".join, units)],
            "events.csv": ["unit,start,downtime_hours,component", *events],
        }
        for name, lines in files.items():
            (folder / name).write_text("\n".join(lines) + "\n", "utf-8")
        study = load_study(folder)
        build_ledger(study, parse_all(study))
        return FleetData.open(study.settings, Staging(study.staging))


FLEETS = (
    Fleet("Alike units, 5 failures a component", 20, 5),
    Fleet("Alike units, 30 failures", 20, 30),
    Fleet("Unlike units, 30 failures", 20, 30, unit_variance=1),
    Fleet("Lognormal repairs, 30 failures", 20, 30, repair_sigma=1.2),
    Fleet("Both, 100 failures", 40, 100, unit_variance=1, repair_sigma=1.2),
)
# A name's digit is its component, so `c0` and `c0b` share an estimate.
STRUCTURES = {"series": "c0 & c1 & c2 & c3", "redundant": "(c0 | c0b) & atleast(2, c1, c2, c3)"}


def true_figures(rate: float) -> dict[tuple[str, str], float]:
    """The true value for each structure and figure, in closed form."""
    up = 1 / (1 + rate * MEAN_REPAIR_HOURS)
    pair, vote = up * (2 - up), up**2 * (3 - 2 * up)
    outages = rate * (1 - up) * (2 * up / pair + 6 * up**2 / vote)
    return {
        ("series", "availability"): up**4,
        ("series", "mtbf"): 1 / (4 * rate),
        ("redundant", "availability"): pair * vote,
        ("redundant", "mtbf"): 1 / outages,
    }


def coverage(fleet: Fleet, folder: Path, runs: int) -> dict[tuple[str, str], Floats]:
    """By structure and figure: how often the lower bound holds, and how often the upper."""
    fleet_data, truths = fleet.fleet_data(folder, runs), true_figures(fleet.rate)
    held = {key: np.zeros(2) for key in truths}
    for run in range(runs):
        layouts = {name: _layout(text, f"run{run}") for name, text in STRUCTURES.items()}
        inputs = Inputs.of(fleet_data, layouts["series"].blocks)
        solutions = {name: Solution(layout, inputs) for name, layout in layouts.items()}
        for (name, figure), truth in truths.items():
            _, bounds = solutions[name].estimate(figure, TAIL, 0)
            # A bound that is lacking claims nothing.
            held[name, figure] += [not bounds.lower > truth, not bounds.upper < truth]
    return {key: counts / runs for key, counts in held.items()}


def _layout(structure: str, fleet: str) -> Layout:
    names = block_names(parse(structure))
    blocks = {name: {"component": name[:2], "group": {"type": fleet}} for name in names}
    return Layout.of(System(name=fleet, structure=structure, blocks=blocks))


def large_systems() -> dict[str, dict[str, object]]:
    """The settings of the timed systems, in which every block has an estimate of its own."""
    names = [f"c{n}" for n in range(BLOCKS)]
    pairs = " & ".join(f"({a} | {b})" for a, b in zip(names[::2], names[1::2], strict=True))
    bridges = " & ".join(
        f"({a} & {d} | {b} & {e} | {a} & {c} & {e} | {b} & {c} & {d})"
        for a, b, c, d, e in np.reshape(names, (-1, 5))
    )
    systems: dict[str, dict[str, object]] = {
        "100 pairs in series": {"structure": pairs},
        "40 bridges in series": {"structure": bridges},
        "190 of 200": {"structure": f"atleast(190, {', '.join(names)})"},
        "100 pairs, not repaired": {"structure": pairs, "crews": 0},
    }
    blocks = {name: {"component": name} for name in names}
    return {name: {"name": name, "blocks": blocks, **terms} for name, terms in systems.items()}


def measure_speed(folder: Path) -> None:
    fleet_data = Fleet("", 100, 30, components=BLOCKS).fleet_data(folder, 1)
    print(f"{BLOCKS} blocks, from the ledger to the five tables: seconds (CPU seconds)")
    for name, system in large_systems().items():
        started, cpu_started = time.perf_counter(), time.process_time()
        SYSTEMS.compute(PlanningSettings(system=[system]), fleet_data)
        seconds, cpu = time.perf_counter() - started, time.process_time() - cpu_started
        verdict = "holds" if seconds <= MOST_SECONDS else "MISSED"
        print(
            f"{name:<40}{seconds:6.2f} ({cpu:.2f})  {verdict}: at most {MOST_SECONDS}", flush=True
        )


def measure_coverage(folder: Path, runs: int) -> None:
    print(f"How often the lower and the upper bound hold, each stated at {1 - TAIL:.0%}")
    print(f"{'':<38}", *(f"{' '.join(key):>24}" for key in true_figures(1)))
    for fleet in FLEETS:
        shares = coverage(fleet, folder, runs).values()
        print(f"{fleet.name:<38}", *(f"{low:16.1%}{high:8.1%}" for low, high in shares), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--coverage", type=int, metavar="RUNS", help="measure coverage instead")
    runs = parser.parse_args().coverage
    with TemporaryDirectory() as scratch:
        measure_coverage(Path(scratch), runs) if runs else measure_speed(Path(scratch))


if __name__ == "__main__":
    main()
