"""The order of the ledger's SQL steps. A step that would have no rows to work on is left out."""

from itertools import pairwise
from zoneinfo import ZoneInfo

from fieldrel.errors import InputError
from fieldrel.ledger.load import Part, set_variables
from fieldrel.ledger.record_dates import window_of_records
from fieldrel.ledger.scripts import holds, run, run_if
from fieldrel.ledger.window import DAY_US, Window
from fieldrel.storage.database import Connection
from fieldrel.study.settings import Settings

_PAIRING_KEYS = ("id", "alternation", "description", "component", "bare_end", "bare_start")
# The longest shift, day, week, month, quarter, half-year and year, and then any period.
_PERIOD_HOURS = (
    -1,
    16,
    25,
    7 * 24 + 1,
    31 * 24 + 1,
    92 * 24 + 1,
    184 * 24 + 1,
    366 * 24 + 1,
    10**8,
)
_HOUR_US = 3_600_000_000
_FAR_PAST_US = -(2**62)
# Each failure takes a row in memory, so counts must not stand for more than a journal could list.
_MOST_COUNTED_FAILURES = 1_000_000


def apply_rules(connection: Connection, settings: Settings, parts: list[Part]) -> Window:
    """Run the steps on the loaded records, and return the window that they were applied in."""
    has_journal = any(part.reading.table in ("events", "states") for part in parts)
    fleet_size = settings.fleet_size if has_journal else None
    connection.execute("SET VARIABLE fleet_size = ?::BIGINT", [fleet_size])
    zone = ZoneInfo(settings.timezone)
    start_us = Window(settings.start, settings.start).limits_us(zone)[0]
    set_variables(
        connection,
        month_starts=[0, 0],
        months=[0],
        start_us=start_us if settings.start else _FAR_PAST_US,
        as_of_us=Window(settings.as_of, settings.as_of).limits_us(zone)[1],
    )
    _settle_records(connection, settings)

    by_age = holds(connection, "FROM events") and not holds(
        connection, "FROM records WHERE start_us IS NOT NULL"
    )
    is_dated = has_journal and not by_age
    if not has_journal and holds(connection, "FROM records"):
        raise InputError("The study has usage but no journal of events. Add one as a source.")
    set_variables(connection, is_dated=is_dated, duty=settings.duty if is_dated else 1.0)
    _settle_service(connection, settings, is_dated=is_dated)

    window = window_of_records(connection, settings, zone) if is_dated else Window()
    from_us, until_us = window.limits_us(zone)
    month_starts = window.month_starts_us(zone)
    set_variables(
        connection,
        from_us=from_us,
        until_us=until_us,
        month_starts=month_starts,
        first_mid_month_us=month_starts[0] + 15 * DAY_US,
        last_month_no=len(month_starts) - 2,
    )
    connection.execute("SET VARIABLE months = ?::DATE[]", [window.periods])
    run(connection, "hours/28_observation")
    _find_outages(connection)

    run(connection, "results/60_ages", "results/61_exposure", "results/62_results")
    run_if(connection, "FROM outages WHERE count > 1", "results/63_counts")
    run(connection, "results/64_questions")
    run_if(connection, "FROM headers WHERE role = 'failures'", "results/66_zero_totals")
    if is_dated and settings.repairable and settings.service is None:
        undated = "FROM fleet WHERE in_service_us IS NULL AND retired_us IS NULL"
        run_if(connection, undated, "results/65_service_questions")
    return window


def _settle_records(connection: Connection, settings: Settings) -> None:
    """Decide which records stand, which unit each belongs to, and where each event ends."""
    run(connection, "records/01_macros", "records/02_names")
    if settings.unit_level or holds(connection, "FROM parsed_units WHERE parent IS NOT NULL"):
        run(connection, "records/03_tree")
        _check_unit_level(connection, settings)
    run(connection, "records/04_records", "records/05_ranks")
    several_files = "SELECT ranked_as FROM parts GROUP BY ALL HAVING count(DISTINCT file) > 1"
    run_if(connection, several_files, "records/06_repeats")
    run(connection, "records/07_units")
    _check_fleet_size(connection, settings)
    run_if(connection, "FROM parsed_states", "records/08_states")
    for key in _PAIRING_KEYS:
        if not holds(connection, "FROM events WHERE edge = 'end'"):
            break
        set_variables(connection, pair_by=key)
        run(connection, "records/09_pair_edges")
    run(connection, "records/10_screen_events")
    _check_counts(connection)


