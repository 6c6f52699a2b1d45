-- Overlapping spans become outages.
--
-- Reads: spans, set_apart, service, event_stretches, window_periods, component_types.
-- Creates: overlapping_spans, ordered_spans, merged_spans, outages, implausible_outages,
-- idle_spans.

-- A failure that starts this soon after the last one's end continues it. Where the setting is
-- lacking, those within a minute are found only to ask about them.
CREATE MACRO join_us() AS round(6e7 * coalesce(setting('join_within_minutes'), 1))::BIGINT;

-- A failure that is set apart takes its downtime from the hours, like standby, and hides no other.
UPDATE spans SET kind = 'idle', may_merge = false WHERE row_id IN (FROM set_apart);

-- Most spans touch no other, and need none of the costlier ordering below.
CREATE TABLE overlapping_spans AS
    SELECT row_id FROM spans WHERE kind != 'idle' AND period_end_us IS NULL
    WINDOW earlier AS (
        PARTITION BY unit_no ORDER BY from_us ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
    QUALIFY from_us <= max(until_us) OVER earlier + join_us()
         OR until_us + join_us() >= lead(from_us) OVER earlier;

-- Only times that the journal gives can touch: not those that a queue or a meter assigned.
CREATE TABLE ordered_spans AS
    SELECT row_id, unit_no, kind, start_us, is_open, until_us, waiting_hours,
           row_number() OVER earlier AS place,
           coalesce(from_us < max(until_us) OVER earlier, false) AS is_inside,
           coalesce(
               kind = 'failure' AND NOT is_inside AND from_us = start_us AND NOT is_placed
               AND from_us - max(until_us) FILTER (until_us > from_us OR start_timed AND has_length)
                   OVER earlier <= join_us(),
               false
           ) AS is_touching,
           is_touching AND setting('join_within_minutes') IS NOT NULL AS is_continuation
    FROM spans SEMI JOIN overlapping_spans USING (row_id) WHERE may_merge
    WINDOW earlier AS (
        PARTITION BY unit_no, kind
        ORDER BY from_us, until_us DESC, has_length DESC, origin = 'external', origin, component,
                 content_hash, row_id
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    );

-- The spans that start inside an earlier one of their kind, or continue it, with the first of their chain.
CREATE TABLE merged_spans AS
    SELECT *,
           last_value(CASE WHEN NOT (is_inside OR is_continuation) THEN row_id END IGNORE NULLS)
               OVER (PARTITION BY unit_no, kind ORDER BY place) AS outage_id
    FROM ordered_spans QUALIFY is_inside OR is_continuation;

-- An outage is its first event, stretched over the others and clipped to the unit's service.
-- The table is stored in order and holds all that is published, so that later steps need neither
-- a sort nor a join.
CREATE TABLE outages AS
WITH extensions AS (
    SELECT outage_id AS row_id, max(until_us) AS until_us, bool_or(is_open) AS is_open,
           sum(hours_us(waiting_hours)) FILTER (is_continuation)::BIGINT AS later_waiting_us
    FROM merged_spans GROUP BY outage_id
),
whole AS (
    SELECT span.* REPLACE (
               greatest(span.until_us, extensions.until_us) AS until_us,
               span.is_open OR coalesce(extensions.is_open, false) AS is_open
           ),
           later_waiting_us
    FROM traced('spans') AS span
    ANTI JOIN merged_spans USING (row_id)
    LEFT JOIN extensions USING (row_id)
    WHERE kind != 'idle'
),
clipped AS (
    SELECT row_id, unit_no, unit, kind, origin, component, fault_id, source_file, source_sheet,
           count, turns, piece, is_averaged, period_from_us, period_end_us,
           start_us, logged_hours, service.from_us AS service_from_us,
           CASE WHEN is_calendar AND start_us >= setting('from_us') THEN 1 ELSE observed_stretch END AS stretch,
           least(greatest(whole.from_us, service.from_us), service.until_us) AS from_us,
           least(greatest(whole.until_us, service.from_us), service.until_us) AS until_us,
           start_us >= setting('from_us') AS starts_inside,
           kind = 'failure' AND starts_inside AND stretch IS NOT NULL AS counted,
           -- Downtime that began in unobserved time has no operating hours to be set against.
           stretch IS NOT NULL OR NOT starts_inside AS is_observed,
           CASE WHEN NOT (setting('repairable') AND stopped) THEN 'none'::repair_state
                WHEN NOT has_length AND NOT is_open THEN 'unknown'::repair_state
                WHEN is_open OR whole.until_us > service.until_us THEN 'open'::repair_state
                ELSE 'complete'::repair_state END AS repair,
           hours_us(coalesce(waiting_hours, 0)) + coalesce(later_waiting_us, 0) AS waiting_us,
           least(1, waiting_us / greatest(1, whole.until_us - whole.from_us)) AS waiting_share
    FROM whole
    JOIN (
        SELECT unit_no, unit, from_us, until_us, basis = 'calendar' AS is_calendar
        FROM service JOIN names USING (unit_no)
    ) AS service USING (unit_no)
    LEFT JOIN event_stretches USING (row_id, piece)
    WHERE start_us >= setting('from_us') OR whole.until_us > setting('from_us')
)
SELECT *, CASE WHEN is_observed THEN from_us ELSE until_us END AS stop_from_us
FROM clipped
ORDER BY unit, from_us, until_us, kind, origin, component, row_id, piece;

-- If: FROM overlapping_spans
-- An outage's stop is the part of it that no earlier outage covers, so that a unit's failures and
-- maintenance together make a disjoint set of stops. A stop that starts after its end is empty.
UPDATE outages SET stop_from_us = covered_us
FROM (
    SELECT rowid AS place,
           max(until_us) OVER (
               PARTITION BY unit_no ORDER BY rowid ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
           ) AS covered_us
    FROM outages WHERE is_observed AND row_id IN (FROM overlapping_spans)
    QUALIFY covered_us > from_us
)
WHERE place = outages.rowid;
-- End if

INSERT INTO unused_rows (row_id, cause)
    SELECT row_id, 'outside_window' FROM events
    WHERE start_us >= setting('until_us') + (kind = 'end')::INTEGER
       OR start_us < setting('from_us') AND row_id NOT IN (
           SELECT row_id FROM spans SEMI JOIN service USING (unit_no)
           WHERE start_us < setting('from_us') AND until_us > setting('from_us')
       );

-- Long outages whose end is likely to be mistyped. They count as written, with a notice.
CREATE TABLE implausible_outages AS
    SELECT row_id, unit_no
    FROM (SELECT row_id, unit_no, from_us, until_us FROM outages
          WHERE kind = 'failure' AND period_end_us IS NULL) AS outage
    WHERE until_us - from_us > 30 * day_us() AND (
        row_id IN (SELECT row_id FROM spans WHERE NOT is_open AND until_us - from_us > 360 * day_us())
        OR row_id IN (SELECT outage_id FROM merged_spans WHERE is_inside GROUP BY ALL HAVING count(*) >= 3)
        OR EXISTS (
            FROM window_periods AS period
            WHERE period.unit_no = outage.unit_no AND hours > 0
              AND period.from_us > outage.from_us AND period.until_us < outage.until_us
        )
    );

-- If: FROM spans WHERE least_us IS NOT NULL
-- Failures that count for a day or more less than their dates show. One of unknown length counts
-- at the mean of the others.
INSERT INTO notices (code, unit_no, row_id)
    SELECT 'understated_outage', unit_no, row_id FROM spans
    WHERE kind = 'failure' AND until_us >= setting('from_us')
      AND least_us - day_us() > CASE WHEN has_length THEN until_us - from_us ELSE (
          SELECT avg((until_us - from_us) / turns) FROM spans
          WHERE has_length AND stopped AND kind = 'failure'
      ) END;
-- End if

INSERT INTO notices (code, unit_no, row_id)
    SELECT CASE WHEN is_inside THEN 'overlapping_failure' ELSE 'joined_failure' END, unit_no, row_id
    FROM merged_spans WHERE kind = 'failure' AND start_us >= setting('from_us')
    UNION ALL
    SELECT 'doubtful_outage', unit_no, row_id FROM implausible_outages
    UNION ALL
    SELECT DISTINCT 'unobserved_failure', unit_no, row_id FROM outages
    WHERE kind = 'failure' AND NOT is_observed
    UNION ALL
    SELECT 'unknown_repair', unit_no, row_id FROM outages
    WHERE counted AND repair = 'unknown' AND piece = 0
    UNION ALL
    SELECT 'failure_while_running', unit_no, row_id FROM outages
    WHERE counted AND repair = 'none' AND setting('repairable') AND piece = 0
    UNION ALL
    SELECT CASE WHEN until_us - start_us > 30 * day_us() THEN 'long_open_outage' ELSE 'open_outage' END,
           unit_no, row_id
    FROM spans WHERE is_open AND until_us > setting('from_us')
    UNION ALL
    SELECT 'foreign_component', unit_no, row_id
    FROM outages JOIN (SELECT unit_no, type FROM fleet) USING (unit_no)
    WHERE counted AND component IN (SELECT component::label FROM component_types)
      AND NOT EXISTS (
          FROM component_types
          WHERE component_types.component = outages.component AND name_key(unit_type) = name_key(type)
      );

CREATE TABLE idle_spans AS SELECT unit_no, from_us, until_us FROM spans WHERE kind = 'idle';
DROP TABLE spans;
