"""How often clean simulated fleets get a question, and damaged ones a final `met`.

python benchmarks/questions.py [FLEETS]
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import xlsxwriter

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.verdicts.tables import verdict_tables
from fieldrel.errors import InputError
from fieldrel.ingest.files import parse_all
from fieldrel.ledger.build import build_ledger
from fieldrel.storage.staging import Staging
from fieldrel.study.study import load_study

Random = np.random.Generator

START = datetime(2024, 1, 1)
SITES = ("North", "South", "West")
COMPONENTS = ("Power supply", "Fan", "Controller", "Antenna")
MEAN_REPAIR_HOURS = 3


@dataclass(frozen=True)
class Fleet:
    """Simulated records, as text. `layout` is how the journal is split into files."""

    months: int
    mtbf_hours: float
    register: pl.DataFrame
    journal: pl.DataFrame
    usage: pl.DataFrame | None
    layout: str
    extra_sheet: pl.DataFrame | None = None
    is_extra_hidden: bool = False
    requirements: list[str] = field(default_factory=list)


def simulate(random: Random, failures: int, units: int, months: int) -> Fleet:
    """A fleet that is expected to have so many failures.

    Half the fleets have unlike units, half a usage log, and half units that join late.
    """
    edges = [datetime(2024 + n // 12, n % 12 + 1, 1) for n in range(months + 1)]
    lengths = np.array([(after - before).days * 24 for before, after in pairwise(edges)])
    has_usage, is_unlike, is_growing = random.random(3) < 0.5
    first = random.integers(0, months * 2 // 3, units) * (np.arange(units) > 0) * is_growing
    hours = lengths * (np.arange(months) >= first[:, None])
    if has_usage:
        hours = hours * random.uniform(0.2, 0.9, (units, 1)) * random.uniform(0.8, 1, hours.shape)
    hours = hours.round()
    mtbf_hours = hours.sum() / failures
    frailty = random.gamma(2, 1 / 2, (units, 1)) if is_unlike else np.ones((units, 1))
    frailty /= (frailty * hours).sum() / hours.sum()
    names = [f"{401 + n:04}" for n in range(units)]

    rows, free_from = [], dict.fromkeys(names, START)
    for unit, month in np.ndindex(hours.shape):
        count = random.poisson(frailty[unit, 0] * hours[unit, month] / mtbf_hours)
        for minute in np.sort(random.integers(0, 60 * lengths[month], count)):
            start = edges[month] + timedelta(minutes=int(minute))
            end = start + timedelta(minutes=5 + int(random.exponential(60 * MEAN_REPAIR_HOURS)))
            if start > free_from[names[unit]] + timedelta(minutes=2):
                rows.append((start, end, names[unit], str(random.choice(COMPONENTS))))
                free_from[names[unit]] = end
    schema = {"Start": pl.Datetime, "End": pl.Datetime, "Unit": pl.String, "Component": pl.String}
    journal = pl.DataFrame(sorted(rows), schema, orient="row")
    usage = pl.DataFrame(
        {
            "Unit": names[unit],
            "Month": f"{edges[month]:%Y-%m}",
            "Hours": f"{hours[unit, month]:.0f}",
        }
        for month in range(months)
        for unit in np.flatnonzero(hours[:, month])
    )
    register = {
        "Unit": names,
        "Type": ["R-1"] * units,
        "In service": [f"{edges[month]:%Y-%m-%d}" for month in first],
        "Site": [SITES[n % len(SITES)] for n in range(units)],
    }
    return Fleet(
        months,
        mtbf_hours,
        pl.DataFrame(register),
        journal.with_columns(pl.col("Start", "End").dt.strftime("%F %H:%M")),
        usage if has_usage else None,
        str(random.choice(["whole", "month", "site"])),
    )


def clean_fleet(seed: int) -> Fleet:
    """Of any size and rate, with requirements of several kinds near to what it achieves."""
    random = np.random.default_rng(seed)
    sizes = ((8, 25, 80, 300), (3, 10, 40, 150), (6, 12, 24))
    fleet = simulate(random, *(int(random.choice(each)) for each in sizes))
    limit = round(fleet.mtbf_hours * random.uniform(0.3, 0.9))
    requirements = [
        f'indicator = "mtbf"\nat_least = {limit}',
        f'indicator = "mttr"\nat_most = {2 * MEAN_REPAIR_HOURS}',
        f'indicator = "availability"\nat_least = {limit / (limit + 2 * MEAN_REPAIR_HOURS)}',
    ]
    if "Fan" in fleet.journal["Component"]:
        requirements.append(f'indicator = "mtbf"\nat_least = {limit}\ngroup.component = "Fan"')
    return replace(fleet, requirements=requirements)


def failing_fleet(random: Random) -> Fleet:
    """A year of a fleet whose MTBF is two thirds of the required one.

    It is judged twice, since a gap widens the robust bounds, and so may not flatter them enough.
    """
    fleet = simulate(random, int(random.choice([60, 150])), int(random.choice([12, 45])), 12)
    requirement = f'indicator = "mtbf"\nat_least = {round(1.5 * fleet.mtbf_hours)}'
    return replace(fleet, requirements=[requirement, requirement + '\nbounds = "classical"'])


def write(fleet: Fleet, folder: Path) -> None:
    """Write the study. Each journal has a column of row numbers and one of signatures."""
    as_of = date(2024 + fleet.months // 12, fleet.months % 12 + 1, 1)
    lines = [f"start = {START:%F}", f"as_of = {as_of}", f"planned_end = {as_of}"]
    lines += ["duty = 1"] if fleet.usage is None else []
    lines += ['[[source]]\nfiles = "register.csv"', '[[source]]\nfiles = "failures*"']
    fleet.register.write_csv(folder / "register.csv")
    if fleet.usage is not None:
        fleet.usage.write_csv(folder / "usage.csv")
        lines.append('[[source]]\nfiles = "usage.csv"')
    lines += [f'[[requirement]]\nname = "{n}"\n{r}' for n, r in enumerate(fleet.requirements)]
    (folder / "study.toml").write_text("\n".join(lines), "utf-8")

    def signed(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_row_index("No", 1).with_columns(Signature=pl.lit("J. Smith"))

    if fleet.extra_sheet is not None:
        with xlsxwriter.Workbook(folder / "failures.xlsx") as book:
            for name, rows in (("Journal", signed(fleet.journal)), ("Old", fleet.extra_sheet)):
                sheet = book.add_worksheet(name)
                for number, cells in enumerate([rows.columns, *rows.rows()]):
                    sheet.write_row(number, 0, cells)
            if fleet.is_extra_hidden:
                sheet.hide()
        return
    site = pl.col("Unit").replace_strict(
        fleet.register["Unit"], fleet.register["Site"], default="x"
    )
    month = pl.col("Start").str.extract(r"^(\d+-\d+)").fill_null("2024-01")
    file = {"whole": pl.lit("all"), "month": month, "site": site}[fleet.layout]
    files = fleet.journal.with_columns(file=file).partition_by("file", as_dict=True)
    for (name,), rows in (files or {("all",): fleet.journal}).items():
        signed(rows.drop("file", strict=False)).write_csv(folder / f"failures-{name}.csv")


def judge(fleet: Fleet) -> dict[str, pl.DataFrame]:
    """The tables `verdicts` and `questions` of the fleet's study."""
    with TemporaryDirectory() as folder:
        write(fleet, Path(folder))
        study = load_study(Path(folder))
        build_ledger(study, parse_all(study))
        return verdict_tables(FleetData.open(study.settings, Staging(study.staging)))


