-- Macros, types and the tables that several steps add to.
--
-- Reads: parts.
-- Creates: places, unused_rows, merged_rows, covered_time, notices.

-- Inside the ledger a moment or a length of time is a whole number of microseconds, named *_us,
-- so that sums are exact. A row_id identifies a record: from the high bits down it holds the
-- part_id, the source row (28 bits) and the record's number within that row (16 bits).

CREATE MACRO setting(name) AS getvariable(name);
CREATE MACRO hours_us(hours) AS round(3.6e9 * CASE WHEN hours > 1e8 THEN 1e8 ELSE hours END)::BIGINT;
CREATE MACRO in_hours(us) AS us / 3.6e9;
CREATE MACRO day_us() AS 86400000000;
CREATE MACRO as_moment(us) AS CASE WHEN setting('is_dated') THEN make_timestamptz(us) END;
CREATE MACRO as_text(us) AS strftime(make_timestamptz(us), '%Y-%m-%d %H:%M');
CREATE MACRO midnight_of(us) AS epoch_us(date_trunc('day', make_timestamptz(us)));
CREATE MACRO wall_us(us) AS epoch_us(make_timestamptz(us)::TIMESTAMP);
CREATE MACRO part_of(row_id) AS row_id >> 44;
CREATE MACRO row_of(row_id) AS (row_id >> 16) & 268435455;
CREATE MACRO record_of(row_id) AS row_id & 65535;
CREATE MACRO next_midnight_of(us) AS midnight_of(midnight_of(us) + hours_us(36));
CREATE MACRO stated_as_of_us() AS nullif(setting('as_of_us'), 1::BIGINT << 62);

-- A day can have 25 hours.
CREATE MACRO is_within_a_day(from_us, until_us) AS until_us - from_us <= hours_us(25);
CREATE MACRO is_long_total(from_us, end_us) AS coalesce(NOT is_within_a_day(from_us, end_us), false);

-- The text under a header, from a record's `raw`.
CREATE MACRO cell_of(raw, header) AS raw::JSON ->> ('/' || replace(replace(header, '~', '~0'), '/', '~1'));

-- A line of study.toml that renames a value. A JSON string is a TOML string too.
CREATE MACRO renaming(role, old, new) AS format('values.{}.{} = {}', role, to_json(old), to_json(new));

-- A sum that does not depend on the order of the rows.
CREATE MACRO exact_sum(hours) AS coalesce(sum(hours::DECIMAL(18, 9))::DOUBLE, 0);

-- The same as fieldrel.names.name_key.
CREATE MACRO name_key(name) AS
    replace(translate(lower(name), setting('look_alikes'), setting('plain_forms')), ' ', '');

CREATE MACRO is_storage(mode) AS
    CASE WHEN len(setting('storage_keys')) = 0 OR mode IS NULL THEN false
         ELSE list_contains(setting('storage_keys'), name_key(mode::VARCHAR)) END;

-- The month that holds a moment. Mean months, counted from the middle of the first, give that one
-- or the one before.
CREATE MACRO month_guess(us) AS (us - setting('first_mid_month_us')) // 2629746000000;
CREATE MACRO month_no_of(us) AS
    least(month_guess(us) + (us >= setting('month_starts')[month_guess(us) + 2])::INTEGER,
          setting('last_month_no'))::INTEGER;

CREATE MACRO month_of(month_no) AS setting('months')[month_no + 1];

-- How much of a span lies in a month.
CREATE MACRO piece_of(from_us, until_us, month_no) AS
    greatest(0, least(until_us, setting('month_starts')[month_no + 2])
                - greatest(from_us, setting('month_starts')[month_no + 1]));

-- Each row of a table with from_us and until_us, once for each month it touches. Most lie in one.
CREATE MACRO split_by_month(name) AS TABLE
    SELECT *,
           CASE WHEN first_month_no = last_month_no THEN until_us - from_us
                ELSE piece_of(from_us, until_us, month_no) END AS piece_us
    FROM (
        SELECT *, unnest(range(first_month_no, last_month_no + 1))::INTEGER AS month_no
        FROM (
            SELECT *, month_no_of(from_us) AS first_month_no,
                   CASE WHEN until_us <= setting('month_starts')[first_month_no + 2] THEN first_month_no
                        ELSE month_no_of(until_us - 1) END AS last_month_no
            FROM query_table(name)
        )
    );

-- Text that repeats is held as enums, which are several times cheaper to sort and to write. Their
-- values are listed in the order of the text.
CREATE TYPE record_kind AS ENUM (
    'damage', 'end', 'failure', 'idle', 'ignore', 'maintenance', 'planned_replacement', 'reading', 'usage'
);
-- How a record tells its time, where that is not plain: `total` is a count of failures in a period.
CREATE TYPE record_form AS ENUM ('dated', 'session', 'state', 'timed_session', 'total');
CREATE TYPE edge_kind AS ENUM ('end', 'start');
CREATE TYPE repair_state AS ENUM ('complete', 'none', 'open', 'unknown');
CREATE TYPE keyword AS ENUM (SELECT unnest(setting('keywords')) ORDER BY ALL);
CREATE TYPE place AS ENUM (SELECT DISTINCT unnest([file, sheet]) FROM parts ORDER BY ALL);

CREATE TABLE places AS
    SELECT part_id, file::place AS source_file, sheet::place AS source_sheet FROM parts;

-- Each row of a table with a row_id, with where it came from.
CREATE MACRO traced(name) AS TABLE
    SELECT listed.*, source_file, source_sheet, row_of(row_id) AS source_row
    FROM query_table(name) AS listed LEFT JOIN places ON part_id = part_of(row_id);

-- Every row that is not used, with a cause from fieldrel.quality.rejections.CAUSES.
CREATE TABLE unused_rows (row_id BIGINT, cause VARCHAR, column_name VARCHAR, value VARCHAR);

-- Records that are merged into another, `head_row_id`, and share its fate. With no head they are used.
CREATE TABLE merged_rows (row_id BIGINT, head_row_id BIGINT);

-- Time in which a unit is known to have run only as its usage records say: it is observed, not missing.
CREATE TABLE covered_time (unit_no INTEGER, from_us BIGINT, until_us BIGINT);

-- Everything to tell the reader, with a code from fieldrel.quality.notices.NOTICES.
-- `subject` is what a question is about, and `answer` the line of study.toml that would settle it.
CREATE TABLE notices (
    code VARCHAR, unit_no INTEGER, row_id BIGINT, detail VARCHAR, subject VARCHAR, answer VARCHAR
);
