"""Dates and times, however they are written, to instants."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.values.date_parts import assemble, settle_order, split_dates
from fieldrel.ingest.values.numbers import NumberStyle, read_numbers
from fieldrel.ingest.values.text import per_distinct, plain
from fieldrel.study.inputs import HOURS_IN
from fieldrel.study.source import Source

_ISO_FORMATS = (
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M",
    "%Y-%m-%d",
    "%Y-%m-%d %H:%M:%S%.f",
    "%Y-%m-%dT%H:%M:%S%.f",
)
_DAY_THEN_CLOCK = (
    r"^[0-9]{1,4}[./-][0-9]{1,2}[./-][0-9]{1,4}[ T]"
    r"[0-9]{1,2}:[0-9:.]+(?:Z| ?[AP]M|:[0-9.]+[+-][0-9:]+)?$"
)
_ANY_DAY = datetime(2000, 1, 1)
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

_Choice = Literal["earliest", "latest", "null"]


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
        is_all = len(pending) == len(cells)
        values, form = read(cells if is_all else cells.gather(pending))
        if values["wall"].count():
            forms.append(form)
            found = pl.DataFrame(
                [
                    values[part.name].cast(part.dtype)
                    if is_all
                    else part.scatter(pending, values[part.name])
                    for part in found
                ]
            )
    is_plausible = pl.col("wall").dt.year().is_between(*_YEARS)
    found = found.with_columns(wall=pl.when(is_plausible).then("wall"))
    height = len(cells) // len(columns)
    return Moments({name: found.slice(i * height, height) for i, name in enumerate(columns)}, forms)


def serial_as_date(cells: pl.Series, epoch: str) -> pl.Series:
    """Rewrite whole spreadsheet day numbers as ISO dates; leave the rest alone."""
    days = cells.cast(pl.Int64, strict=False)
    days = days.set(~days.is_between(*_SERIALS).fill_null(False), None)
    dates = (days * 86_400_000).cast(pl.Duration("ms")) + datetime.fromisoformat(epoch)
    return dates.dt.date().cast(pl.String).fill_null(cells)


def month_as_date(cells: pl.Series) -> pl.Series:
    """Rewrite "03.2024" or "березень 2024" as the month's first day; leave full dates alone."""
    cells = plain(cells)
    for pattern, replacement in _MONTH_REWRITES.items():
        cells = cells.str.replace(pattern, replacement)
    return cells


def to_utc(
    wall: pl.Series, offset_minutes: pl.Series | None, timezone: str
) -> tuple[pl.Series, pl.Series]:
    """The earliest and latest instant of each wall-clock time. A clock change makes them differ."""

    def localised(times: pl.Series, shift: timedelta, ambiguous: _Choice) -> pl.Series:
        local = (times - shift).dt.replace_time_zone(
            timezone, ambiguous=ambiguous, non_existent="null"
        )
        return local.dt.convert_time_zone("UTC") + shift

    def settled(times: pl.Series, choice: _Choice) -> pl.Series:
        # A skipped midnight starts its day an hour late; it never belongs to the day before.
        use_old_offset = (times.dt.hour() == 0) | (choice == "latest")
        old, new = (localised(times, shift, choice) for shift in (_HOUR, -_HOUR))
        return localised(times, timedelta(), choice).fill_null(old.zip_with(use_old_offset, new))

    instants = localised(wall, timedelta(), "null")
    if offset_minutes is not None and offset_minutes.count():
        offsets = (offset_minutes * 60_000_000).cast(pl.Duration("us"))
        instants = (wall - offsets).dt.replace_time_zone("UTC").fill_null(instants)
    changing = (instants.is_null() & wall.is_not_null()).arg_true()
    if changing.is_empty():
        return instants, instants
    times = wall.gather(changing)
    return (
        instants.clone().scatter(changing, settled(times, "earliest")),
        instants.clone().scatter(changing, settled(times, "latest")),
    )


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
    for pattern in (own, *_ISO_FORMATS) if "%" in own and "%z" not in own.lower() else _ISO_FORMATS:
        try:
            if pattern != own and not texts[:1].str.to_datetime(pattern, strict=False).count():
                continue
            wall = texts.str.to_datetime(pattern, time_unit="us", strict=False, cache=False)
        except pl.exceptions.PolarsError:
            continue
        # Polars reads "24" for %Y as the year 24; those are left for the next reader.
        wall = wall.set(wall.dt.year() < _YEARS[0], None)
        if wall.count():
            return _frame(wall, timed=bool(re.search("%-?[HIMRT]", pattern))), pattern
    return _unread(len(texts)), ""


def _written(texts: pl.Series, source: Source) -> tuple[pl.DataFrame, str]:
    """Days and times of day repeat far more than moments do, so each is taken apart only once."""
    text, halves = pl.col("text"), pl.col("halves").struct
    days, clocks = (
        texts.to_frame("text")
        .lazy()
        .with_columns(
            halves=pl.when(text.str.contains(_DAY_THEN_CLOCK))
            .then(text.str.replace("T", " ", literal=True))
            .str.splitn(" ", 2)
        )
        .select(day=halves[0].fill_null(text), clock=halves[1])
        .collect()
    )
    order = source.date_order

    def read_days(distinct: pl.Series) -> pl.Series:
        nonlocal order
        parts = split_dates(distinct)
        order = order or settle_order(parts)
        return assemble(parts, order).to_struct()

    def read_times(distinct: pl.Series) -> pl.Series:
        return assemble(split_dates(f"{_ANY_DAY.date()} " + distinct), None).to_struct()

    day, clock = per_distinct(days, read_days).struct, per_distinct(clocks, read_times).struct
    has_clock = clocks.is_not_null()
    moments = pl.select(
        wall=pl.when(has_clock)
        .then(day["wall"] + (clock["wall"] - _ANY_DAY))
        .otherwise(day["wall"]),
        offset_minutes=day["offset_minutes"].fill_null(clock["offset_minutes"]),
        timed=day["timed"] | has_clock,
    )
    return moments, _ORDER_NAMES.get(order or "", "year first or month by name")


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
            f"the times are numbers, such as {strays[0]:g}, rather than dates. Write the dates "
            "in full, or say what they count, as in "
            '`time = { unit = "days", since = 2024-03-30 }`. '
            "If they are ages, name the column as `columns.meter_hours`."
        )
    seconds = (days.set(~is_serial, None) * 86_400).round().cast(pl.Int64)
    wall = (seconds * 1_000_000).cast(pl.Duration("us")) + datetime.fromisoformat(epoch)
    return _frame(wall, timed=bool((seconds % 86_400 != 0).any())), "spreadsheet day numbers"