def _most(fleet: Fleet, random: Random) -> pl.Series:
    """Two thirds of the journal's rows."""
    return pl.Series(random.random(fleet.journal.height) < 2 / 3)


def _retyped(column: str, to: Callable[[pl.Expr], pl.Expr]) -> Callable[[Fleet, Random], Fleet]:
    def damage(fleet: Fleet, random: Random) -> Fleet:
        cells = pl.col(column)
        changed = pl.when(_most(fleet, random)).then(to(cells)).otherwise(cells)
        return replace(fleet, journal=fleet.journal.with_columns(changed.alias(column)))

    return damage


def _drop_months(fleet: Fleet, random: Random) -> Fleet:
    first = int(random.integers(1, 6))
    month = pl.col("Start").str.slice(5, 2).cast(int)
    return replace(fleet, journal=fleet.journal.filter(~month.is_between(first, first + 6)))


def _drop_sites(fleet: Fleet, random: Random) -> Fleet:
    """All sites but one stop reporting in the first quarter."""
    kept = fleet.register.filter(Site=str(random.choice(SITES)))["Unit"].to_list()
    rows = fleet.journal.filter(pl.col("Unit").is_in(kept) | (pl.col("Start") < "2024-04"))
    return replace(fleet, journal=rows)


def _drop_site_files(fleet: Fleet, random: Random) -> Fleet:
    kept = fleet.register.filter(Site=str(random.choice(SITES)))["Unit"].to_list()
    return replace(fleet, journal=fleet.journal.filter(pl.col("Unit").is_in(kept)), layout="site")


