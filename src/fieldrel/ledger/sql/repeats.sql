-- Rule 2: rows that several files give are one record, taken from the file that reaches latest.

CREATE TABLE part_ranks AS
WITH spans AS (
    SELECT part_of(row_id) AS part_id,
           min(start_us) AS first_us, max(start_us) AS last_us, max(meter_hours) AS last_meter
    FROM records GROUP BY ALL
),
by_file AS (
    SELECT part_id, source_id, input_table, file,
           min(first_us) OVER same_file AS first_us,
           max(last_us) OVER same_file AS last_us,
           max(last_meter) OVER same_file AS last_meter
    FROM parts LEFT JOIN spans USING (part_id)
    WINDOW same_file AS (PARTITION BY file, input_table)
)
SELECT part_id, source_id, input_table,
       epoch_us(date_trunc('day', make_timestamptz(first_us))) AS from_us,
       epoch_us(date_trunc('day', make_timestamptz(last_us)) + INTERVAL 1 DAY) AS until_us,
       dense_rank() OVER (
           ORDER BY last_us NULLS FIRST, CASE WHEN last_us IS NULL THEN last_meter END NULLS FIRST, file
       ) AS rank
FROM by_file;

-- `moment` is the start, or the age of an undated event. An end of observation, a meter reading
-- and an outage never stand for one another, even at the same moment.
CREATE VIEW claims AS
    SELECT records.*, part_ranks.*,
           coalesce(start_us, hours_us(meter_hours)) AS moment,
           concat_ws('|', CASE WHEN kind IN ('end', 'usage', 'reading') THEN kind ELSE '' END,
                     coalesce(edge, ''), item) AS subject
    FROM records JOIN part_ranks ON part_id = part_of(row_id);

CREATE TABLE repeated AS
    SELECT row_id, unit_no, moment, subject, rank, source_id, kind, content_hash FROM claims
    SEMI JOIN (
        SELECT unit_no, moment FROM claims GROUP BY ALL HAVING count(*) > 1
    ) USING (unit_no, moment);

-- Within a source a later file may correct an event's kind. Across sources, a failure journal
-- and a maintenance log that share a date describe two events.
CREATE TABLE outranked AS
    SELECT old.row_id,
           bool_or(new.content_hash = old.content_hash AND new.rank = new.top_rank) AS is_same,
           old.kind = 'failure' AND NOT bool_or(new.kind = 'failure') AS is_failure_lost
    FROM repeated AS old
    JOIN (
        SELECT unit_no, moment, subject, source_id, kind, content_hash, max(rank) AS rank,
               max(max(rank)) OVER (PARTITION BY unit_no, moment, subject, kind) AS top_rank
        FROM repeated GROUP BY unit_no, moment, subject, source_id, kind, content_hash
    ) AS new USING (unit_no, moment, subject)
    WHERE new.rank > old.rank AND (new.kind = old.kind OR new.source_id = old.source_id)
    GROUP BY old.row_id, old.kind;

INSERT INTO set_aside (row_id, cause)
    SELECT row_id, CASE WHEN is_same THEN 'duplicate' ELSE 'superseded' END FROM outranked;
INSERT INTO flags (code, row_id) SELECT 'failure_replaced', row_id FROM outranked WHERE is_failure_lost;

-- An id follows an event whose start or component was corrected. Row numbers restart in every
-- export, so it counts only where the files' periods overlap, and only for a new row that the
-- older file does not already have.
INSERT INTO set_aside (row_id, cause)
    SELECT DISTINCT old.row_id, 'superseded'
    FROM claims AS old
    JOIN claims AS new USING (source_id, unit_no, id)
    WHERE new.rank > old.rank
      AND new.edge IS NOT DISTINCT FROM old.edge
      AND (old.start_us >= new.from_us AND old.start_us < new.until_us
           OR new.start_us >= old.from_us AND new.start_us < old.until_us)
      AND NOT EXISTS (
          FROM repeated
          WHERE (unit_no, moment, subject, rank) = (new.unit_no, new.moment, new.subject, old.rank)
      );

-- A faulty row stops being a problem once a later file has it right, and is one problem however
-- many exports repeat it.
UPDATE set_aside SET cause = 'superseded', column_name = NULL, value = NULL
WHERE row_id IN (
    SELECT faulty.row_id
    FROM parsed_events AS faulty
    JOIN part_ranks AS own ON own.part_id = part_of(faulty.row_id)
    JOIN unit_names ON spelling = faulty.unit
    JOIN claims AS new ON new.unit_no = unit_names.unit_no AND new.start_us = epoch_us(faulty.start)
    WHERE faulty.cause IN (SELECT cause FROM causes WHERE fate = 'rejected')
      AND new.rank > own.rank AND new.input_table = 'events'
      AND name_key(new.item) IS NOT DISTINCT FROM name_key(faulty.component)
      AND new.edge IS NOT DISTINCT FROM faulty.edge
);
UPDATE set_aside SET cause = 'duplicate', column_name = NULL, value = NULL
WHERE row_id IN (
    SELECT row_id
    FROM parsed JOIN causes USING (cause) JOIN part_ranks ON part_id = part_of(row_id)
    WHERE fate = 'rejected' AND cause IS NOT NULL
    QUALIFY rank < max(rank) OVER (PARTITION BY input_table, raw)
);

INSERT INTO flags (code, unit_no, row_id)
    SELECT 'identical_rows', unit_no, row_id
    FROM repeated ANTI JOIN set_aside USING (row_id)
    WHERE kind != 'ignore'
    QUALIFY row_number() OVER (
        PARTITION BY rank, unit_no, moment, subject, content_hash ORDER BY row_id
    ) > 1;

-- Life tables name no units, so only a whole copied file can be known as a repeat.
INSERT INTO set_aside (row_id, cause)
    SELECT row_id, 'duplicate'
    FROM parsed_life JOIN parts ON part_id = part_of(row_id)
    WHERE cause IS NULL
    QUALIFY file < max(file) OVER (PARTITION BY sha256, sheet);
