-- Failures outside the window whose dates are likelier mistyped than true.
--
-- Reads: all_records, unused_rows.
-- Creates: stray_dates.

CREATE TABLE stray_dates (row_id BIGINT, start_us BIGINT);

-- If: FROM unused_rows WHERE cause IN ('outside_window', 'outside_service')
INSERT INTO stray_dates BY NAME
-- A wrong year may put a row outside its unit's service as well.
WITH out_of_time AS (FROM unused_rows WHERE cause IN ('outside_window', 'outside_service')),
dated AS (
    SELECT row_id, part_of(row_id) AS part_id, start_us, start_us // day_us() AS day, kind,
           start_us >= setting('from_us') AND start_us < setting('until_us') AS is_inside
    FROM all_records
    WHERE kind NOT IN ('usage', 'reading', 'end') AND start_us IS NOT NULL AND setting('is_dated')
      AND part_of(row_id) IN (SELECT part_of(row_id) FROM out_of_time)
),
sheets AS (
    SELECT part_id, count(*) AS inside_rows, min(row_id) AS first_id, max(row_id) AS last_id,
           greatest(45, 2 * (max(day) - min(day)) / count(*)) AS usual_step
    FROM dated WHERE is_inside GROUP BY part_id
),
steps AS (
    SELECT *, CASE WHEN is_earlier THEN lead(day) OVER by_day - day ELSE day - lag(day) OVER by_day END AS step
    FROM (
        SELECT part_id, day, is_inside, start_us < setting('from_us') AS is_earlier, count(*) AS rows
        FROM dated GROUP BY ALL
    )
    WINDOW by_day AS (PARTITION BY part_id ORDER BY day)
),
-- The widest step, in days, between the sheet's dates on the way from a day to the window.
outside_days AS (
    SELECT part_id, day, is_earlier, sum(rows) OVER side AS outside_rows,
           max(step) OVER (side ORDER BY abs(day - setting('from_us') // day_us())) AS widest_step
    FROM steps WHERE NOT is_inside
    WINDOW side AS (PARTITION BY part_id, is_earlier)
),
outside AS (
    SELECT *, row_id BETWEEN first_id AND last_id AS is_among
    FROM dated JOIN outside_days USING (part_id, day) JOIN sheets USING (part_id)
    SEMI JOIN out_of_time USING (row_id)
    WHERE kind = 'failure' AND NOT is_inside
),
neighboured AS (
    SELECT row_id, part_id, day, is_inside,
           last_value(CASE WHEN is_inside THEN day END IGNORE NULLS) OVER (
               PARTITION BY part_id ORDER BY row_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
           ) AS day_above
    FROM dated WHERE part_id IN (SELECT part_id FROM outside WHERE is_among)
),
in_order AS (
    SELECT part_id FROM neighboured WHERE is_inside GROUP BY part_id
    HAVING greatest(avg((day >= day_above)::INTEGER), avg((day <= day_above)::INTEGER)) >= 0.9
)
SELECT row_id, start_us FROM outside LEFT JOIN (SELECT row_id, day_above FROM neighboured) USING (row_id)
WHERE CASE
    -- Among rows inside the window: out of the sheet's order, or one of a few far from the rest.
    WHEN is_among THEN
        part_id IN (FROM in_order) AND abs(day - day_above) > 31
        OR widest_step > 2 * usual_step AND outside_rows <= inside_rows
    -- Last year's number on the first rows, or on the last. Later rows are next month's.
    ELSE is_earlier AND widest_step > greatest(300, usual_step) AND outside_rows <= inside_rows
END;

INSERT INTO notices (code, row_id, detail)
    SELECT 'stray_date', row_id, left(as_text(start_us), 10) FROM stray_dates;
-- End if
