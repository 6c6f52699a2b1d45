"""Whether the journals cover the window: empty files, silences, and a window that overshoots."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np
import polars as pl

from fieldrel.ledger.daily_hours import DailyHours
from fieldrel.ledger.journals import Journal, in_succession, joined
from fieldrel.ledger.load import Part
from fieldrel.ledger.occurrences import Occurrence
from fieldrel.ledger.silence import RISK, Gap, has_long_gap, implausible_gaps, is_implausibly_quiet
from fieldrel.ledger.window import DAY_US
from fieldrel.storage import database
from fieldrel.storage.database import Connection
from fieldrel.study.settings import Settings

_JOURNALS = ("events", "states")
# A file or a group of units with fewer days of failures has no pace of its own.
_FEWEST_FAILURE_DAYS = 5
_MOST_GROUPS = 50
_NOT_GROUPS = ("unit", "parent", "hours_basis", "source_file", "source_sheet")
# Records may stop this long before the units do: a month where hours are logged, and otherwise
# a year or half of the hours.
_LOGGED_SLACK_DAYS, _CALENDAR_SLACK_DAYS = 35, 365


def empty_files(parts: list[Part], settings: Settings) -> Iterator[Occurrence]:
    """Sheets with a header and no rows. A journal of maintenance may well be empty."""
    filled = {(p.parsed.file.name, p.reading.sheet) for p in parts if p.reading.rows_read}
    for part in parts:
        file, sheet, table = part.parsed.file, part.reading.sheet, part.reading.table
        source = settings.source[file.source]
        if (file.name, sheet) in filled or not source.may_list_failures:
            continue
        found = Occurrence("empty_file", None, None, file.source, table, file.name, sheet)
        found = replace(found, content=f"{file.name}/{sheet}")
        if table not in _JOURNALS:
            yield found
        elif not source.complete_until:
            last_day = settings.as_of and settings.as_of - timedelta(1)
            answers = [f"complete_until = {last_day}"] if last_day else []
            yield replace(found, code="empty_journal", answers=answers)


@dataclass(frozen=True)
class Coverage:
    """The checks of a dated ledger. `units` is its table of units, with their attributes."""

    connection: Connection
    settings: Settings
    clock: DailyHours
    parts: list[Part]
    units: pl.DataFrame

    def occurrences(self) -> list[Occurrence]:
        whole = [*self._stated_ends(), *self._silent_journals(vouched=False)]
        found = [*whole, *self._silent_groups(whole, vouched=False), *self._empty_window()]
        if not any(each.code in ("late_journal", "empty_journal") for each in found):
            found += self._window_past_records(has_gap=bool(whole))
        return [*found, *self._vouched_silences(found)]

    def _vouched_silences(self, asked: list[Occurrence]) -> Iterator[Occurrence]:
        """Those that would be asked about but for `complete_until`. The reader is still told."""
        if any(map(self._is_vouched, self._journals)):
            whole = list(self._silent_journals(vouched=True))
            for each in [*whole, *self._silent_groups(whole, vouched=True)]:
                if not _is_explained(each, asked):
                    yield replace(each, code="vouched_silence", answers=[])

    def _stated_ends(self) -> Iterator[Occurrence]:
        """Sources whose `complete_until` falls short of the window."""
        for index in sorted({p.parsed.file.source for p in self._event_parts.values()}):
            until = self.settings.source[index].complete_until
            if until and (day := (until - self.clock.date(0)).days + 1) < self.clock.length:
                yield self._silence("late_journal", index, day, self.clock.length)

    def _silent_journals(self, *, vouched: bool) -> Iterator[Occurrence]:
        """The gaps of each source and, since sparse ones may show more together, of them all."""
        journals = [each for each in self._journals if self._is_vouched(each) == vouched]
        if len(journals) > 1:
            journals.append(joined(journals))
        found: list[Occurrence] = []
        for journal in journals:
            is_alone = len(self._journals) == 1
            for gap in self._gaps(journal, RISK / len(journals), of_fleet=is_alone):
                code, source = "late_journal" if gap.is_at_end else "long_gap", journal.sources[-1]
                silence = self._silence(code, source, gap.from_day, gap.until_day)
                if gap.is_at_end:
                    last_day = journal.event_days[journal.event_days < self.clock.length][-1]
                    silence = self._silence(code, source, int(last_day) + 1, gap.until_day)
                else:
                    silence = replace(silence, hours_ratio=gap.hours_ratio)
                if journal is not journals[-1] or not _is_explained(silence, found):
                    found.append(silence)
        yield from found

    def _silent_groups(self, known: list[Occurrence], *, vouched: bool) -> Iterator[Occurrence]:
        """The gaps of files kept side by side, and of the groups in each column of the register."""
        runs = [run for runs in self._runs_by_source.values() if len(runs) > 1 for run in runs]
        listed = [group for groups in self._register_groups.values() for group in groups]
        asked = [each for each in [*runs, *listed] if self._is_vouched(each) == vouched]
        paced = [each for each in asked if len(each.failure_days) >= _FEWEST_FAILURE_DAYS]
        risk = RISK / max(len({*paced, *listed}), 1)
        gaps = [
            (group, gap.from_day, gap.until_day, gap.hours_ratio)
            for group in paced
            for gap in self._gaps(group, risk)
        ]
        ends = [(group, day, self.clock.length, None) for group, day in self._quiet_ends(risk)]
        found: list[Occurrence] = []
        for group, from_day, until_day, hours_ratio in [*gaps, *ends]:
            names = [self._names[number] for number in sorted(group.unit_numbers)]
            silence = replace(
                self._silence("silent_group", group.sources[-1], from_day, until_day, group.name),
                hours_ratio=hours_ratio,
                units=None if group in runs else names,
            )
            if group in asked and not _is_explained(silence, [*known, *found]):
                found.append(silence)
        yield from found

    def _quiet_ends(self, risk: float) -> Iterator[tuple[Journal, int]]:
        """Groups that have had no event since some day, although the others fail so often.

        Groups that fell silent by the same day are weighed together. A type may well be so good.
        """
        length = self.clock.length
        for groups in (each for column, each in self._register_groups.items() if column != "type"):
            hours = np.array([self.clock.of(group.unit_numbers) for group in groups])
            since = np.array(
                [g.event_days[g.event_days < length].max(initial=-1) + 1 for g in groups]
            )
            failure_days = joined(groups).failure_days
            is_quiet = np.zeros(len(groups), dtype=bool)
            for day in np.unique(since):
                silent, later = since <= day, hours[:, day:].sum(axis=1)
                days = int(((failure_days >= day) & (failure_days < length)).sum())
                if is_implausibly_quiet(later[silent].sum(), later[~silent].sum(), days, risk):
                    is_quiet |= silent & (later > 0)
            yield from ((groups[n], int(since[n])) for n in np.flatnonzero(is_quiet))

    def _empty_window(self) -> Iterator[Occurrence]:
        """Journals that have rows, but none inside the window."""
        days = self._events["day"]
        if ((days >= 0) & (days < self.clock.length)).any():
            return
        parts = [part for part in self._event_parts.values() if part.reading.rows_read]
        for index in sorted({part.parsed.file.source for part in parts}):
            if not self.settings.source[index].complete_until:
                yield self._silence("empty_journal", index, 0, self.clock.length)

    def _window_past_records(self, *, has_gap: bool) -> Iterator[Occurrence]:
        """Service long before the first record or after the last, however few the failures are."""
        sources = sorted({p.parsed.file.source for p in self.parts if p.reading.table in _JOURNALS})
        [(first_us, last_us, longest_us, from_us, until_us)] = self.connection.execute("""
            SELECT min(start_us), max(greatest(start_us, period_end_us - 1, end_us - 1)),
                   (SELECT max(whole_us) FROM window_periods),
                   (SELECT min(from_us) FROM service), (SELECT max(until_us) FROM service)
            FROM all_records
            WHERE start_us - getvariable('until_us') < 60 * day_us()
              AND getvariable('from_us') - start_us < 365 * day_us()
        """).fetchall()
        is_vouched = any(self.settings.source[index].complete_until for index in sources)
        if first_us is None or from_us is None or is_vouched:
            return
        first, last, begins, ends = map(
            int, self.clock.days([first_us, last_us, from_us, until_us - 1])
        )
        source = sources[-1]

        def is_most(days: slice) -> bool:
            if len(range(self.clock.length)[days]) <= _CALENDAR_SLACK_DAYS:
                return False
            hours = self.clock.of()
            return bool(2 * hours[days].sum() > hours.sum())

        if longest_us:
            is_late = ends - last > max(_LOGGED_SLACK_DAYS, longest_us // DAY_US)
        else:
            is_late = is_most(slice(max(last + 1, 0), ends + 1))
        if is_late:
            yield self._silence("window_past_records", source, last + 1, self.clock.length)
        is_early = self.settings.repairable and is_most(slice(begins, max(first, 0)))
        if is_early and not (longest_us or has_gap):
            yield self._silence("window_past_records", source, 0, first)

    def _silence(
        self, code: str, source: int, from_day: int, until_day: int, name: str | None = None
    ) -> Occurrence:
        """A confirmation covers these days only, so a silence that grows is asked about again."""
        days = f"{self.clock.date(from_day)} – {self.clock.date(until_day - 1)}"
        answers = [f"complete_until = {self.clock.date(self.clock.length - 1)}"]
        if not name and from_day > 0 and until_day == self.clock.length:
            answers.append(f"as_of = {self.clock.date(from_day)}")
        if not name and from_day == 0 and until_day < self.clock.length:
            answers.append(f"start = {self.clock.date(until_day)}")
        files = ", ".join(self.settings.source[source].names)
        return Occurrence(
            code,
            ": ".join(filter(None, (name or files, days))),
            name,
            source,
            "events",
            answers=answers,
            content=days,
            from_us=self.clock.midnight_us(from_day),
            until_us=self.clock.midnight_us(until_day),
        )

    def _gaps(self, journal: Journal, risk: float, *, of_fleet: bool = False) -> list[Gap]:
        """A part of the fleet is judged on its own hours, unless failing is what ends them."""
        if not has_long_gap(journal.event_days, self.clock.length):
            return []
        is_repaired = self.settings.repairable
        hours = self.clock.of(journal.unit_numbers if is_repaired and not of_fleet else None)
        days = journal.event_days, journal.failure_days
        return implausible_gaps(*days, hours, risk, may_age=not is_repaired)

    def _is_vouched(self, journal: Journal) -> bool:
        return any(self.settings.source[index].complete_until for index in journal.sources)

    @cached_property
    def _event_parts(self) -> dict[int, Part]:
        """The journals' sheets. One that also logs hours shows by those when it was kept."""
        places = [(part.parsed.file.name, part.reading.sheet) for part in self.parts]
        logs = {at for at, p in zip(places, self.parts, strict=True) if p.reading.table == "usage"}
        return {
            part_id: part
            for part_id, part in enumerate(self.parts)
            if part.reading.table in _JOURNALS and places[part_id] not in logs
        }

    @cached_property
    def _events(self) -> pl.DataFrame:
        """The dated events of the sheets that hold failures, inside the window or not.

        A maintenance log that is up to date says nothing of the journal of failures.
        """
        events = database.fetch(
            self.connection,
            """
            SELECT part_of(row_id)::INTEGER AS part_id, unit_no, start_us,
                   kind = 'failure' AS is_failure
            FROM all_records
            ANTI JOIN (FROM unused_rows WHERE cause != 'outside_window') USING (row_id)
            WHERE (kind NOT IN ('usage', 'reading', 'end') OR form = 'state')
              AND start_us IS NOT NULL
            """,
        ).filter(pl.col("part_id").is_in(list(self._event_parts)))
        if events["is_failure"].any():
            with_failures = events["part_id"].filter(events["is_failure"]).unique()
            events = events.filter(pl.col("part_id").is_in(with_failures.implode()))
        return events.with_columns(day=self.clock.days(events["start_us"].to_numpy())).drop(
            "start_us"
        )

    @cached_property
    def _runs_by_source(self) -> dict[int, list[Journal]]:
        sheets: dict[int, list[Journal]] = {}
        for (part_id,), events in self._events.group_by("part_id"):
            file, sheet = self.parts[part_id].parsed.file, self.parts[part_id].reading.sheet
            name = ", ".join(filter(None, (file.name, sheet)))
            sheets.setdefault(file.source, []).append(_journal(name, (file.source,), events))
        return {source: in_succession(sheets[source]) for source in sorted(sheets)}

    @cached_property
    def _journals(self) -> list[Journal]:
        """Each source, or each run of sources that take over from one another."""
        return in_succession(map(joined, self._runs_by_source.values()))

    @cached_property
    def _register_groups(self) -> dict[str, list[Journal]]:
        """By column of the register: the events of each site, type or other group of units."""
        if not self._journals:
            return {}
        number_of = {name: number for number, name in self._names.items()}
        columns = self.units.select(pl.selectors.string()).columns
        groups: dict[str, list[Journal]] = {}
        for column in (name for name in columns if name not in _NOT_GROUPS):
            if not 2 <= self.units[column].n_unique() <= min(_MOST_GROUPS, self.units.height / 2):
                continue
            listed = self.units.select(value=pl.selectors.by_name(column), unit="unit")
            for (value,), units in (
                listed.drop_nulls().sort("value").group_by("value", maintain_order=True)
            ):
                numbers = [number_of[name] for name in units["unit"] if name in number_of]
                events = self._events.filter(pl.col("unit_no").is_in(numbers))
                own = {self.parts[n].parsed.file.source for n in events["part_id"].unique()}
                sources = tuple(sorted(own or self._runs_by_source))
                group = _journal(f"{column} = {value}", sources, events)
                groups.setdefault(column, []).append(
                    replace(group, unit_numbers=frozenset(numbers))
                )
        return groups

    @cached_property
    def _names(self) -> dict[int, str]:
        return dict(self.connection.execute("SELECT unit_no, unit FROM names").fetchall())


def _journal(name: str, sources: tuple[int, ...], events: pl.DataFrame) -> Journal:
    days = events["day"].unique().sort()
    failure_days = events["day"].filter(events["is_failure"]).unique().sort()
    units = frozenset(events["unit_no"].unique())
    return Journal(name, sources, days.to_numpy(), failure_days.to_numpy(), units)


def _is_explained(silence: Occurrence, others: list[Occurrence]) -> bool:
    """Whether most of a silence lies in others that have been found, of the same or more units."""
    first, until = silence.from_us or 0, silence.until_us or 0
    return any(
        2 * (min(until, other.until_us or 0) - max(first, other.from_us or 0)) > until - first
        for other in others
        if other.units is None or set(silence.units or ()) <= set(other.units)
    )
