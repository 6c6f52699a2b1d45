-- A calendar unit's clock is its time in service less the stops so far. The window runs down the
-- stored order: the stops of all earlier rows, less those of earlier units.
WITH clocked AS (
    SELECT *,
           sum(greatest(0, until_us - stop_from_us)) OVER (ROWS UNBOUNDED PRECEDING)
           - setting('earlier_stops_us')[enum_code(unit)::BIGINT + 1]
           - greatest(0, until_us - stop_from_us) AS own_stops_us
    FROM outages
)
SELECT unit, kind, origin, component, as_moment(coalesce(period_from_us, start_us)) AS start,
       CASE WHEN repair IN ('complete', 'open') AND NOT is_long_total(period_from_us, period_end_us)
            THEN as_moment(until_us) END AS "end",
       month_of(CASE WHEN starts_inside THEN month_no_of(start_us) END) AS month, counted, repair,
       month_of(CASE WHEN repair = 'complete' THEN month_no_of(greatest(from_us, until_us - 1)) END)
           AS repair_month,
       CASE WHEN repair IN ('complete', 'open') THEN in_hours(until_us - from_us) / turns END
           AS downtime_hours,
       downtime_hours * (1 - waiting_share) AS repair_hours,
       stretch,
       CASE WHEN counted THEN coalesce(
           logged_hours,
           setting('duty') * in_hours(greatest(0, stop_from_us - service_from_us - own_stops_us::BIGINT))
       ) END AS clock_hours,
       from_us, fault_id, source_file, source_sheet, row_of(row_id) AS source_row,
       as_moment(period_end_us) AS period_end, record_of(row_id)::INTEGER AS record_no,
       CASE WHEN is_long_total(period_from_us, period_end_us)
            THEN in_hours(period_end_us - period_from_us)::FLOAT END AS period_hours,
       is_averaged AS averaged, row_id, piece + copy_numbers(count) > 0 AS is_copy
FROM clocked WHERE kind != 'idle'
