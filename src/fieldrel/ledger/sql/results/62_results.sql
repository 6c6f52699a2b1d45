-- What several of the queries in staged/ share.
--
-- Reads: the tables of the earlier steps.
-- Creates: copy_numbers, running, given_lives, rejected_rows.

-- The next step replaces this macro if a row stands for several failures.
CREATE MACRO copy_numbers(count) AS 0;

-- For the fleet's own clock: spans in which hours accrue evenly. A stop takes its hours back.
CREATE VIEW running AS
    FROM (
        SELECT unit_no, from_us, until_us, hours / in_hours(whole_us) AS rate FROM window_periods
        UNION ALL
        SELECT unit_no, from_us, until_us, setting('duty') FROM service WHERE basis = 'calendar'
        UNION ALL
        SELECT unit_no, stop_from_us, until_us, -setting('duty') FROM outages ANTI JOIN bases USING (unit_no)
    )
    WHERE until_us > from_us;

CREATE VIEW given_lives AS FROM parsed_life ANTI JOIN unused_rows USING (row_id);

-- An end row and a merged row share the fate of the record that they are part of.
INSERT INTO unused_rows
    SELECT end_row_id, cause, column_name, value FROM unused_rows JOIN all_records USING (row_id)
    WHERE end_row_id IS NOT NULL;
INSERT INTO unused_rows
    SELECT merged_rows.row_id, cause, column_name, value
    FROM merged_rows JOIN unused_rows ON unused_rows.row_id = head_row_id;

CREATE TABLE rejected_rows (
    row_id BIGINT, input_table VARCHAR, cause VARCHAR, reason VARCHAR, raw VARCHAR, column_name VARCHAR,
    value VARCHAR
);

-- If: FROM unused_rows JOIN causes USING (cause) WHERE fate = 'rejected'
INSERT INTO rejected_rows BY NAME
    SELECT row_id, input_table, cause, text AS reason, raw,
           -- Ingest names the header and the cell; the ledger knows only the column.
           coalesce(header, column_name) AS column_name,
           coalesce(cell_of(raw, header), value) AS value
    FROM unused_rows
    JOIN causes USING (cause)
    JOIN (SELECT row_id, raw, cause IS NULL AS passed_ingest FROM parsed) USING (row_id)
    JOIN parts ON parts.part_id = part_of(row_id)
    LEFT JOIN headers
        ON headers.part_id = parts.part_id AND headers.role = column_name AND passed_ingest
    WHERE fate = 'rejected';
-- End if
