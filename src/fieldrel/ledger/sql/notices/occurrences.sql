-- Each notice's count and first examples, and every place at which a question arises.
--
-- Reads: notices, other_notices, question_codes, rejected_rows, the parsed rows, all_records.
-- Creates: notice_examples, asked, asked_sheet_rows, asked_rows.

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

CREATE TABLE asked_sheet_rows (row_id BIGINT, source_file VARCHAR, source_sheet VARCHAR, source_row BIGINT);

-- If: FROM other_notices WHERE source_row IS NOT NULL
INSERT INTO asked_sheet_rows BY NAME
    SELECT DISTINCT row_id, source_file, source_sheet, source_row
    FROM other_notices SEMI JOIN question_codes USING (code)
    JOIN parts ON file = source_file AND sheet IS NOT DISTINCT FROM source_sheet
    JOIN (SELECT row_id FROM parsed) ON part_id = part_of(row_id) AND source_row = row_of(row_id);
-- End if

-- `content` identifies a row in the key of a question, wherever the row stands. Users keep those
-- keys in study.toml, so a change to it would void their confirmations.
CREATE TABLE asked_rows (
    row_id BIGINT, unit VARCHAR, origin VARCHAR, component VARCHAR, is_failure BOOLEAN, failures DOUBLE,
    start_us BIGINT, end_us BIGINT, content VARCHAR
);

-- If: SELECT row_id FROM asked WHERE row_id IS NOT NULL UNION ALL SELECT row_id FROM asked_sheet_rows
INSERT INTO asked_rows BY NAME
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
-- End if
