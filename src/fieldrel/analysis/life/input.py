"""Reading and checking the frame of lives that `fit_life` is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fieldrel.analysis.life.findings import Variable
from fieldrel.arrays import Floats, Ints
from fieldrel.errors import InputError, suggest
from fieldrel.ingest.columns.profile import ColumnProfile
from fieldrel.ingest.columns.words import FIRM, LIKELY, word_weight
from fieldrel.ingest.vocabulary.topics import topics
from fieldrel.stats.life.families import FAMILIES
from fieldrel.stats.life.families.base import Family, WeibullExtension
from fieldrel.stats.life.sample import Censoring, LifeSample

_CENSORINGS = {
    "failed": Censoring.NONE,
    "censored": Censoring.RIGHT,
    "right": Censoring.RIGHT,
    "left": Censoring.LEFT,
    "interval": Censoring.INTERVAL,
}
_BLANK_GROUP = "unknown"
_IF_UNREAD = {
    "status": 'every row would count as a failure. Add a status column of "failed" or "censored"',
    "count": "every row would count as one unit. Rename it",
    "entry": "every unit would count as watched from new. Rename it",
    "time_upper": "it would not be read. Rename it",
}
_STATUS_TOPICS = {"event", "observed", "censored", "failure"}
_ROWS_SAMPLED = 1000
_ROWS_NAMED = 5


@dataclass(frozen=True)
class GroupedLives:
    """A sample, with the names of its groups."""

    sample: LifeSample
    group_by: str
    group_values: pl.Series
    variable: Variable = "life"

    @property
    def labels(self) -> pl.DataFrame:
        """The `group_by`, `group_value` and `variable` of each group."""
        values = self.group_values.to_frame("group_value")
        return values.with_columns(group_by=pl.lit(self.group_by), variable=pl.lit(self.variable))

    def select_part(self, part: int, parts: int) -> "GroupedLives":
        """Split the groups into `parts` nearly equal runs, and return one, counting from 0."""
        if parts == 1:
            return self
        groups = np.array_split(np.arange(self.sample.groups), parts)[part]
        return replace(
            self, sample=self.sample.take(groups), group_values=self.group_values[groups]
        )


@dataclass(frozen=True)
class Records:
    """A frame's columns as `LifeSample.from_records` takes them. An absent one is a scalar."""

    time: Floats
    censoring: Any
    time_upper: Floats
    count: Floats
    entry: Floats

    def sample(self, group: Ints | int = 0) -> LifeSample:
        return LifeSample.from_records(**vars(self), group=group)


def read_lives(data: Any, by: str | None) -> GroupedLives:
    """Read a pandas or Polars frame, grouped by a column. Errors count rows from 1."""
    check_columns(data, by)
    group: Ints | int = 0
    names = pl.Series(["all"] if len(data) else [], dtype=pl.String)
    if by is not None:
        group, names = _groups(column_of(data, by))
    return GroupedLives(read_records(data).sample(group), "fleet" if by is None else by, names)


def read_records(data: Any) -> Records:
    time, upper = (_numbers(data, name, np.nan) for name in ("time", "time_upper"))
    censoring: Any = Censoring.NONE
    if "status" in data.columns:
        censoring = _censorings(column_of(data, "status"))
    elif "time_upper" in data.columns:
        time, upper, censoring = _from_bounds(time, upper)
    return Records(time, censoring, upper, _numbers(data, "count", 1), _numbers(data, "entry", 0))


def _from_bounds(lower: Any, upper: Any) -> tuple[Floats, Floats, Ints]:
    """With no status, equal bounds are a failure, and a life with no upper bound goes on."""
    upper = np.where(np.isinf(upper), np.nan, upper)
    censoring = np.select(
        [lower == upper, np.isnan(upper), np.isnan(lower)],
        [Censoring.NONE, Censoring.RIGHT, Censoring.LEFT],
        Censoring.INTERVAL,
    )
    time = np.where(censoring == Censoring.LEFT, upper, lower)
    return time, np.where(censoring == Censoring.INTERVAL, upper, np.nan), censoring


def read_families(names: Sequence[str] | None) -> list[Family]:
    """Return the named families in their standard order, or the usual ones for None."""
    if names is None:
        return [each for each in FAMILIES.values() if not isinstance(each, WeibullExtension)]
    wanted = [names] if isinstance(names, str) else list(names)
    if not wanted:
        raise InputError("families is empty. Name at least one, or leave it out to fit them all.")
    if unknown := [str(name) for name in wanted if name not in FAMILIES]:
        raise InputError(*(f'There is no family "{n}". {suggest(n, FAMILIES)}' for n in unknown))
    return [family for name, family in FAMILIES.items() if name in wanted]


def check_columns(data: Any, *by: str | None) -> None:
    """Raise `InputError` unless the frame has the columns of lives, and those that group them."""
    if isinstance(data, pl.LazyFrame) or not hasattr(data, "columns"):
        raise InputError(f"data is a {type(data).__name__}. Pass a pandas or Polars DataFrame.")
    if not all(isinstance(name, str | None) for name in by):
        raise InputError(
            "by takes one column name. To group by several, join them into one column."
        )
    columns = [str(name) for name in data.columns]
    for needed in ("time", *by):
        if needed is not None and needed not in columns:
            raise InputError(f'There is no column "{needed}". {suggest(needed, columns)}')
    for name in ("time", "status", "time_upper", "count", "entry", *by):
        if name is not None and columns.count(name) > 1:
            raise InputError(f'There are two columns named "{name}". Remove or rename one.')
    for role, outcome in _IF_UNREAD.items():
        others = [] if role in columns else [name for name in data.columns if name not in by]
        if lookalikes := [name for name in others if _looks_like(data, name, role)]:
            raise InputError(
                f'There is a column "{lookalikes[0]}" but no "{role}", so {outcome}, or drop it.'
            )


