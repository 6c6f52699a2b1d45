-- The failures that are kept out of the figures of operation: those that a commission ruled not
-- chargeable, and those that began in storage.
--
-- Reads: events, parsed_events, stated_rulings, window_periods.
-- Creates: event_details, rulings, storage_failures, set_apart.

-- What a start row and its end row say is said of their event. Where they differ, the worse stands.
CREATE VIEW end_rows AS
    SELECT end_row_id AS row_id, row_id AS event_id FROM all_records WHERE end_row_id IS NOT NULL;

CREATE TABLE event_details AS
    SELECT coalesce(event_id, row_id) AS row_id, max(cost) AS cost, min(position) AS position,
           bool_or(chargeable) AS chargeable, min(ruling) AS ruling, max(lost_share) AS lost_share,
           bool_and(is_storage(mode)) FILTER (mode IS NOT NULL) AS has_storage_mode
    FROM parsed_events LEFT JOIN end_rows USING (row_id)
    WHERE cost IS NOT NULL OR position IS NOT NULL OR chargeable IS NOT NULL OR ruling IS NOT NULL
       OR lost_share IS NOT NULL OR mode IS NOT NULL
    GROUP BY ALL;

-- If: FROM end_rows
INSERT INTO attributes
    SELECT event_id, name, value FROM attributes JOIN end_rows USING (row_id)
    ANTI JOIN (SELECT row_id AS event_id, name FROM attributes) USING (event_id, name);
-- End if

CREATE TABLE ruling_matches (ruling_id BIGINT, row_id BIGINT, reason VARCHAR);

-- If: FROM stated_rulings
INSERT INTO ruling_matches
    SELECT ruling_id, row_id, reason FROM stated_rulings
    JOIN unit_keys ON key = name_key(stated_rulings.unit)
    JOIN events ON events.unit_no = unit_keys.unit_no AND start_us >= from_us AND start_us < until_us
    WHERE kind = 'failure' AND form IS DISTINCT FROM 'total' AND setting('is_dated')
    QUALIFY count(*) OVER (PARTITION BY ruling_id) = 1;
-- End if

CREATE TABLE rulings AS
    SELECT row_id, string_agg(DISTINCT reason, '; ' ORDER BY reason) AS reason
    FROM (
        SELECT row_id, reason FROM ruling_matches
        UNION ALL
        SELECT row_id, ruling FROM event_details SEMI JOIN (FROM events WHERE kind = 'failure') USING (row_id)
        WHERE NOT chargeable
    )
    WHERE setting('applies_rulings') GROUP BY row_id;

-- The journal's own word on the mode comes first. Without it a failure is in storage only if the
-- unit has no hours of operation at its time, which for a date is the whole day.
CREATE TABLE storage_failures (row_id BIGINT, unit_no INTEGER, is_certain BOOLEAN);

-- If: SELECT unnest(setting('storage_modes'))
INSERT INTO storage_failures BY NAME
WITH failures AS (
    SELECT row_id, unit_no, has_storage_mode, coalesce(period_from_us, start_us) AS first_us,
           coalesce(period_end_us, CASE WHEN start_timed THEN start_us + 1 ELSE start_us + day_us() END)
               AS last_us
    FROM events LEFT JOIN event_details USING (row_id)
    WHERE kind = 'failure' AND len(setting('storage_modes')) > 0
)
SELECT row_id, unit_no, true AS is_certain FROM failures WHERE has_storage_mode
UNION ALL
SELECT failures.row_id, unit_no, NOT bool_or(hours > 0)
FROM failures JOIN window_periods USING (unit_no)
WHERE has_storage_mode IS NULL AND from_us < last_us AND until_us >= first_us
  -- A shift may end at the very moment of its failure.
  AND (until_us > first_us OR hours > 0 AND until_us != midnight_of(until_us))
GROUP BY ALL HAVING bool_or(storage_hours > 0);
-- End if

CREATE VIEW set_apart AS
    SELECT row_id FROM rulings UNION SELECT row_id FROM storage_failures WHERE is_certain;

-- If: FROM rulings UNION ALL BY NAME FROM storage_failures
INSERT INTO notices (code, unit_no, row_id)
    SELECT 'ruling_without_reason', unit_no, row_id FROM rulings JOIN events USING (row_id)
    WHERE reason IS NULL AND start_us >= setting('from_us')
    UNION ALL
    SELECT 'storage_or_operation', unit_no, row_id FROM storage_failures ANTI JOIN rulings USING (row_id)
    WHERE NOT is_certain;
-- End if

INSERT INTO notices (code, detail)
    SELECT 'ruling_unmatched', unit || ' ' || written FROM stated_rulings ANTI JOIN ruling_matches USING (ruling_id)
    UNION ALL
    SELECT 'storage_mode_unseen', mode FROM (SELECT unnest(setting('storage_modes')) AS mode)
    WHERE name_key(mode) NOT IN (SELECT name_key(spelling) FROM spellings_of('mode'));
