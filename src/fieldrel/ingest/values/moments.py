"""Dates and times, however they are written, to instants."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.values.date_parts import assemble, settle_order, split_dates
from fieldrel.ingest.values.numbers import NumberStyle, read_numbers
from fieldrel.ingest.values.text import plain
from fieldrel.study.inputs import HOURS_IN
from fieldrel.study.source import Source

_COMMON_FORMATS = ("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d")
_SERIALS = (25_569, 73_051)  # 1970 to 2099 as spreadsheet day numbers
_YEARS = (1900, 2199)
_HOUR = timedelta(hours=1)
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_REWRITES = {
    r" ?(?:року|года|р|г)\.?$": "",
    r"^(\d{4})[ ./-]+(\d{1,2}|\p{L}+)$": "$1-$2-01",
    r"^((?:19|20)\d\d)(\d\d)$": "$1-$2-01",
    r"^(\d{1,2}|\p{L}+)[ ./,-]+(\d{4})$": "$2-$1-01",
    r"^(\p{L}+)[ ./,'-]+(\d\d)$": "20$2-$1-01",
}


@dataclass(frozen=True)
class Moments:
    """Columns of `wall`, `offset_minutes` and `timed`, and a description of the forms found."""

    columns: dict[str, pl.DataFrame]
    forms: list[str]


def read_moments(
    columns: Mapping[str, pl.Series], source: Source, timezone: str, style: NumberStyle, epoch: str
) -> Moments:
    """Read a sheet's date columns together, because any of them may settle day against month."""
    if not columns:
        return Moments({}, [])
    cells = pl.concat(columns.values())
    readers: list[Callable[[pl.Series], tuple[pl.DataFrame, str]]] = [
        lambda texts: _by_format(texts, source),
        lambda texts: _written(texts, source),
        lambda texts: _serials(texts, cells.count(), style, epoch),
    ]
    if source.time.since:
        readers.insert(0, lambda texts: _elapsed(texts, source, timezone, style))
    found, forms = _unread(len(cells)), []
    for read in readers:
        pending = (cells.is_not_null() & found["wall"].is_null()).arg_true()
        if pending.is_empty():
            break
        values, form = read(cells.gather(pending))
        if values["wall"].count():
            forms.append(form)
            found = pl.DataFrame([part.scatter(pending, values[part.name]) for part in found])
    is_plausible = pl.col("wall").dt.year().is_between(*_YEARS)
    found = found.with_columns(wall=pl.when(is_plausible).then("wall"))
    height = len(cells) // len(columns)
    return Moments({name: found.slice(i * height, height) for i, name in enumerate(columns)}, forms)


def month_as_date(cells: pl.Series) -> pl.Series:
    """Rewrite "03.2024" or "березень 2024" as the month's first day; leave full dates alone."""
    cells = plain(cells)
    for pattern, replacement in _MONTH_REWRITES.items():
        cells = cells.str.replace(pattern, replacement)
    return cells


def to_utc(wall: pl.Expr, offset_minutes: pl.Expr, timezone: str, *, late: bool) -> pl.Expr:
    """The instant of a wall-clock time. A clock change may leave two: take the early or late."""

    def localised(shift: timedelta) -> pl.Expr:
        local = (wall - shift).dt.replace_time_zone(
            timezone, ambiguous="latest" if late else "earliest", non_existent="null"
        )
        return local.dt.convert_time_zone("UTC") + shift

    stated = (wall - pl.duration(minutes=offset_minutes)).dt.replace_time_zone("UTC")
    if timezone == "UTC":
        return stated.fill_null(wall.dt.replace_time_zone("UTC"))
    # A skipped midnight starts its day an hour late; it never belongs to the day before.
    use_old_offset = (wall.dt.hour() == 0) | late
    skipped = pl.when(use_old_offset).then(localised(_HOUR)).otherwise(localised(-_HOUR))
    return pl.coalesce(stated, localised(timedelta()), skipped)


def _unread(height: int) -> pl.DataFrame:
    schema = {"wall": pl.Datetime("us"), "offset_minutes": pl.Int64(), "timed": pl.Boolean()}
    return pl.DataFrame(schema=schema).clear(height)


def _frame(wall: pl.Series, timed: bool, offset_minutes: int | None = None) -> pl.DataFrame:
    return wall.to_frame("wall").with_columns(
        offset_minutes=pl.lit(offset_minutes, pl.Int64), timed=pl.lit(timed)
    )


def _by_format(texts: pl.Series, source: Source) -> tuple[pl.DataFrame, str]:
    """The quick way: one format for the whole column, the user's or one that the first row has."""
    own = source.date_format or ""
    for pattern in (own, *_COMMON_FORMATS) if "%" in own and "%z" not in own else _COMMON_FORMATS:
        try:
            datetime.strptime(texts[0], pattern)
            wall = texts.str.to_datetime(pattern, time_unit="us", strict=False)
        except (ValueError, pl.exceptions.PolarsError):
            continue
        # Polars reads "24" for %Y as the year 24; those are left for the next reader.
        wall = wall.set(wall.dt.year() < _YEARS[0], None)
        return _frame(wall, timed="%M" in pattern or "%H" in pattern), pattern
    return _unread(len(texts)), ""


def _written(texts: pl.Series, source: Source) -> tuple[pl.DataFrame, str]:
    parts = split_dates(texts)
    order = source.date_order or settle_order(parts)
    return assemble(parts, order), _ORDER_NAMES.get(order or "", "year first or month by name")


def _elapsed(
    texts: pl.Series, source: Source, timezone: str, style: NumberStyle
) -> tuple[pl.DataFrame, str]:
    since, unit = source.time.since, source.time.unit
    assert since and unit
    origin = since if isinstance(since, datetime) else datetime.combine(since, time())
    origin = origin if origin.tzinfo else origin.replace(tzinfo=ZoneInfo(timezone))
    amounts = read_numbers(texts, style)
    microseconds = (amounts * (HOURS_IN[unit] * 3.6e9)).round().clip(-1e17, 1e17).cast(pl.Int64)
    wall = microseconds.cast(pl.Duration("us")) + origin.astimezone(UTC).replace(tzinfo=None)
    return _frame(wall, timed=True, offset_minutes=0), f"{unit} since {since}"


def _serials(
    texts: pl.Series, dates_in_sheet: int, style: NumberStyle, epoch: str
) -> tuple[pl.DataFrame, str]:
    days = read_numbers(texts, replace(style, stated=style.stated or "."))
    is_serial = days.is_between(*_SERIALS).fill_null(False)
    strays = days.filter(~is_serial).drop_nulls()
    # One stray number is a typing error. More show that the column counts something else.
    if days.count() > dates_in_sheet / 2 and len(strays) > min(1, days.count() - 1):
        raise InputError(
            f"the times are numbers, such as {strays[0]:g}, rather than dates. Say what they "
            'count, as in `time = { unit = "days", since = 2024-03-30 }`, or, if they are ages, '
            "name the column as `columns.meter_hours`."
        )
    seconds = (days.set(~is_serial, None) * 86_400).round().cast(pl.Int64)
    wall = (seconds * 1_000_000).cast(pl.Duration("us")) + datetime.fromisoformat(epoch)
    return _frame(wall, timed=bool((seconds % 86_400 != 0).any())), "spreadsheet day numbers"
