-- A row with a date that cannot be trusted may belong to any time, and has no `from_us`.
-- A row from `as_of` on is in no figure, and neither is a rejected one from before `start`.
WITH placed AS (
    SELECT asked.*, source_id AS source, parts.input_table, file AS source_file, sheet AS source_sheet,
           row_of(row_id) AS source_row, asked_rows.* EXCLUDE (row_id, unit, content),
           coalesce(names.unit, spelled.unit, asked_rows.unit) AS unit,
           CASE WHEN row_id IS NULL THEN names.unit ELSE coalesce(content, detail, '') END AS content,
           CASE WHEN code = 'stray_date' THEN NULL
                WHEN end_us < start_us AND start_us >= setting('until_us') THEN end_us
                WHEN setting('is_dated') THEN start_us END AS from_us
    FROM asked
    LEFT JOIN asked_rows USING (row_id)
    LEFT JOIN parts ON part_id = part_of(row_id)
    LEFT JOIN names ON names.unit_no = asked.unit_no
    LEFT JOIN unit_names AS spelled ON spelling = asked_rows.unit
)
SELECT code, detail, CASE WHEN content IS NULL THEN coalesce(subject, detail) ELSE subject END AS subject,
       source, input_table, source_file, source_sheet, source_row, 1::BIGINT AS count,
       CASE WHEN answer IS NULL THEN [] ELSE [answer] END AS answers, content, from_us,
       unit, origin, component,
       CASE WHEN is_failure OR subject = 'end_without_start' THEN failures ELSE 0 END::BIGINT AS failures
FROM placed
WHERE from_us IS NULL OR from_us < setting('until_us') AND (
    code != 'rejected_rows' OR greatest(from_us, end_us) >= setting('from_us')
)
UNION ALL BY NAME
SELECT other.* REPLACE (
    CASE WHEN source_row IS NULL THEN other.content ELSE coalesce(known.content, detail, '') END AS content
)
FROM other_notices AS other SEMI JOIN question_codes USING (code)
LEFT JOIN (
    SELECT source_file AS file, source_sheet AS sheet, source_row AS number, min(content) AS content
    FROM asked_sheet_rows JOIN asked_rows USING (row_id) GROUP BY ALL
) AS known ON file = source_file AND sheet IS NOT DISTINCT FROM source_sheet AND number = source_row
ORDER BY code, source_file, source_sheet, source_row, unit, from_us, subject, detail