def _settle_service(connection: Connection, settings: Settings, *, is_dated: bool) -> None:
    """Give every record its place in time, and find when each unit was in service."""
    run_if(connection, "FROM parsed_usage WHERE period IS NOT NULL", "hours/20_dated_hours")
    placing = "hours/22_place_by_meter" if is_dated else "hours/23_place_by_age"
    run(connection, "hours/21_periods", placing)
    if holds(connection, "FROM parsed_events WHERE period_end IS NOT NULL"):
        for shorter, longer in pairwise(_PERIOD_HOURS):
            set_variables(connection, shorter_us=shorter * _HOUR_US, longer_us=longer * _HOUR_US)
            of_this_length = """
                FROM all_records WHERE period_end_us - period_from_us
                    BETWEEN setting('shorter_us') + 1 AND setting('longer_us')
            """
            run_if(connection, of_this_length, "hours/24_match_totals")
        run(connection, "hours/25_totals_in_service")
    if is_dated and settings.service == "records":
        run(connection, "hours/26_service_from_records")
    run(connection, "hours/27_service")


def _find_outages(connection: Connection) -> None:
    run_if(connection, "FROM all_records WHERE form = 'total'", "outages/40_totals_in_window")
    run(connection, "outages/39_set_apart", "outages/41_spans")
    run_if(connection, "FROM spans WHERE NOT start_timed", "outages/42_queue")
    long_totals = "FROM spans WHERE is_long_total(period_from_us, period_end_us)"
    run_if(connection, long_totals, "outages/43_spread_totals")
    sessions = "FROM window_periods WHERE form IN ('session', 'state')"
    run_if(connection, sessions, "outages/44_session_stops")
    run(connection, "outages/45_logged_clock", "outages/46_merged_outages")
    run_if(connection, "FROM idle_spans", "outages/47_idle")


def _check_unit_level(connection: Connection, settings: Settings) -> None:
    [(depth,)] = connection.execute("SELECT coalesce(max(level), 0) FROM tree").fetchall()
    if settings.unit_level and settings.unit_level > depth:
        raise InputError(
            f"unit_level is {settings.unit_level}, but no row of a register lies that deep. "
            "Lower or remove it, or name the register's `parent` column under `columns`."
        )


def _check_fleet_size(connection: Connection, settings: Settings) -> None:
    """Refuse a `fleet_size` that the register or the records contradict."""
    [(named, listed)] = connection.execute(
        "SELECT count_if(unit_no > 0), count(row_id) FROM fleet"
    ).fetchall()
    size = settings.fleet_size
    if size and listed and size != listed:
        raise InputError(
            f"fleet_size is {size}, but the register lists {listed} units. Remove `fleet_size`."
        )
    if size and named and size < named:
        raise InputError(
            f"fleet_size is {size}, but the records name {named} units. "
            "Raise it, or correct misspelt unit names."
        )


def _check_counts(connection: Connection) -> None:
    """Refuse counts that are too large to be of failures, naming the largest."""
    if not holds(connection, "FROM all_records WHERE count > 1"):
        return
    found = connection.execute("""
        SELECT sum(count) OVER (), concat_ws(', ', source_file, source_sheet, 'row ' || source_row)
        FROM traced('events') WHERE count > 1 ORDER BY count DESC, row_id LIMIT 1
    """).fetchall()
    for total, place in found:
        if total > _MOST_COUNTED_FAILURES:
            raise InputError(
                f"{place}: this count and the others add up to over {_MOST_COUNTED_FAILURES:,} "
                "failures. Correct it or, if the column counts something else, set "
                '`columns.count = ""`.'
            )
