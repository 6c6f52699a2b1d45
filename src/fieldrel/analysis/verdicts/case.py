"""One requirement set against the books: whose failures count, and what the rule makes of them."""

from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from fieldrel.analysis.books import Books, month_number, unit_number
from fieldrel.analysis.fleet_clock import fleet_hours
from fieldrel.analysis.groups import Grouping, component_names, select
from fieldrel.analysis.tally import tally
from fieldrel.analysis.verdicts import rules
from fieldrel.analysis.verdicts.evidence import counted_evidence, with_more_failures
from fieldrel.analysis.verdicts.life_evidence import (
    life_evidence,
    life_table,
    rests_on_lives,
    uses_life_tables,
)
from fieldrel.analysis.verdicts.plans import AgreedPlan
from fieldrel.analysis.verdicts.rules import Ruling
from fieldrel.errors import InputError
from fieldrel.names import name_key
from fieldrel.stats.rates import Floats
from fieldrel.study.requirement import PLANNED_RULES, Requirement


@dataclass(frozen=True)
class Hearing:
    """The rulings on the failures that surely belong, and with those that might."""

    attributed: Ruling
    with_unattributed: Ruling

    @cached_property
    def verdicts(self) -> list[str]:
        return list(rules.joined(self.attributed, self.with_unattributed).tolist())


@dataclass(frozen=True)
class Case:
    books: Books
    requirement: Requirement

    def check(self) -> None:
        """Raise if the requirement cannot be judged on these books."""
        if self.on_lives and self.requirement.rule not in ("bound", "point"):
            raise InputError(
                f'rule: lives cannot be judged by "{self.requirement.rule}". Use "bound".'
            )
        if self.groupings[0] is None:
            life_table(self.books, self.requirement)
        if self.agreed:
            _ = self.agreed.plan

    @cached_property
    def on_lives(self) -> bool:
        return rests_on_lives(self.books, self.requirement)

    @cached_property
    def groupings(self) -> tuple[Grouping, Grouping] | tuple[None, None]:
        """Without and with unattributed failures; None where life tables are the evidence."""
        if self.on_lives and uses_life_tables(self.books):
            return None, None
        found = select(self.books, self.requirement.group, self.requirement.origin)
        is_strict = self.requirement.unknown == "include"
        return found.attributed, found.with_unattributed if is_strict else found.attributed

    @cached_property
    def agreed(self) -> AgreedPlan | None:
        requirement, usual_risk = self.requirement, 1 - self.books.settings.confidence
        if requirement.rule not in PLANNED_RULES:
            return None
        return AgreedPlan(requirement.rule, requirement.limit, requirement, usual_risk)

    @cached_property
    def hearing(self) -> Hearing:
        return self._hear(self._doubtful.clear())

    @cached_property
    def doubtful_failures(self) -> Floats:
        """To date: rejected rows that may be failures, and failures in unobserved time."""
        if widest := self.groupings[1]:
            return self._to_date(widest.assign(self._doubtful))
        rejected = self.books.staging.read("rejected").filter(input_table="life")
        return np.full(len(self.books.months), float(rejected.height))

    @cached_property
    def hearing_with_doubtful(self) -> Hearing | None:
        """None where counting them is not enough, since their length or age would matter."""
        if self.on_lives or self.requirement.indicator not in ("mtbf", "reliability"):
            return None
        return self._hear(self._doubtful) if self.doubtful_failures.any() else self.hearing

    def failure_hours(self, grouping: Grouping, extra: pl.DataFrame | None = None) -> Floats:
        """The group's operating hours at each of its failures, in order."""
        tables = [self.books.failures, *([] if extra is None else [extra])]
        moments_us = np.concatenate([grouping.assign(rows)["from_us"] for rows in tables])
        return fleet_hours(self.books, grouping.members.toarray()[0] > 0, np.sort(moments_us))

    def _hear(self, extra: pl.DataFrame) -> Hearing:
        narrow, wide = self.groupings
        attributed = self._rule(narrow, extra)
        if narrow and wide and self._count(wide, extra) > self._count(narrow, extra):
            return Hearing(attributed, self._rule(wide, extra))
        return Hearing(attributed, attributed)

    def _count(self, grouping: Grouping, extra: pl.DataFrame) -> int:
        tables = (self.books.failures, self.books.downtime, extra)
        return sum(grouping.assign(rows).height for rows in tables)

    def _rule(self, grouping: Grouping | None, extra: pl.DataFrame) -> Ruling:
        books, requirement = self.books, self.requirement
        if self.on_lives or not grouping:
            return rules.by_bounds(requirement, life_evidence(books, requirement, grouping))
        sums = tally(books, grouping, to_date=True)
        sums = with_more_failures(sums, self._to_date(grouping.assign(extra)))
        tail = 1 - books.settings.confidence
        evidence = counted_evidence(requirement, sums, tail, books.has_repair_times)
        if self.agreed:
            return rules.by_plan(self.agreed.plan, evidence, self.failure_hours(grouping, extra))
        return rules.by_bounds(requirement, evidence)

    def _to_date(self, rows: pl.DataFrame) -> Floats:
        counts = np.bincount(rows["month_no"].to_numpy(), minlength=len(self.books.months))
        return counts.cumsum().astype(float)

    @cached_property
    def _doubtful(self) -> pl.DataFrame:
        """One whose date cannot be read is put at the very start, where it does most harm."""
        books, columns = self.books, ("unit", "start", "origin", "component")
        zone = books.settings.timezone
        from_us, until_us = books.window.limits_us(ZoneInfo(zone))
        unobserved = books.staging.read("outages").filter(
            ~pl.col("counted"), pl.col("month").is_not_null(), kind="failure"
        )
        rejected = books.staging.read("rejected").filter("may_be_failure")
        in_zone = pl.col("start").dt.convert_time_zone(zone)
        rows = pl.concat(
            each.select(columns).with_columns(in_zone) for each in (unobserved, rejected)
        )
        spelled = {name_key(name): name for name in component_names(books)}
        named = rows["component"].drop_nulls().unique()
        return rows.select(
            month_number("start", books.window).fill_null(0).alias("month_no"),
            unit_no=unit_number(books.units),
            from_us=pl.col("start").dt.epoch("us").fill_null(from_us),
            origin=pl.col("origin").fill_null("unknown"),
            component=pl.col("component").replace({n: spelled.get(name_key(n), n) for n in named}),
        ).filter(pl.col("from_us").is_between(from_us, until_us, closed="left"))
