-- Hours and failures by unit and month.
--
-- Reads: outages, window_periods, service.
-- Creates: outage_pieces, mode_hours, result_exposure.

-- Each outage month by month. Waiting is spread evenly over it; where the length of the repair is
-- unknown, the waiting is all that is known.
CREATE VIEW outage_pieces AS
    SELECT row_id, unit_no, unit, month_no, origin, component, counted, count / turns AS repairs,
           CASE WHEN stop_from_us = from_us THEN piece_us
                ELSE piece_of(stop_from_us, until_us, month_no) END AS stopped_us,
           CASE WHEN kind = 'failure' THEN piece_us ELSE 0 END AS down_us,
           CASE WHEN is_observed THEN round(down_us * (1 - waiting_share))::BIGINT ELSE 0 END AS repair_us,
           CASE WHEN NOT is_observed OR kind != 'failure' THEN 0
                WHEN repair = 'unknown' THEN waiting_us
                ELSE down_us - repair_us END AS waited_us,
           CASE WHEN kind = 'idle' THEN 0
                WHEN is_observed THEN stopped_us - down_us ELSE stopped_us END AS planned_us
    FROM split_by_month('outages');

CREATE TABLE mode_hours AS
    SELECT unit_no, month_no, mode, greatest(0, exact_sum(hours * (piece_us / whole_us))) AS hours
    FROM split_by_month('window_periods') WHERE row_id >= 0 AND storage_hours IS NULL GROUP BY ALL;

CREATE VIEW storage_periods AS FROM window_periods WHERE storage_hours > 0;

CREATE VIEW result_exposure AS
WITH stopped AS (
    SELECT unit_no, month_no,
           sum(COLUMNS('(stopped|down|repair|waited|planned)_us')) AS '\0'
    FROM outage_pieces GROUP BY unit_no, month_no
),
failed AS (
    SELECT unit_no, month_no_of(start_us) AS month_no, sum(count)::BIGINT AS failures
    FROM outages WHERE counted GROUP BY ALL
),
run AS (SELECT unit_no, month_no, exact_sum(hours) AS logged_hours FROM mode_hours GROUP BY ALL),
stored AS (
    SELECT unit_no, month_no, exact_sum(storage_hours * (piece_us / whole_us)) AS stored_hours
    FROM split_by_month('storage_periods') GROUP BY ALL
),
-- A service that ends as a month starts may still have a failure in that month.
unit_months AS (
    SELECT unit_no, basis, from_us, until_us,
           unnest(range(month_no_of(from_us), month_no_of(least(until_us, setting('until_us') - 1)) + 1))
               ::INTEGER AS month_no
    FROM service
)
SELECT unit, month_of(month_no) AS month,
       CASE basis WHEN 'calendar'
            THEN setting('duty') * in_hours(
                greatest(0, piece_of(from_us, until_us, month_no) - coalesce(stopped_us, 0))
            )
            ELSE coalesce(logged_hours, 0) END AS hours,
       in_hours(coalesce(repair_us, 0)) AS repair_hours,
       in_hours(coalesce(waited_us, 0)) AS waiting_hours,
       in_hours(coalesce(planned_us, 0)) AS maintenance_hours,
       coalesce(failures, 0) AS failures,
       CASE WHEN setting('is_dated') THEN in_hours(piece_of(from_us, until_us, month_no)) END
           AS service_hours,
       in_hours(coalesce(down_us, 0)) AS downtime_hours,
       coalesce(stored_hours, 0) AS storage_hours
FROM unit_months
LEFT JOIN stored USING (unit_no, month_no)
LEFT JOIN stopped USING (unit_no, month_no)
LEFT JOIN failed USING (unit_no, month_no)
LEFT JOIN run USING (unit_no, month_no)
JOIN names USING (unit_no)
WHERE piece_of(from_us, until_us, month_no) > 0 OR from_us = until_us OR failures > 0
ORDER BY unit_no, month_no;