def _looks_like(data: Any, name: Any, role: str) -> bool:
    """Say whether a column's name and values suggest that it was meant for a role."""
    weight, said = word_weight(str(name), role), topics(str(name))
    if role != "status":
        return weight >= FIRM and (role != "count" or column_of(data, name).dtype.is_integer())
    if said and said <= _STATUS_TOPICS and weight >= LIKELY:
        return True
    sample = column_of(data.head(_ROWS_SAMPLED), name)
    if sample.dtype.is_nested() or not said & {*_STATUS_TOPICS, "state"}:
        return False
    profile = ColumnProfile(sample.cast(pl.String))
    return profile.are_flags or profile.share_of_keywords("status") >= 0.5


def column_of(data: Any, name: str) -> pl.Series:
    """Read a column of either kind of frame. Polars' own conversion from pandas needs pyarrow."""
    column = data[name]
    if isinstance(column, pl.Series):
        return column
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufmM":
        return pl.Series(name, column.to_numpy(), nan_to_null=True)
    codes, values = column.factorize()
    labels = [str(value).lower() if isinstance(value, bool) else str(value) for value in values]
    return pl.Series(name, [*labels, None], dtype=pl.String).gather(codes % (len(labels) + 1))


def _numbers(data: Any, name: str, blank: float) -> Floats:
    if name not in data.columns:
        return np.array(blank, dtype=float)
    column = column_of(data, name)
    if column.dtype.is_temporal() or column.dtype.is_nested() or column.dtype == pl.Boolean:
        raise InputError(
            f'Column "{name}" holds {column.dtype}. Give plain numbers, such as hours.'
        )
    if not column.dtype.is_numeric():
        text = column.cast(pl.String).str.strip_chars().replace("", None)
        column = text.cast(pl.Float64, strict=False)
        refuse(text, column.is_null() & text.is_not_null(), name, "is not a number. Correct it.")
    return column.cast(pl.Float64).fill_nan(blank).fill_null(blank).to_numpy()


def _censorings(status: pl.Series) -> NDArray[np.int8]:
    if isinstance(status.dtype, pl.Enum) and not status.has_nulls():
        of_category = _match_censorings(status.dtype.categories)
        if (of_category >= 0).all():
            return of_category[status.to_physical().to_numpy()]
    text = status.cast(pl.String)
    censorings = _match_censorings(text)
    if (censorings < 0).any():
        censorings = _match_censorings(text.str.strip_chars().str.to_lowercase())
    # A blank is not taken for a failure: it is as likely to mean that nothing has happened yet.
    remedy = f"is not one of {', '.join(_CENSORINGS)}. Use one of these words."
    refuse(text, pl.Series(censorings < 0), "status", remedy)
    return censorings


def _match_censorings(text: pl.Series) -> NDArray[np.int8]:
    """Return the `Censoring` that each word names, or −1."""
    censorings = np.full(len(text), -1, dtype=np.int8)
    for word, censoring in _CENSORINGS.items():
        if (censorings < 0).any():
            censorings += text.eq_missing(word).to_numpy() * np.int8(censoring + 1)
    return censorings


def _groups(column: pl.Series) -> tuple[Ints, pl.Series]:
    """Return each row's group number, and the groups' names in order with the blank one last."""
    if isinstance(column.dtype, pl.Enum) and not column.has_nulls():
        codes = column.to_physical().to_numpy()
        is_used = np.bincount(codes, minlength=len(column.dtype.categories)) > 0
        group, names = _groups(column.dtype.categories.filter(is_used))
        return group[(is_used.cumsum() - 1)[codes]], names
    if column.dtype.is_float():
        column = column.fill_nan(None)
        if (column == column.round()).all():  # pandas turns whole numbers with blanks into floats
            column = column.cast(pl.Int64, strict=False)
    if not column.dtype.is_numeric() or column.has_nulls():
        names = _labels(column.unique().sort()).unique(maintain_order=True)
        names = pl.concat(
            [names.filter(names != _BLANK_GROUP), names.filter(names == _BLANK_GROUP)]
        )
        return _labels(column).cast(pl.Enum(names)).to_physical().to_numpy().astype(np.intp), names
    values = column.unique().sort()
    return values.search_sorted(column).to_numpy().astype(np.intp), values.cast(pl.String)


def _labels(values: pl.Series) -> pl.Series:
    text = values.cast(pl.String).fill_null(_BLANK_GROUP)
    return text.set(text == "", _BLANK_GROUP) if (text == "").any() else text


def refuse(text: pl.Series, bad: pl.Series, name: str, error: str) -> None:
    """Raise an `InputError` that names the first few bad rows, if there are any."""
    rows = bad.arg_true()
    problems = [
        f'row {row + 1}: {name} "{text[row] or ""}" {error}' for row in rows.head(_ROWS_NAMED)
    ]
    if len(rows) > _ROWS_NAMED:
        problems.append(f"… and {len(rows) - _ROWS_NAMED:,} more rows like that.")
    if problems:
        raise InputError(*problems)
