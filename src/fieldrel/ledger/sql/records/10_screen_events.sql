-- With ends attached, list the events that cannot be used.
--
-- Reads: events, repeated, parsed_events, parsed_usage.
-- Creates: the macro length_of.

INSERT INTO unused_rows (row_id, cause) SELECT row_id, 'ignored_kind' FROM events WHERE kind = 'ignore';
INSERT INTO unused_rows (row_id, cause, column_name)
    SELECT row_id, 'end_without_start', 'edge' FROM events WHERE edge = 'end';

-- An end overrides a downtime column, but dates alone do not tell how long a repair took.
CREATE MACRO length_of(start_us, end_us, start_timed, end_timed, downtime_hours) AS
    CASE WHEN start_timed AND end_timed THEN end_us - start_us ELSE hours_us(downtime_hours) END;

INSERT INTO unused_rows
    SELECT row_id, 'waiting_too_long', 'waiting_hours', waiting_hours FROM events
    WHERE hours_us(waiting_hours - 1 / 60)
          > length_of(start_us, end_us, start_timed, end_timed, downtime_hours);

-- If: FROM repeated
INSERT INTO notices (code, unit_no, row_id)
    SELECT 'identical_rows', unit_no, row_id
    FROM repeated ANTI JOIN unused_rows USING (row_id)
    LEFT JOIN (
        SELECT row_id, unread_hash FROM parsed_events WHERE unread_hash IS NOT NULL
        UNION ALL
        SELECT row_id, unread_hash FROM parsed_usage WHERE unread_hash IS NOT NULL
    ) USING (row_id)
    WHERE subject != 'state'
    QUALIFY row_number() OVER (
        PARTITION BY rank, unit_no, moment, subject, content_hash, unread_hash ORDER BY row_id
    ) > 1;
-- End if
