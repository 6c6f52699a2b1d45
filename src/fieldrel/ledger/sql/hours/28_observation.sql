-- The part of the window in which each unit's hours are known.
--
-- Reads: service_life, bases, periods, covered_time, service_periods, crowded_units, register.
-- Creates: service, window_periods, stretches, opening_meters, operating_starts.

CREATE TABLE service AS
    SELECT unit_no, coalesce(basis, 'calendar') AS basis,
           greatest(from_us, setting('from_us')) AS from_us,
           least(until_us, setting('until_us')) AS until_us
    FROM service_life LEFT JOIN bases USING (unit_no)
    WHERE greatest(from_us, setting('from_us')) <= least(until_us, setting('until_us') - 1);

-- Covered time joins the periods as periods of no hours, with a row_id of -1. So does storage, which
-- has `storage_hours` instead.
CREATE VIEW observed_periods AS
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
    WHERE until_us > from_us;

CREATE MACRO meets_window(from_us, until_us) AS from_us < setting('until_us') AND until_us > setting('from_us');

CREATE TABLE window_periods AS
    SELECT row_id, unit_no, mode, CASE WHEN storage_hours IS NULL THEN form END AS form, hours,
           storage_hours, until_us - from_us AS whole_us,
           greatest(period.from_us, setting('from_us')) AS from_us,
           least(period.until_us, setting('until_us')) AS until_us
    FROM observed_periods AS period WHERE meets_window(period.from_us, period.until_us);

-- A run is a series of periods with no gap in it. A stretch is the part of a run, or of service by
-- the calendar, that lies in the window.
CREATE TABLE stretches AS
    SELECT unit_no, 1 AS stretch, from_us, until_us, NULL::BIGINT AS run_from_us
    FROM service WHERE basis = 'calendar';

-- What a logged unit's meter showed, or would have shown, when its first stretch began.
CREATE TABLE opening_meters (unit_no INTEGER, from_meter DOUBLE);

-- If: FROM window_periods
INSERT INTO stretches
-- Periods that do not overlap, and together fill their time, are one run and need no sorting.
WITH extents AS (
    SELECT unit_no, min(from_us) AS first_us, max(until_us) AS last_us,
           sum(until_us - from_us) = last_us - first_us AND min(row_id) >= 0
               AND unit_no NOT IN (FROM crowded_units) AS is_one_run
    FROM observed_periods GROUP BY unit_no
),
starts AS (
    SELECT unit_no, first_us AS from_us, NULL AS earlier_until_us FROM extents WHERE is_one_run
    UNION ALL
    SELECT unit_no, from_us, max(until_us) OVER earlier AS earlier_until_us
    FROM observed_periods SEMI JOIN (FROM extents WHERE NOT is_one_run) USING (unit_no)
    WINDOW earlier AS (
        PARTITION BY unit_no ORDER BY from_us ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
    QUALIFY coalesce(from_us > earlier_until_us, true)
),
runs AS (
    SELECT unit_no, from_us,
           coalesce(lead(earlier_until_us) OVER (PARTITION BY unit_no ORDER BY from_us), last_us) AS until_us
    FROM starts JOIN extents USING (unit_no)
)
SELECT unit_no, row_number() OVER (PARTITION BY unit_no ORDER BY from_us),
       greatest(from_us, setting('from_us')), least(until_us, setting('until_us')), from_us
FROM runs WHERE meets_window(from_us, until_us);

INSERT INTO opening_meters
WITH openings AS (
    SELECT unit_no, min(from_meter) AS read_meter, min(stated_from_us) FILTER (basis = 'usage') AS first_us,
           exact_sum(CASE WHEN from_us < setting('from_us')
                          THEN hours * (setting('from_us') - from_us) / (until_us - from_us) END) AS cut_hours
    FROM observed_periods
    JOIN (SELECT unit_no, until_us AS closing_us FROM stretches WHERE stretch = 1) USING (unit_no)
    WHERE from_us < closing_us AND until_us > setting('from_us')
    GROUP BY unit_no
),
earlier AS (
    SELECT unit_no, sum(run_hours(stated_hours, is_stored))::DOUBLE AS hours
    FROM service_periods JOIN openings USING (unit_no)
    WHERE basis = 'usage' AND stated_from_us < first_us GROUP BY unit_no
)
SELECT unit_no, cut_hours + least(
           read_meter, CASE WHEN first_us IS NOT NULL THEN coalesce(initial_hours, 0) + coalesce(hours, 0) END
       )
FROM openings JOIN fleet USING (unit_no) LEFT JOIN earlier USING (unit_no);
-- End if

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

-- If: FROM service_periods
INSERT INTO unused_rows (row_id, cause)
    SELECT row_id, 'outside_window' FROM service_periods ANTI JOIN unused_rows USING (row_id)
    WHERE basis = 'usage' AND meets_window(from_us, until_us) IS NOT TRUE;
-- End if

-- If: FROM meter_steps
INSERT INTO unused_rows (row_id, cause)
    SELECT row_id, 'outside_window' FROM records
    WHERE kind = 'reading' AND start_us NOT BETWEEN setting('from_us') AND setting('until_us')
      AND row_id NOT IN (
          SELECT unnest([row_id, earlier_row_id]) FROM meter_steps SEMI JOIN window_periods USING (row_id)
      );
-- End if

-- A period outside the window still shows that the unit ran again.
CREATE VIEW operating_starts AS
    SELECT unit_no, from_us FROM service_periods
    WHERE hours > 0 AND is_stored IS NOT TRUE
      AND row_id NOT IN (SELECT row_id FROM unused_rows WHERE cause != 'outside_window');
