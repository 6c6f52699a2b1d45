"""The `fits` table and its curves for every variable and grouping, and the decisions from them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from math import ceil

import polars as pl

from fieldrel.analysis.comparisons.tables import with_rate_comparisons
from fieldrel.analysis.fleet.bursts import IN_BURSTS, has_bursts
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import BLANK, Grouping, study_groupings
from fieldrel.analysis.fleet.period_failures import lacks_times
from fieldrel.analysis.frames import stack
from fieldrel.analysis.life import lives
from fieldrel.analysis.life.analysis import LifeAnalysis, analyse_groupings
from fieldrel.analysis.life.competing_modes import MODE_TABLES
from fieldrel.analysis.life.decisions.rows import Rows, Style, tables_of
from fieldrel.analysis.life.decisions.tables import DECISION_TABLES, rows_by_group
from fieldrel.analysis.life.findings import Finding, Variable, finding_columns
from fieldrel.analysis.life.input import GroupedLives, read_lives
from fieldrel.analysis.life.mode_input import GROUPING, is_grouped_by_mode
from fieldrel.analysis.life.parts.events import maintained_components, renewed_components
from fieldrel.analysis.life.parts.tables import part_rows, part_sample
from fieldrel.analysis.life.repair_comparisons import allowing_for_units
from fieldrel.analysis.life.study_decisions import fleet_rows, lives_by_mode
from fieldrel.analysis.life.untimed_failures import SPREAD_FINDING
from fieldrel.messages import Message, from_json, say
from fieldrel.stats.life.gof.goodness_of_fit import MOST_COSTLY_GROUPS

FIT_TABLES = list(vars(LifeAnalysis.empty()))
_DECIDED_TABLES = ["renewals", *MODE_TABLES, *DECISION_TABLES]
LIFE_TABLES = [*FIT_TABLES, *_DECIDED_TABLES]

_MOST_GROUPS_A_BATCH = 250
# Fewer failures than this are not worth a batch of their own, however many groups they are in.
_FEWEST_FAILURES_A_BATCH = 5_000
# Up to here a fit's cost is in its steps and not in its rows, so groupings share a batch.
_MOST_SHARED_FAILURES = 100_000
_BY_MODE = ""  # no grouping of the settings can have this name
_NOT_APPLICABLE = {
    "worsening": say(
        "Not applicable: the failure rate is worsening (see the trends table), "
        "so no one distribution describes the times between failures."
    ),
    "improving": say(
        "Not applicable: the failure rate is improving (see the trends table), "
        "so no one distribution describes the times between failures."
    ),
}

_IS_RENEWED = say(
    "Not applicable: its parts are renewed, so their ages count, and not the times between a "
    "unit's failures. See the lives of parts."
)
_LACKS_SURVIVORS = say(
    "Not applicable: the survivors have no value in this column, so each group lacks them. "
    "If it holds the modes of failure, name it in `modes` under `[life]`."
)
_OF_WHOLE_UNITS = say(
    "That is about whole units. Whether a part wears out shows only in the lives of parts."
)
_MAY_BE_RENEWED = say(
    "If a new part is fitted at a failure or in maintenance, say so with `renewed_by` under its "
    "`[[component]]`: only then do its lives show whether it wears out."
)
_BURSTS_MAY_DIFFER = say(
    "Many failures came in bursts, which this test does not allow for: one can pass for a "
    "difference."
)

Tables = dict[str, pl.DataFrame]


@dataclass(frozen=True)
class Batch:
    """Groups that are fitted together. The split is the same however many machines share it."""

    samples: tuple[tuple[str, Variable], ...]  # each is a grouping's name, and what is fitted
    part: int = 0
    parts: int = 1


def list_batches(fleet: FleetData) -> list[Batch]:
    """Split the study's groups into batches that can be fitted independently."""
    sizes: dict[Variable, dict[str, int]] = {"life": {}, "between_failures": {}, "repair": {}}
    for name in ["fleet", *fleet.settings.groupings]:
        grouping, given = _grouping(fleet, name), lives.given_lives(fleet, name)
        of_units = set(grouping.values if grouping else [])
        of_tables = set([] if given is None else given["group_value"].unique())
        groups: dict[Variable, set[str]] = {"life": of_tables | of_units}
        if fleet.settings.repairable:
            groups = {"life": of_tables, "between_failures": of_units, "repair": of_units}
        for variable, names in groups.items():
            sizes[variable][name] = len(names)
    batches = [
        *_batches({"life": sizes.pop("life")}, fleet.failures.height),
        *_batches(sizes, fleet.failures.height),
    ]
    if renewed_components(fleet):
        batches.append(Batch((("component", "part_life"),)))
    if fleet.settings.life.modes:
        batches.append(Batch(((_BY_MODE, "life"),)))
    return batches


