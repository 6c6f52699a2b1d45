-- In a dated study, an event with only a meter reading is dated from the unit's usage.
--
-- Reads: events, logged, bases, fleet.
-- Creates: service_dates; gives undated events in all_records their start.

-- If: FROM all_records WHERE start_us IS NULL
CREATE TABLE assigned_starts AS
WITH metered AS (
    SELECT unit_no, from_us, until_us, from_meter, until_meter FROM logged WHERE basis = 'meter'
    UNION ALL BY NAME
    SELECT unit_no, from_us, until_us,
           coalesce(initial_hours, 0) + (sum(hours) OVER in_order)::DOUBLE AS until_meter,
           until_meter - (sum(hours) OVER (in_order RANGE BETWEEN CURRENT ROW AND CURRENT ROW))::DOUBLE
               AS from_meter
    FROM (
        SELECT unit_no, from_us, until_us, run_hours(hours, is_stored) AS hours
        FROM logged WHERE basis = 'usage'
    )
    JOIN (SELECT unit_no, initial_hours FROM fleet) USING (unit_no)
    WINDOW in_order AS (PARTITION BY unit_no ORDER BY from_us)
)
SELECT events.row_id, events.unit_no,
       min(from_us + (
           (until_us - from_us - 1) * (meter_hours - from_meter) / (until_meter - from_meter)
       )::BIGINT) AS start_us
FROM events JOIN metered USING (unit_no)
WHERE start_us IS NULL AND meter_hours > from_meter AND meter_hours <= until_meter
GROUP BY ALL
-- A replaced meter can show the same reading twice.
HAVING count(DISTINCT from_us) = 1;

UPDATE all_records
SET start_us = assigned_starts.start_us, start_timed = false, may_be_open = false,
    is_placed = true
FROM assigned_starts WHERE assigned_starts.row_id = all_records.row_id;

INSERT INTO notices (code, unit_no, row_id) SELECT 'date_from_meter', unit_no, row_id FROM assigned_starts;
INSERT INTO unused_rows
    SELECT row_id, 'undatable', 'meter_hours', meter_hours FROM events WHERE start_us IS NULL;
-- End if

INSERT INTO notices (code, unit_no)
    SELECT DISTINCT 'meters_unused', unit_no FROM events ANTI JOIN bases USING (unit_no)
    WHERE meter_hours IS NOT NULL AND NOT setting('is_duty_stated');

CREATE TABLE service_dates AS SELECT unit_no, in_service_us, retired_us FROM fleet;
