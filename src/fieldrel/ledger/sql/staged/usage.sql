-- The periods of usage and the meter readings in use, in the order of their rows.
SELECT unit,
       CASE WHEN kind = 'usage' THEN date_trunc('month', as_moment(start_us))::DATE END AS month,
       CASE WHEN kind = 'usage' THEN as_moment(start_us) END AS start,
       as_moment(end_us) AS "end", hours, item AS mode,
       CASE WHEN kind = 'reading' THEN as_moment(start_us) END AS "at", meter_hours,
       source_file, source_sheet, source_row
FROM traced('records') JOIN names USING (unit_no)
WHERE kind IN ('usage', 'reading')
ORDER BY row_id
