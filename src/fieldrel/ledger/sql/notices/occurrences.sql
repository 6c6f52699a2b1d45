-- Each notice's count and first examples, and every place at which a question arises.
--
-- Reads: notices, other_notices, question_codes, rejected_rows, the parsed rows, all_records.
-- Creates: notice_examples, result_occurrences.

CREATE VIEW notice_examples AS
    SELECT code, count(*) AS count,
           min_by(
               concat_ws(': ', nullif(concat_ws(', ', source_file, source_sheet, 'row ' || source_row), ''),
                         unit, detail),
               (row_id, unit_no, detail), 3
           ) AS examples
    FROM traced('notices') LEFT JOIN names USING (unit_no)
    GROUP BY code;

CREATE TABLE asked AS
    SELECT code, unit_no, row_id, detail, subject, answer FROM notices SEMI JOIN question_codes USING (code)
    UNION ALL BY NAME
    SELECT 'rejected_rows' AS code, row_id, cause AS subject,
           concat_ws(': ', column_name, '"' || value || '"') AS detail
    FROM rejected_rows;

CREATE TABLE asked_sheet_rows AS
    SELECT DISTINCT row_id, source_file, source_sheet, source_row
    FROM other_notices SEMI JOIN question_codes USING (code)
    JOIN parts ON file = source_file AND sheet IS NOT DISTINCT FROM source_sheet
    JOIN (SELECT row_id FROM parsed) ON part_id = part_of(row_id) AND source_row = row_of(row_id);

-- `content` identifies a row in the key of a question, wherever the row stands. Users keep those
-- keys in study.toml, so a change to it would void their confirmations.
CREATE TABLE asked_rows AS
WITH wanted AS (SELECT row_id FROM asked UNION SELECT row_id FROM asked_sheet_rows),
typed AS (
    SELECT row_id, unit, start, "end", origin, component, value,
           coalesce(kind, 'failure') = 'failure' AND edge IS DISTINCT FROM 'end' AS is_failure,
           least(coalesce(count, 1), 1e5) AS failures,
           concat_ws('|', downtime_hours, meter_hours, kind, component, description) AS details
    FROM parsed_events SEMI JOIN wanted USING (row_id)
    UNION ALL BY NAME
    SELECT row_id, unit, start, "end", value, concat_ws('|', hours, meter_hours, mode) AS details
    FROM parsed_usage SEMI JOIN wanted USING (row_id)
    UNION ALL BY NAME
    SELECT row_id, unit, start, origin, component, value, concat_ws('|', state) AS details,
           coalesce(state = 'failure', true) AS is_failure, 1 AS failures
    FROM parsed_states SEMI JOIN wanted USING (row_id)
    UNION ALL BY NAME
    SELECT row_id, unit, value, type AS details FROM parsed_units SEMI JOIN wanted USING (row_id)
    UNION ALL BY NAME
    SELECT row_id, value, concat_ws('|', time, status, count) AS details
    FROM parsed_life SEMI JOIN wanted USING (row_id)
)
SELECT * EXCLUDE (value, raw, details, start, "end"), epoch_us(start) AS start_us, epoch_us("end") AS end_us,
       concat_ws('|', unit, start_us, end_us, details, value,
                 CASE WHEN unit IS NULL AND start IS NULL AND details = '' THEN raw END) AS content
FROM typed
-- The text of a row is costly to read. A row with no unit has a cause, unless it is a life.
LEFT JOIN (
    SELECT row_id, raw FROM parsed SEMI JOIN wanted USING (row_id) WHERE cause IS NOT NULL
    UNION ALL
    SELECT row_id, raw FROM parsed_life SEMI JOIN wanted USING (row_id) WHERE cause IS NULL
) USING (row_id);

-- A row with a date that cannot be trusted may belong to any time, and has no `from_us`.
-- A row from `as_of` on is in no figure, and neither is a rejected one from before `start`.
CREATE VIEW result_occurrences AS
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
ORDER BY code, source_file, source_sheet, source_row, unit, from_us, subject, detail;