def _batches(sizes: dict[Variable, dict[str, int]], failures: int) -> Iterator[Batch]:
    """Shared batches for the groupings that have few groups, and one or more for each other.

    Sharing changes no result while the groups are too few to change their goodness-of-fit test.
    """
    most_shared = MOST_COSTLY_GROUPS if failures <= _MOST_SHARED_FAILURES else 0
    shared: dict[tuple[str, Variable], int] = {}
    for variable, of_groupings in sizes.items():
        for name, groups in of_groupings.items():
            if 0 < groups <= most_shared:
                if sum(shared.values()) + groups > most_shared:
                    yield Batch(tuple(shared))
                    shared = {}
                shared[name, variable] = groups
            else:
                parts = ceil(groups / _MOST_GROUPS_A_BATCH)
                if variable != "life":  # whose failures may be in life tables
                    parts = min(parts, 1 + failures // _FEWEST_FAILURES_A_BATCH)
                yield from (Batch(((name, variable),), part, parts) for part in range(parts))
    if shared:
        yield Batch(tuple(shared))


def fit_batch(fleet: FleetData, batch: Batch) -> Tables:
    """Return one batch's rows of each life table. The decisions come when they are joined."""
    read = [_read_grouping(fleet, name, variable) for name, variable in batch.samples]
    result = analyse_groupings(
        [groups for groups, _ in read],
        fleet.settings.confidence,
        extra_families=fleet.settings.life.extra_families or (),
        part=(batch.part, batch.parts),
    )
    fits = result.fits
    for groups, spread in read:
        if spread:
            is_spread = pl.all_horizontal(
                pl.col("group_by") == groups.group_by,
                pl.col("variable") == groups.variable,
                pl.col("group_value").is_in(spread),
                pl.col("status") == "ok",
            )
            fits = _with_further_finding(fits, is_spread, SPREAD_FINDING)
    return vars(result) | {"fits": fits} | tables_of(_DECIDED_TABLES, ())


def _read_grouping(
    fleet: FleetData, name: str, variable: Variable
) -> tuple[GroupedLives, list[str]]:
    """A grouping's sample, and the groups in which some times end at moments drawn within a day."""
    if name == _BY_MODE:
        return replace(lives_by_mode(fleet), group_by=GROUPING, variable=variable), []
    sample = _sample(fleet, name, variable)
    if sample.is_empty():
        return read_lives(pl.DataFrame(schema={"time": pl.Float64}), None), []
    spread = []
    if variable == "between_failures":
        spread = sample["group_value"].filter(sample["is_spread"]).unique().to_list()
    return replace(read_lives(sample, "group_value"), group_by=name, variable=variable), spread


def join_batches(fleet: FleetData, fitted: Iterable[Tables]) -> Tables:
    """Join the batches' rows, mark the fits that do not apply, compare rates and add decisions.

    The `trends` table must have been staged.
    """
    parts = [vars(LifeAnalysis.empty()), *fitted]
    names = list(dict.fromkeys(["fleet", *fleet.settings.groupings]))
    of_records = pl.when(pl.col("variable") != "part_life").then("group_by")
    place = of_records.replace_strict(names, range(len(names)), default=len(names))
    later = pl.col("variable").replace_strict({"between_failures": 1, "repair": 2}, default=0)
    tables = {
        table: stack([part[table] for part in parts]).sort(place, later, maintain_order=True)
        for table in FIT_TABLES
    }
    by_mode = [name for name in fleet.settings.groupings if _lacks_survivors(fleet, name)]
    fits = tables["fits"].with_columns(time_unit=pl.lit("hours"))
    in_bursts = {
        grouping.name: pl.Series(grouping.values).filter(has_bursts(fleet, grouping)).to_list()
        for grouping in study_groupings(fleet)
    }
    decided = chain(part_rows(fleet), fleet_rows(fleet), _rows_by_group(fleet, by_mode, in_bursts))
    compared = allowing_for_units(fleet, tables["comparisons"].filter(~_is_life_by(by_mode)))
    return {
        **tables,
        "fits": _with_bursts(fleet, _with_applicability(fleet, fits, by_mode), in_bursts),
        "comparisons": with_rate_comparisons(fleet, _tests_with_bursts(fleet, compared, in_bursts)),
        **tables_of(_DECIDED_TABLES, decided),
    }


def _lacks_survivors(fleet: FleetData, name: str) -> bool:
    given = lives.given_lives(fleet, name)
    return given is not None and is_grouped_by_mode(read_lives(given, "group_value"), name)


def _is_life_by(groupings: list[str]) -> pl.Expr:
    return pl.col("group_by").is_in(groupings) & (pl.col("variable") == "life")


def _rows_by_group(
    fleet: FleetData, left_out: list[str], groups_in_bursts: dict[str, list[str]]
) -> Rows:
    """The decisions that `[life]` asks for, for each group of the life tables or the units."""
    terms = fleet.settings.life
    if terms.modes or not terms.asks_decisions:
        return
    for name in fleet.settings.groupings:
        if name not in ("component", *left_out) and (sample := _sample(fleet, name, "life")).height:
            groups = replace(read_lives(sample, "group_value"), group_by=name)
            in_bursts = [] if fleet.settings.repairable else groups_in_bursts.get(name, [])
            yield from rows_by_group(
                groups, terms, Style(fleet.settings.confidence), None, in_bursts
            )


def _with_further_finding(fits: pl.DataFrame, applies: pl.Expr, message: Message) -> pl.DataFrame:
    rows = fits.select(applies).to_series().arg_true()
    findings = [[*from_json(parts), message] for parts in fits["finding_parts"][rows]]
    return _with_findings(fits, rows, findings)


def _with_findings(fits: pl.DataFrame, rows: pl.Series, findings: list[Finding]) -> pl.DataFrame:
    """Replace the findings of the numbered rows."""
    return fits.with_columns(
        fits[name].clone().scatter(rows, pl.Series(values, dtype=pl.String))
        for name, values in finding_columns(findings).items()
    )


def _with_applicability(fleet: FleetData, fits: pl.DataFrame, by_mode: list[str]) -> pl.DataFrame:
    """Times between failures have a distribution only at a steady rate, and without renewals."""
    fits, trends = fits.with_columns(applicable=True), fleet.staging.read("trends")
    is_gap = pl.col("variable") == "between_failures"
    renewed = [each.name for each in renewed_components(fleet)]

    def of_groups(direction: str) -> pl.Expr:
        if trends.is_empty():
            return is_gap & False
        names = pl.concat_str("group_by", "group_value", separator="\0")
        found = trends.filter(direction=direction, origin="all").select(names).to_series()
        return is_gap & names.is_in(found.implode())

    def of_components(names: Iterable[str]) -> pl.Expr:
        return is_gap & (pl.col("group_by") == "component") & pl.col("group_value").is_in([*names])

    for applies, message in (
        *((of_groups(direction), message) for direction, message in _NOT_APPLICABLE.items()),
        (of_components(renewed), _IS_RENEWED),
        (_is_life_by(by_mode), _LACKS_SURVIVORS),
    ):
        rows = fits.select(applies).to_series().arg_true()
        fits = _with_findings(fits, rows, [[message]] * len(rows))
        fits = fits.with_columns(applicable=pl.col("applicable") & ~applies)

    stated = (each.name for each in fleet.settings.component if each.renewed_by is not None)
    is_settled = of_components([BLANK, *stated, *renewed])
    may_wear = of_groups("worsening") & (pl.col("group_by") == "component")
    is_unclear = (may_wear | of_components(maintained_components(fleet))) & ~is_settled
    fits = _with_further_finding(fits, is_unclear, _MAY_BE_RENEWED)
    of_units = is_gap & (pl.col("group_by") != "component") & pl.col("applicable")
    has_trend = pl.col("selected") | (pl.col("family") == "weibull") & (pl.col("status") == "ok")
    return _with_further_finding(fits, of_units & has_trend & bool(renewed), _OF_WHOLE_UNITS)


def _is_of_failures(fleet: FleetData) -> pl.Expr:
    """The rows whose times end at the journal's failures."""
    variables = ["between_failures", "part_life"] if fleet.settings.repairable else ["life"]
    return pl.col("variable").is_in(variables)


def _with_bursts(
    fleet: FleetData, fits: pl.DataFrame, in_bursts: dict[str, list[str]]
) -> pl.DataFrame:
    """Say so beside the fits to the journal's failures, where many of those came in bursts."""
    is_fitted = _is_of_failures(fleet) & (pl.col("status") == "ok") & pl.col("applicable")
    for grouping, names in in_bursts.items():
        if names:
            is_own = (pl.col("group_by") == grouping) & pl.col("group_value").is_in(names)
            if grouping == "fleet":  # whose lives the competing modes share
                is_own |= pl.col("group_by") == GROUPING
            fits = _with_further_finding(fits, is_fitted & is_own, IN_BURSTS)
    return fits


def _tests_with_bursts(
    fleet: FleetData, tests: pl.DataFrame, in_bursts: dict[str, list[str]]
) -> pl.DataFrame:
    """The same beside the log-rank test of a grouping, if any of its groups has bursts."""
    if not (groupings := [grouping for grouping, names in in_bursts.items() if names]):
        return tests
    is_tested = _is_of_failures(fleet) & pl.col("p_value").is_not_null()
    return _with_further_finding(
        tests, is_tested & pl.col("group_by").is_in(groupings), _BURSTS_MAY_DIFFER
    )


def _grouping(fleet: FleetData, name: str) -> Grouping | None:
    return next((grouping for grouping in study_groupings(fleet) if grouping.name == name), None)


def _sample(fleet: FleetData, name: str, variable: Variable) -> pl.DataFrame:
    if variable == "part_life":
        return part_sample(fleet)
    grouping = _grouping(fleet, name)
    if grouping and variable == "between_failures":
        untimed = pl.Series(grouping.values).filter(lacks_times(fleet, grouping)).to_list()
        sample = lives.between_failures(fleet, grouping)
        return sample.filter(~pl.col("group_value").is_in(untimed)) if untimed else sample
    if grouping and variable == "repair":
        return lives.repair_times(fleet, grouping)
    given = lives.given_lives(fleet, name)
    whole_lives = [] if given is None else [given]
    if grouping and not fleet.settings.repairable:
        whole_lives.append(lives.unit_lives(fleet, grouping))
    return stack(whole_lives)
