-- The rows of life tables, and the lives of units that are not repaired.
-- A unit that is not repaired has one life, which its failure ends. It takes its attributes from
-- the unit's row in the register.
WITH unit_lives AS (
    SELECT coalesce(failure.row_id, fleet.row_id) AS row_id, fleet.row_id AS attributes_row_id,
           fleet.unit, type, failure.component::VARCHAR AS failed_component,
           failure.origin::VARCHAR AS origin,
           coalesce(ages.age_hours, 0) AS entry, entry + until_hours AS time,
           CASE WHEN failure.row_id IS NULL THEN 'censored' ELSE 'failed' END AS status
    FROM clocked_stretches
    JOIN ages USING (unit_no)
    JOIN fleet USING (unit_no)
    LEFT JOIN (FROM outages WHERE counted) AS failure USING (unit_no, stretch)
    WHERE NOT setting('repairable') AND stretch = 1 AND (ages.age_hours IS NOT NULL OR is_unstated)
)
SELECT row_id, time, status, time_upper, coalesce(count, 1)::BIGINT AS count, entry,
       source_file::VARCHAR AS source_file, source_sheet::VARCHAR AS source_sheet, source_row
FROM traced('given_lives')
UNION ALL BY NAME
SELECT attributes_row_id AS row_id, time, status, 1 AS count, entry, unit, type,
       failed_component, origin, source_file, source_sheet, source_row
FROM traced('unit_lives')
ORDER BY unit, row_id
