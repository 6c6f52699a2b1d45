-- Hours and failures by unit and month.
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
ORDER BY unit_no, month_no
