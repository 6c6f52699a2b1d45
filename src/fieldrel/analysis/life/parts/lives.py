"""The lives of one component's parts, each from its renewal, on its unit's operating clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.analysis.fleet.data import FleetData, unit_number
from fieldrel.analysis.fleet.groups import carriers
from fieldrel.analysis.life.parts.events import (
    PLACE,
    part_events,
    place_of,
    renewing_kinds,
    without_repeats,
)
from fieldrel.messages import Message, say
from fieldrel.study.component import Component

_ANY_PLACE = pl.lit("")


@dataclass(frozen=True)
class Obstacle:
    """Why the journal does not give a component's lives."""

    status: str
    reason: Message


@dataclass(frozen=True)
class PartLives:
    """A component's parts. `is_failure` picks the failures that count; by default, all its own."""

    fleet: FleetData
    component: Component
    is_failure: pl.Expr | None = None

    @cached_property
    def obstacle(self) -> Obstacle | None:
        events, quantity = self._events, self.component.quantity
        if events["has_period"].any() or (events["count"] > 1).any():
            return Obstacle(
                "no_times",
                say("Some of its rows are totals or counts, so the ages of its parts are unknown."),
            )
        own = events.drop_nulls("component")
        if quantity > 1 and (blank := own["place"].null_count()):
            return Obstacle(
                "no_positions",
                say(
                    "A unit has {quantity:exact} of it, so lives need each row's `position`. "
                    "Rows that have none: {blank:exact}.",
                    quantity=quantity,
                    blank=blank,
                ),
            )
        named = pl.concat([own.select(PLACE), self._earlier.select(PLACE)]).drop_nulls().unique()
        if (most := named["unit_no"].unique_counts().to_numpy().max(initial=0)) > quantity:
            return Obstacle(
                "no_positions",
                say(
                    "One unit has it in {most:exact} positions, but its `quantity` is "
                    "{quantity:exact}. Correct the one or the other.",
                    most=int(most),
                    quantity=quantity,
                ),
            )
        return None

    @cached_property
    def spells(self) -> pl.DataFrame:
        """A row for each time that a part, or `count` alike ones, was watched, given no obstacle.

        `born`, `watched_from` and `clock` are the unit's hours in the window when the part was new
        (null if unknown), when watching began and when it ended. `kind` is what ended it, or null.
        """
        stretches = self.fleet.stretches.select("unit_no", "stretch", "from_hours", "age_hours")
        events = without_repeats(self._placed(self._events))
        closings = self._places(events).join(
            self.fleet.stretches.select("unit_no", "stretch", clock="until_hours"), "unit_no"
        )
        columns = [*PLACE, "stretch", "clock", "kind", "failed", "month_no"]
        rows = (
            pl.concat([events.select(*columns, count=1), closings], how="diagonal_relaxed")
            .sort(*PLACE, "stretch", maintain_order=True)
            .join(stretches, ["unit_no", "stretch"], "left", maintain_order="left")
            .join(self._ages_at_start(), PLACE, "left", maintain_order="left")
        )
        follows = pl.all_horizontal(
            pl.col(key) == pl.col(key).shift() for key in (*PLACE, "stretch")
        )
        was_renewed = pl.col("kind").shift().is_in(renewing_kinds(self.component))
        is_first = pl.col("stretch") == 1
        return rows.select(
            *columns,
            "count",
            "age_hours",
            watched_from=pl.when(follows).then(pl.col("clock").shift()).otherwise("from_hours"),
            born=pl.when(follows)
            .then(pl.when(was_renewed).then(pl.col("clock").shift()))
            .when(is_first & pl.col("has_earlier"))
            .then(-pl.col("hours_before"))
            .when(is_first & (pl.col("age_hours") == 0))
            .then(0.0),
        ).with_columns(pl.col("failed").fill_null(False))

    def lives(self, month_no: int | None = None) -> pl.DataFrame:
        """The lives of known age, to a month's end or the window's, with the `life` columns.

        `replaced` marks the suspensions at which the part was taken out.
        """
        spells = self.spells.drop_nulls("born")
        if month_no is not None:
            run = pl.Series(self.fleet.hours[:, : month_no + 1].sum(axis=1))
            is_past = (pl.col("month_no") <= month_no).fill_null(False)
            seen = pl.min_horizontal("clock", pl.lit(run).gather(pl.col("unit_no")))
            spells = spells.with_columns(
                clock=pl.when(is_past).then("clock").otherwise(seen),
                failed=pl.col("failed") & is_past,
            )
        failed = pl.col("failed")
        return spells.select(
            "unit_no",
            "count",
            time=(pl.col("clock") - pl.col("born")).round(6),
            entry=(pl.col("watched_from") - pl.col("born")).round(6),
            status=pl.when(failed).then(pl.lit("failed")).otherwise(pl.lit("censored")),
            replaced=pl.col("kind").is_not_null() & ~failed,
        ).filter(
            # A failure at the very moment of entry has no time at risk to weigh it against.
            (pl.col("time") > pl.col("entry"))
            | (pl.col("status") == "failed") & (pl.col("entry") == 0)
        )

    @cached_property
    def _events(self) -> pl.DataFrame:
        own = pl.col("component").is_not_null()
        return part_events(
            self.fleet, self.component, own if self.is_failure is None else self.is_failure
        )

    @cached_property
    def _earlier(self) -> pl.DataFrame:
        kinds = ["failure", *renewing_kinds(self.component)]
        rows = (
            self.fleet.staging.scan("earlier_events")
            .with_columns(pl.col("component", "kind").cast(pl.String))
            .filter(pl.col("kind").is_in(kinds), component=self.component.name)
            .with_columns(unit_no=unit_number(self.fleet.units))
            .collect()
        )
        return rows.with_columns(place=place_of(rows))

    def _placed(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A single piece needs no position. A failure that names no component takes the first."""
        if self.component.quantity == 1:
            return rows.with_columns(place=_ANY_PLACE)
        own = pl.when(pl.col("component").is_not_null()).then("place")
        return rows.with_columns(place=pl.coalesce(own, own.min().over("unit_no"), pl.lit("?")))

    def _ages_at_start(self) -> pl.DataFrame:
        """The hours that each place's part had run when the window began, where a row tells."""
        rows = self._earlier
        if self.component.quantity == 1:
            rows = rows.with_columns(place=_ANY_PLACE)
        # An earlier row with no position may have been about any of the unit's parts.
        unplaced_us = pl.col("start_us").filter(pl.col("place").is_null()).max().over("unit_no")
        is_known = pl.col("kind").is_in(renewing_kinds(self.component)) & (
            pl.col("start_us") > unplaced_us
        ).fill_null(True)
        return (
            rows.with_columns(hours_before=pl.when(is_known).then("hours_before"))
            .drop_nulls("place")
            .sort("start_us", "hours_before")
            .unique(PLACE, keep="last")
            .select(*PLACE, "hours_before", has_earlier=True)
        )

    def _places(self, events: pl.DataFrame) -> pl.DataFrame:
        """Each position that a row names, and for each unit the `count` of those that none does."""
        named = pl.concat([events.select(PLACE), self._ages_at_start().select(PLACE)]).unique()
        taken = np.bincount(named["unit_no"], minlength=self.fleet.units.height)
        # A unit in which the component failed carries it, whatever the settings say.
        left = (
            self.component.quantity * (carriers(self.fleet, self.component.name) | (taken > 0))
            - taken
        )
        unnamed = pl.select(
            unit_no=pl.int_range(len(left), dtype=pl.Int32), place=_ANY_PLACE, count=pl.Series(left)
        )
        return pl.concat(
            [named.with_columns(count=1), unnamed.filter(pl.col("count") > 0)],
            how="vertical_relaxed",
        )
