-- Each event becomes a span of downtime.
--
-- Reads: events, service_life, operating_starts.
-- Creates: spans.

-- A row's `count` failures share one span. If it gives their moment they are repaired side by side;
-- otherwise in turn, so that the span holds `turns` repairs. A job done while running has no length.
CREATE TABLE spans AS
WITH timed AS NOT MATERIALIZED (FROM events WHERE kind != 'end' AND (kind != 'damage' OR stopped)),
measured AS (
    SELECT *, CASE WHEN start_timed AND NOT is_placed THEN 1 ELSE count END AS turns,
           CASE WHEN NOT stopped THEN 0
                ELSE length_of(start_us, end_us, start_timed, end_timed, turns * downtime_hours)
           END AS length_us
    FROM timed
)
SELECT row_id, unit_no,
       CASE WHEN kind IN ('damage', 'planned_replacement') THEN 'maintenance'::record_kind ELSE kind END AS kind,
       origin, item AS component, fault_id, content_hash,
       CASE WHEN stopped THEN turns * waiting_hours END AS waiting_hours,
       count, turns, 0 AS piece, stopped, is_averaged, period_from_us, period_end_us,
       -- The others neither hide a failure nor are hidden.
       stopped AND kind != 'idle' AND period_end_us IS NULL AS may_merge,
       open_until_us,
       start_us, start_timed, is_placed, length_us IS NOT NULL AS has_length,
       (coalesce(length_us IS NULL AND end_us IS NULL AND may_be_open AND start_us = last_start_us, false)
        OR open_until_us IS NOT NULL) AND setting('repairable') AND kind != 'idle' AS is_open,
       -- Where a time of day is lacking, the dates still show that the outage lasted this long.
       CASE WHEN NOT (start_timed AND end_timed) AND stopped THEN end_us - start_us - day_us() END AS least_us,
       start_us AS from_us,
       coalesce(open_until_us, start_us + coalesce(length_us, 0)) AS until_us
FROM measured
JOIN (
    SELECT unit_no, max(start_us) AS last_start_us FROM timed GROUP BY ALL
) USING (unit_no)
WHERE start_us < setting('until_us');

-- If: FROM spans WHERE is_open
-- An open outage lasts until the unit leaves service or runs again, or the window ends.
UPDATE spans SET until_us = closed_us
FROM (
    SELECT row_id,
           least(setting('until_us'), any_value(life.until_us), min(operating_starts.from_us)) AS closed_us
    FROM spans
    JOIN service_life AS life USING (unit_no)
    LEFT JOIN operating_starts ON operating_starts.unit_no = spans.unit_no AND operating_starts.from_us > start_us
    WHERE is_open AND open_until_us IS NULL GROUP BY row_id
) AS closings
WHERE closings.row_id = spans.row_id;
-- End if

-- If: FROM spans WHERE kind = 'idle'
-- Standby between two dates includes both days. With no end it lasts until the unit's next event.
INSERT INTO notices (code, unit_no, row_id)
    SELECT 'idle_without_end', unit_no, row_id FROM spans
    WHERE kind = 'idle' AND NOT has_length AND setting('is_dated')
      AND row_id IN (SELECT row_id FROM all_records WHERE kind = 'idle' AND end_us IS NULL);

UPDATE spans SET until_us = coalesce(
    CASE WHEN end_timed THEN end_us ELSE next_midnight_of(end_us) END, next_us, setting('until_us')
)
FROM (
    SELECT idle.row_id, idle.end_us, idle.end_timed, later.start_us AS next_us
    FROM (FROM events WHERE kind = 'idle') AS idle
    ASOF LEFT JOIN (SELECT unit_no, start_us FROM events SEMI JOIN (FROM spans WHERE kind = 'idle') USING (unit_no))
        AS later ON later.unit_no = idle.unit_no AND later.start_us > idle.start_us
) AS ends
WHERE ends.row_id = spans.row_id AND NOT has_length AND setting('is_dated');
-- End if
