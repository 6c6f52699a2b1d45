-- The last event of each kind that named a part before the window, from which the part's age follows.
-- `hours_before` is how long the unit ran from then until it was first observed, if that is known.
WITH latest AS (
    SELECT unit_no, item AS component, position, kind, max(start_us) AS start_us,
           arg_max(period_end_us IS NULL, start_us) AS is_dated
    FROM all_records
    ANTI JOIN (FROM unused_rows WHERE cause != 'outside_window') USING (row_id)
    LEFT JOIN event_details USING (row_id)
    WHERE start_us < setting('from_us') AND item IS NOT NULL
      AND kind IN ('failure', 'maintenance', 'planned_replacement')
    GROUP BY ALL
),
logged AS (
    SELECT unit_no, start_us,
           exact_sum(hours * (least(until_us, setting('from_us')) - greatest(from_us, start_us))
                     / (until_us - from_us)) AS hours
    FROM (SELECT DISTINCT unit_no, start_us FROM latest)
    JOIN service_periods USING (unit_no)
    ANTI JOIN (FROM unused_rows WHERE cause != 'outside_window') USING (row_id)
    WHERE until_us > greatest(from_us, start_us) AND from_us < setting('from_us')
    GROUP BY ALL
)
SELECT unit, component, position, kind, start_us,
       CASE WHEN NOT is_dated THEN NULL
            WHEN basis = 'calendar' THEN setting('duty') * in_hours(service.from_us - start_us)
            WHEN run_from_us <= start_us THEN coalesce(logged.hours, 0)
       END AS hours_before
FROM latest
JOIN names USING (unit_no)
JOIN service USING (unit_no)
JOIN (SELECT unit_no, run_from_us FROM stretches WHERE stretch = 1) USING (unit_no)
LEFT JOIN logged USING (unit_no, start_us)
WHERE service.from_us = setting('from_us')
ORDER BY ALL
