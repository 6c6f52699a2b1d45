"""Components as blocks that only some modes power: `blocks`, `mode_figures` and `mode_mix`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from fieldrel.analysis.columns import bounded, count_by, first_reason
from fieldrel.analysis.components.mode_use import ModeUse, mode_use
from fieldrel.analysis.fleet.data import FleetData
from fieldrel.analysis.fleet.groups import Grouping, by_component, component_names, whole_fleet
from fieldrel.analysis.fleet.totals import failure_clustering
from fieldrel.analysis.frames import frame_of, stack
from fieldrel.analysis.planning.maintenance.restoration import stage_of
from fieldrel.arrays import Floats
from fieldrel.planning.maintenance.restoration import search_times
from fieldrel.stats import operating_modes
from fieldrel.stats.intervals.mtbf import Bounds, ratio, robust_mtbf_bounds
from fieldrel.stats.intervals.overdispersion import Overdispersion
from fieldrel.study.component import Component
from fieldrel.study.planning.file import PlanningFile
from fieldrel.study.settings import Settings

_MILLION = 1e6
_MIX_SHARES = np.arange(21) / 20
_BLOCK_REASONS = {
    "no_modes": "The usage log names no modes, so its powered hours are not known.",
    "no_hours": "It was never powered.",
    "no_failures": "No failures: the rate has an upper bound only.",
}


@dataclass(frozen=True)
class _Basis:
    """The failure rate and restoration time of each block, from one kind of prediction."""

    name: str
    rates: Floats  # per powered hour
    restoration_hours: Floats

    def mtbf_columns(self, use_shares: Floats) -> dict[str, object]:
        return {"mtbf": operating_modes.mtbf(use_shares, self.rates)}


@dataclass(frozen=True)
class _Observed(_Basis):
    """The rates and restoration times that the records show, which also give bounds."""

    failures: Floats
    powered_hours: Floats
    dispersion_factors: tuple[float, float]
    tail: float

    def mtbf_columns(self, use_shares: Floats) -> dict[str, object]:
        bounds = operating_modes.observed_mtbf_bounds(
            use_shares, self.failures, self.powered_hours, self.dispersion_factors, self.tail
        )
        return bounded("mtbf", operating_modes.mtbf(use_shares, self.rates), bounds)


def mode_tables(fleet: FleetData) -> dict[str, pl.DataFrame]:
    """The three tables, which are empty unless a component declares modes, parts or a rate."""
    declared = fleet.settings.component
    has_blocks = any(c.modes or c.parts or c.predicted_per_million_hours for c in declared)
    if not (has_blocks and fleet.hours.any()):
        return {name: stack([]) for name in ("blocks", "mode_figures", "mode_mix")}
    blocks = by_component(fleet, component_names(fleet))
    use, failed = mode_use(fleet, blocks), blocks.assign(fleet.failures)
    counts = count_by(failed, "unit_no", blocks.members.shape)
    bases = [_observed(fleet, use, failed, counts), *_predicted(fleet.settings, blocks.values)]
    tables = {
        "blocks": _block_rows(fleet, blocks, use, counts),
        **_figure_tables(bases, use),
    }
    confidence = pl.repeat(fleet.settings.confidence, pl.len())
    return {name: rows.with_columns(confidence=confidence) for name, rows in tables.items()}


def predicted_tables(settings: PlanningFile, use: ModeUse) -> dict[str, pl.DataFrame]:
    """`mode_figures` and `mode_mix` from the predicted rates alone."""
    return _figure_tables(list(_predicted(settings, [c.name for c in settings.component])), use)


def _figure_tables(bases: list[_Basis], use: ModeUse) -> dict[str, pl.DataFrame]:
    return {
        "mode_figures": stack([_figure_rows(basis, use) for basis in bases]),
        "mode_mix": stack([rows for basis in bases for rows in _mix_rows(basis, use)]),
    }


def _observed(fleet: FleetData, use: ModeUse, failed: pl.DataFrame, counts: Floats) -> _Observed:
    failures, hours = counts.sum(axis=1), use.when_powered(use.hours).sum(axis=1)
    repair_hours, repairs = (
        np.bincount(failed["group_no"], weights, len(failures))
        for weights in (failed["repair_hours"].fill_null(0), failed["repair"] == "complete")
    )
    # As in the indicators, a block with no completed repair is taken at the fleet's MTTR.
    mttr = np.where(
        repairs > 0, ratio(repair_hours, repairs), ratio(repair_hours.sum(), repairs.sum())
    )
    upper, lower = Overdispersion(failure_clustering(fleet, whole_fleet(fleet))).factors
    factors, tail = (upper.item(), lower.item()), (1 - fleet.settings.confidence) / 2
    return _Observed(
        "observed",
        ratio(failures, hours),
        mttr,
        failures,
        hours,
        factors,
        tail,
    )


def _predicted(settings: Settings | PlanningFile, names: list[str]) -> Iterator[_Basis]:
    """Each basis on which every declared component has a rate. Other blocks have no part in it."""
    declared = settings.component
    places = [names.index(component.name) for component in declared]
    restoration_hours = np.full(len(names), np.nan)
    work = settings.restoration
    if work and None not in (work.check_minutes, work.fix_minutes):
        restoration_hours[places] = search_times(
            stage_of(settings, work),
            np.array([(c.elements or np.nan) * c.quantity for c in declared], dtype=float),
        )
    stated = _stated_rates(declared)
    for name, own in stated.items():
        rates = np.zeros(len(names))
        rates[places] = np.where(np.isnan(own), stated["predicted"], own) / _MILLION
        if np.isfinite(own).any() and np.isfinite(rates).all():
            yield _Basis(name, rates, restoration_hours)


def _stated_rates(components: list[Component]) -> dict[str, Floats]:
    """Failures per million powered hours, of all pieces together; NaN where none is stated."""
    of_a_piece = {
        "predicted": [c.predicted_per_million_hours or np.nan for c in components],
        "predicted_min": [
            sum(p.quantity * p.min_per_million_hours for p in c.parts) if c.parts else np.nan
            for c in components
        ],
        "predicted_max": [
            sum(p.quantity * p.max_per_million_hours for p in c.parts) if c.parts else np.nan
            for c in components
        ],
    }
    pieces = np.array([component.quantity for component in components], dtype=float)
    return {name: pieces * rates for name, rates in of_a_piece.items()}


def _block_rows(fleet: FleetData, blocks: Grouping, use: ModeUse, counts: Floats) -> pl.DataFrame:
    settings, unit_hours = fleet.settings, use.when_powered(use.hours)
    failures, hours = counts.sum(axis=1), unit_hours.sum(axis=1)
    tail = (1 - settings.confidence) / 2
    clustering = failure_clustering(fleet, blocks)
    upper, lower = operating_modes.against_powered_hours(clustering, counts, unit_hours).factors
    mtbf = robust_mtbf_bounds(hours, failures, upper[:, 0], lower[:, 0], tail)
    rate = ratio(_MILLION * np.where(failures > 0, failures, np.nan), hours)
    lacking = [np.isnan(hours), hours == 0, failures == 0]
    observed = {
        "component": pl.Series(blocks.values, dtype=pl.String),
        "status": np.select(lacking, ["no_modes", "no_hours", "no_failures"], "ok"),
        "use_share": use.use_shares(use.shares),
        "powered_hours": hours,
        "assumed_hours": use.when_powered(use.assumed_hours).sum(axis=1),
        "failures": failures.astype(int),
        **bounded("rate", rate, Bounds(_MILLION / mtbf.upper, _MILLION / mtbf.lower)),
    }
    declared = {
        "component": pl.Series([c.name for c in settings.component], dtype=pl.String),
        "modes": pl.Series(
            [", ".join(c.modes or []) or None for c in settings.component], dtype=pl.String
        ),
        **_stated_rates(settings.component),
    }
    least, most = (pl.coalesce(f"predicted_{end}", "predicted") for end in ("min", "max"))
    finding = first_reason(
        (pl.col("rate_lower") > most, "worse"),
        (pl.col("rate_upper") < least, "better"),
        (pl.col("rate_upper") >= least, "consistent"),
    )
    rows = frame_of(observed).join(frame_of(declared), "component", "left", maintain_order="left")
    return rows.with_columns(
        finding=finding, reason=pl.col("status").replace_strict(_BLOCK_REASONS, default=None)
    )


def _figure_rows(basis: _Basis, use: ModeUse) -> pl.DataFrame:
    shares = np.array([use.use_shares(use.shares, always_powered=on) for on in (False, True)])
    columns = {
        "basis": basis.name,
        "mode_aware": np.array([True, False]),
        **basis.mtbf_columns(shares),
        "restoration_hours": operating_modes.mean_restoration(
            shares, basis.rates, basis.restoration_hours
        ),
    }
    mtbf, restoration = pl.col("mtbf"), pl.col("restoration_hours")
    reason = first_reason(
        (mtbf.is_null(), "No failures, or a block's powered hours are zero or not known."),
        (
            restoration.is_null(),
            "No repair times, or no [restoration] and elements to predict from.",
        ),
    )
    return frame_of(columns).with_columns(availability=mtbf / (mtbf + restoration), reason=reason)


def _mix_rows(basis: _Basis, use: ModeUse) -> Iterator[pl.DataFrame]:
    """The figures as each mode's share goes from 0 to 1, with the others in their own ratio."""
    if len(use.modes) < 2:
        return
    for mode, share, alone in zip(use.modes, use.shares, np.eye(len(use.modes)), strict=True):
        others = use.shares * (1 - alone)
        mixes = np.outer(_MIX_SHARES, alone) + np.outer(1 - _MIX_SHARES, others / others.sum())
        labels = {"basis": basis.name, "mode": mode, "share": _MIX_SHARES, "observed_share": share}
        shares = use.use_shares(mixes)
        hours = operating_modes.mean_restoration(shares, basis.rates, basis.restoration_hours)
        rows = frame_of(labels | basis.mtbf_columns(shares) | {"restoration_hours": hours})
        restoration = pl.col("restoration_hours")
        yield rows.with_columns(unavailability=restoration / (pl.col("mtbf") + restoration))
