-- Logged periods of operation, from usage rows or from consecutive meter readings.
--
-- Reads: records, parsed_usage.
-- Creates: logs, readings, meter_steps, logged, bases.

-- If: FROM all_records WHERE kind = 'reading'
INSERT INTO unused_rows (row_id, cause)
    SELECT row_id, 'usage_preferred' FROM records
    WHERE kind = 'reading' AND unit_no IN (SELECT unit_no FROM records WHERE kind = 'usage');

-- Of the readings at one moment, such as a date with no time of day, the highest stands.
INSERT INTO unused_rows
    SELECT row_id,
           CASE WHEN meter_hours = max(meter_hours) OVER one_moment THEN 'duplicate'
                ELSE 'conflicting_reading' END,
           'meter_hours', meter_hours
    FROM records WHERE kind = 'reading'
    WINDOW one_moment AS (PARTITION BY unit_no, start_us ORDER BY meter_hours DESC, row_id)
    QUALIFY row_number() OVER one_moment > 1;
-- End if

CREATE TABLE logs AS
    SELECT unit_no, min(start_us) AS log_from_us, max(start_us) AS last_read_us,
           arg_min(meter_hours, start_us) AS first_reading, arg_max(meter_hours, start_us) AS last_reading
    FROM records WHERE kind IN ('usage', 'reading') GROUP BY unit_no;

-- Nobody reads the meter of a dead unit, so the readings in later events carry the series on.
CREATE VIEW readings AS
    SELECT row_id, unit_no, start_us, start_timed, meter_hours FROM records WHERE kind = 'reading'
    UNION ALL
    SELECT row_id, unit_no, start_us, start_timed, meter_hours FROM events JOIN logs USING (unit_no)
    WHERE start_us > last_read_us AND meter_hours >= last_reading
    QUALIFY row_number() OVER (PARTITION BY unit_no, start_us ORDER BY meter_hours DESC, row_id) = 1;

CREATE TABLE meter_steps AS
    SELECT row_id, unit_no, lag(row_id) OVER in_order AS earlier_row_id,
           lag(start_us) OVER in_order AS from_us, start_us AS until_us,
           lag(meter_hours) OVER in_order AS from_meter, meter_hours AS until_meter,
           lag(meter_hours, 2) OVER in_order AS older_meter,
           CASE WHEN until_meter < from_meter THEN 'meter_replaced'
                -- A reading that dips and comes back is a typing error, not a new meter.
                WHEN from_meter < older_meter AND until_meter >= older_meter THEN 'meter_replaced'
                WHEN until_meter - from_meter
                     > in_hours(until_us - from_us) + CASE WHEN start_timed THEN 1 ELSE 24 END
                THEN 'meter_too_fast' END AS meter_error
    FROM readings
    WINDOW in_order AS (PARTITION BY unit_no ORDER BY start_us);

INSERT INTO notices (code, unit_no, row_id, detail)
    SELECT meter_error, unit_no, row_id, format('{:.10g} to {:.10g}', from_meter, until_meter)
    FROM meter_steps WHERE meter_error IS NOT NULL;

-- What a usage row adds to its unit's age, in a type whose sums do not depend on the order.
CREATE MACRO run_hours(hours, is_stored) AS CASE WHEN is_stored THEN 0 ELSE hours END::DECIMAL(18, 6);

CREATE VIEW logged AS
    SELECT row_id, unit_no, 'usage' AS basis, item AS mode, start_us AS from_us, end_us AS until_us,
           least(hours, 1e9) AS hours, form, is_storage(item) AS is_stored
    FROM records WHERE kind = 'usage'
    UNION ALL BY NAME
    SELECT row_id, unit_no, 'meter' AS basis, from_us, until_us, until_meter - from_meter AS hours,
           from_meter, until_meter
    FROM meter_steps WHERE meter_error IS NULL AND from_us IS NOT NULL;

-- Kept apart from `logged`: a unit whose every usage row is rejected must not fall to the calendar.
CREATE TABLE bases AS
    SELECT unit_no, CASE WHEN last_reading IS NULL THEN 'usage' ELSE 'meter' END AS basis FROM logs;

-- If: FROM parsed_usage WHERE cause IS NOT NULL
INSERT INTO bases
    SELECT unit_no, CASE WHEN bool_or("end" IS NOT NULL OR hours IS NOT NULL) THEN 'usage' ELSE 'meter' END
    FROM (FROM parsed_usage WHERE cause IS NOT NULL)
    JOIN causes USING (cause)
    JOIN unit_keys ON key = name_key(unit)
    ANTI JOIN logs USING (unit_no)
    WHERE fate = 'rejected'
    GROUP BY unit_no;
-- End if

-- Nor must one whose log of states never shows it running.
INSERT INTO bases SELECT DISTINCT unit_no, 'usage' FROM covered_time ANTI JOIN bases USING (unit_no);
