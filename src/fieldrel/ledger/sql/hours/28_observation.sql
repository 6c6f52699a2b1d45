-- The part of the window in which each unit's hours are known.
--
-- Reads: service_life, bases, periods, covered_time, service_periods, register.
-- Creates: service, window_periods, stretches, operating_starts.

CREATE TABLE service AS
    SELECT unit_no, coalesce(basis, 'calendar') AS basis,
           greatest(from_us, setting('from_us')) AS from_us,
           least(until_us, setting('until_us')) AS until_us
    FROM service_life LEFT JOIN bases USING (unit_no)
    WHERE greatest(from_us, setting('from_us')) <= least(until_us, setting('until_us') - 1);

-- A run is a series of periods with no gap in it. Covered time joins them as periods of no hours,
-- with a row_id of -1. So does storage, which has `storage_hours` instead.
CREATE TABLE window_periods AS
WITH marked AS (
    SELECT *, coalesce(from_us > max(until_us) OVER earlier, true) AS follows_gap
    FROM (
        SELECT * REPLACE (CASE WHEN is_stored THEN 0 ELSE hours END AS hours),
               CASE WHEN is_stored THEN hours END AS storage_hours
        FROM periods
        UNION ALL BY NAME
        FROM (
            SELECT -1 AS row_id, unit_no, 'usage' AS basis, 0 AS hours,
                   greatest(covered_time.from_us, life.from_us) AS from_us,
                   least(covered_time.until_us, life.until_us) AS until_us
            FROM covered_time JOIN service_life AS life USING (unit_no)
        )
        WHERE until_us > from_us
    )
    WINDOW earlier AS (
        PARTITION BY unit_no ORDER BY from_us, row_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
runs AS (
    SELECT *,
           max(CASE WHEN follows_gap THEN from_us END) OVER (PARTITION BY unit_no ORDER BY from_us)
               AS run_from_us
    FROM marked
)
SELECT row_id, unit_no, basis, mode, CASE WHEN storage_hours IS NULL THEN form END AS form, hours,
       storage_hours, run_from_us, until_us - from_us AS whole_us, from_meter,
       hours * greatest(0, setting('from_us') - from_us) / (until_us - from_us) AS earlier_hours,
       greatest(runs.from_us, setting('from_us')) AS from_us,
       least(runs.until_us, setting('until_us')) AS until_us
FROM runs
WHERE runs.from_us < setting('until_us') AND runs.until_us > setting('from_us');

-- A stretch is the part of a run, or of service by the calendar, that lies in the window.
CREATE TABLE stretches AS
    SELECT unit_no, row_number() OVER (PARTITION BY unit_no ORDER BY run_from_us)::INTEGER AS stretch,
           min(from_us) AS from_us, max(until_us) AS until_us, run_from_us,
           min(from_meter) + exact_sum(earlier_hours) AS from_meter
    FROM window_periods GROUP BY unit_no, run_from_us
    UNION ALL
    SELECT unit_no, 1, from_us, until_us, NULL, NULL FROM service WHERE basis = 'calendar';

INSERT INTO notices (code, unit_no, detail)
    SELECT 'unobserved_time', unit_no, format('{:.0f} days', missing_us / day_us())
    FROM (
        SELECT unit_no,
               any_value(service.until_us - service.from_us)
               - coalesce(sum(stretches.until_us - stretches.from_us), 0) AS missing_us
        FROM service LEFT JOIN stretches USING (unit_no) GROUP BY unit_no
    )
    WHERE missing_us > day_us();

INSERT INTO notices (code, unit_no)
    SELECT 'calendar_fallback', unit_no FROM service WHERE basis = 'calendar' AND EXISTS (FROM bases)
    UNION ALL
    SELECT 'no_in_service', unit_no FROM service JOIN service_dates USING (unit_no)
    WHERE basis = 'calendar' AND in_service_us IS NULL AND setting('is_dated')
      AND EXISTS (FROM register WHERE in_service_us IS NOT NULL);

INSERT INTO notices (code)
    SELECT 'no_fleet'
    WHERE setting('fleet_size') IS NULL AND setting('is_dated')
      AND NOT EXISTS (FROM register) AND NOT EXISTS (FROM bases);

-- If: FROM logs
INSERT INTO unused_rows (row_id, cause)
    SELECT row_id, 'outside_window' FROM records
    WHERE kind IN ('usage', 'reading')
      AND NOT (kind = 'reading' AND start_us BETWEEN setting('from_us') AND setting('until_us'))
      AND row_id NOT IN (SELECT row_id FROM window_periods)
      AND row_id NOT IN (
          SELECT earlier_row_id FROM meter_steps SEMI JOIN window_periods USING (row_id)
      );
-- End if

-- The periods are settled: later steps must not see those outside the window vanish.
CREATE TABLE operating_starts AS
    SELECT unit_no, from_us FROM service_periods
    WHERE hours > 0 AND is_stored IS NOT TRUE
      AND row_id NOT IN (SELECT row_id FROM unused_rows WHERE cause != 'outside_window');