def _truncate(fleet: Fleet, random: Random) -> Fleet:
    kept = int(fleet.journal.height * random.uniform(0, 0.4))
    return replace(fleet, journal=fleet.journal.head(kept))


def _hide_sheet(fleet: Fleet, random: Random) -> Fleet:
    rest, moved = fleet.journal.filter(~(most := _most(fleet, random))), fleet.journal.filter(most)
    return replace(fleet, journal=rest, extra_sheet=moved, is_extra_hidden=True)


def _move_to_notes(fleet: Fleet, random: Random) -> Fleet:
    """Failures are written as sentences, on a sheet of their own."""
    hidden = _hide_sheet(fleet, random)
    assert hidden.extra_sheet is not None
    notes = hidden.extra_sheet.select(
        What=pl.format("{} of {} failed", "Component", "Unit"), Who=pl.lit("night shift")
    )
    return replace(hidden, extra_sheet=notes, is_extra_hidden=False)


def _move_a_year(fleet: Fleet, random: Random) -> Fleet:
    cells, year = pl.col("Start", "End"), str(random.choice(["2023", "2025", "2042"]))
    moved = pl.when(_most(fleet, random)).then(cells.str.replace("2024", year)).otherwise(cells)
    return replace(fleet, journal=fleet.journal.with_columns(moved), layout="whole")


def _duplicate_hours(fleet: Fleet, random: Random) -> Fleet:
    """The usage rows are pasted in again or, without any, the register in another spelling."""
    if fleet.usage is not None:
        copies = [fleet.usage] * int(random.integers(2, 4))
        return replace(fleet, usage=pl.concat(copies))
    again = fleet.register.with_columns(pl.col("Unit").str.strip_chars_start("0"))
    return replace(fleet, register=pl.concat([fleet.register, again]))


DAMAGES: dict[str, Callable[[Fleet, Random], Fleet]] = {
    "drop months": _drop_months,
    "drop sites' later rows": _drop_sites,
    "drop sites' files": _drop_site_files,
    "truncate": _truncate,
    "hide a sheet": _hide_sheet,
    "move to notes": _move_to_notes,
    "move a year": _move_a_year,
    "retype dates": _retyped("Start", lambda cells: cells.str.replace("-", "o")),
    "retype units": _retyped("Unit", lambda cells: cells.str.strip_chars_start("0")),
    "retype ends": _retyped("End", lambda cells: cells.str.replace("2024", "2023")),
    "duplicate hours": _duplicate_hours,
}


def outcome_of_damage(name: str, seed: int) -> str:
    """Damage a failing fleet: "refused", "held", "final met", or the verdict if it is not met."""
    random = np.random.default_rng(seed)
    try:
        verdicts = judge(DAMAGES[name](failing_fleet(random), random))["verdicts"]
    except InputError:
        return "refused"
    met = verdicts.filter(pl.col("month").is_null(), verdict="met")
    if met.is_empty():
        return str(verdicts["verdict"][0])
    return "final met" if met["final"].any() else "held"


def main(fleets: int) -> None:
    asked, codes = 0, Counter[str]()
    for seed in range(fleets):
        found = set(judge(clean_fleet(seed))["questions"]["code"])
        asked += bool(found)
        codes.update(found)
    print(f"Clean fleets with a question: {asked} of {fleets}. {dict(codes)}", flush=True)
    for name in DAMAGES:
        outcomes = Counter(outcome_of_damage(name, seed) for seed in range(fleets // 20))
        print(f"{name}: {dict(outcomes)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
