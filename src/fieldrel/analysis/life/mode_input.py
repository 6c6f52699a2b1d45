"""Reading each mode's lives from a frame, and telling a column of modes from one of groups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.life.input import (
    GroupedLives,
    check_columns,
    column_of,
    read_lives,
    read_records,
    refuse,
)
from fieldrel.arrays import Mask
from fieldrel.errors import InputError, Problem, Setting
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.names import name_key
from fieldrel.stats.life.sample import Censoring, LifeSample

GROUPING = "failure_mode"
UNNAMED = "unknown"

_MOST_MODES = 50
_YES = [name_key(word) for word in ("true", "1", "1.0", "yes", "y", "x", "+", "так", "да")]
_NO = [name_key(word) for word in ("false", "0", "0.0", "no", "n", "-", "ні", "нет", "")]
_NOTHING_FAILED = {
    *_NO,
    *map(name_key, (UNNAMED, "none", "n/a", "na", "censored", "suspended", "running", "немає")),
}
_TOPICS_OF_MODES = {"mode", "cause", "failure", "component"}


def read_groups(
    data: Any, by: str | None, modes: Sequence[str], header: str | None = None
) -> GroupedLives:
    """Read lives by group or by mode. `header` is the user's name for the column `by`."""
    if by is not None and modes:
        raise InputError(Problem("Give ", Setting("by"), " or ", Setting("modes"), ", not both."))
    lives = read_modes(data, modes) if modes else read_lives(data, by)
    if by is not None and is_grouped_by_mode(lives, name := header or by):
        raise InputError(
            Problem(
                f'The survivors have no "{name}" of their own, so each group would be fitted '
                "without them, and its life come out far too short. To fit competing modes, use ",
                Setting("modes", name),
                ".",
            )
        )
    return lives


def read_modes(data: Any, columns: Sequence[str]) -> GroupedLives:
    """Return a group for each mode, in which every other life is a suspension.

    One column names each failure's mode; several say yes or no, one for each mode. A failure of
    another mode that is known only to an interval is suspended at the interval's start.
    """
    check_columns(data, *columns)
    records = read_records(data)
    records.sample()  # so that an error names the row that the user has
    time, censoring = records.time, np.broadcast_to(records.censoring, len(data))
    failed = (censoring != Censoring.RIGHT) & (records.count > 0)
    named = (
        _by_name(data, columns[0], failed)
        if len(columns) == 1
        else _by_marks(data, columns, failed)
    )
    if (unnamed := failed & ~np.any([np.zeros_like(failed), *named.values()], axis=0)).any():
        named[UNNAMED] = named.pop(UNNAMED, unnamed) | unnamed
    if not named:
        raise InputError("No life ended in a failure, so there are no modes to fit.")

    is_own = np.concatenate(list(named.values()))
    last_working = np.where(censoring == Censoring.LEFT, records.entry, time)

    def for_each_mode(column: Any) -> Any:
        return np.tile(np.broadcast_to(column, len(data)), len(named))

    of_modes = replace(
        records,
        time=np.where(is_own, for_each_mode(time), for_each_mode(last_working)),
        censoring=np.where(is_own, for_each_mode(censoring), Censoring.RIGHT),
        time_upper=np.where(is_own, for_each_mode(records.time_upper), np.nan),
        count=for_each_mode(records.count),
        entry=for_each_mode(records.entry),
    )
    sample = of_modes.sample(np.arange(len(named)).repeat(len(data)))
    return GroupedLives(sample, GROUPING, pl.Series(list(named), dtype=pl.String))


def _texts(data: Any, column: str) -> tuple[pl.Series, pl.Series]:
    """A column's cells as text, and as keys that are equal for spellings of one name."""
    text = column_of(data, column).cast(pl.String).fill_null("").str.strip_chars()
    distinct = text.unique()
    return text, text.replace_strict(distinct, list(map(name_key, distinct)))


def _by_name(data: Any, column: str, failed: Mask) -> dict[str, Mask]:
    text, keys = _texts(data, column)
    spelled = pl.select(text=text, key=keys).filter(pl.Series(failed), pl.col("key") != "")
    modes = spelled.group_by("key").agg(pl.col("text").mode().min()).sort("text")
    if modes.height > _MOST_MODES:
        raise InputError(
            f'Column "{column}" names {modes.height:,} modes. Join them into {_MOST_MODES} at most.'
        )
    return {name: failed & (keys == key).to_numpy() for key, name in modes.iter_rows()}


def _by_marks(data: Any, columns: Sequence[str], failed: Mask) -> dict[str, Mask]:
    modes = {}
    for column in columns:
        text, keys = _texts(data, column)
        remedy = (
            "is neither yes nor no. Give one column of names, or one of yes and no for each mode."
        )
        refuse(text, ~keys.is_in([*_YES, *_NO]), column, remedy)
        is_marked = keys.is_in(_YES)
        remedy = "marks a life that did not fail. Correct it or its status."
        refuse(text, is_marked & pl.Series(~failed), column, remedy)
        modes[column] = is_marked.to_numpy()
    return {name: rows for name, rows in modes.items() if rows.any()}


def names_no_failure(modes: pl.Series) -> pl.Series:
    """Mark the cells that are blank, or hold a word such as "none"."""
    keys = _texts(modes.to_frame(), modes.name)[1]
    return keys.is_in(_NOTHING_FAILED - {UNNAMED})


def has_survivors_apart(sample: LifeSample) -> bool:
    """Whether some groups have failures alone, and all the survivors are in groups with none."""
    has_failures, has_survivors = sample.failures > 0, sample.units > sample.failures
    return bool(
        has_failures.any() and has_survivors.any() and not any(has_failures & has_survivors)
    )


def is_grouped_by_mode(lives: GroupedLives, column: str) -> bool:
    """Whether the column tells how a life ended, so that its groups lack their survivors."""
    sample = lives.sample
    survivors = sample.units - sample.failures
    is_blank = np.array([name_key(value) in _NOTHING_FAILED for value in lives.group_values])
    apart = survivors[is_blank & (sample.failures == 0)].sum()
    if sample.failures.any() and apart > survivors.sum() / 2 and not _is_yes_or_no(lives):
        return True
    return has_survivors_apart(sample) and bool(topics(column) & _TOPICS_OF_MODES)


def _is_yes_or_no(lives: GroupedLives) -> bool:
    """Such groups, or those numbered from 0, may well have one with no failures."""
    has_survivors = (lives.sample.units > lives.sample.failures)[lives.sample.failures > 0]
    return bool(has_survivors.any()) and any(name_key(v) in _YES for v in lives.group_values)
