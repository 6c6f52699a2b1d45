-- Rules 3 and 4: events become spans of downtime, and overlapping spans become outages.

CREATE TABLE spans AS
WITH measured AS (
    SELECT *, length_of(start_us, end_us, start_timed, end_timed, downtime_hours) AS length_us
    FROM events WHERE kind != 'end'
)
SELECT row_id, unit_no, kind, origin, item AS component, waiting_hours, content_hash,
       start_us, start_timed, length_us,
       coalesce(length_us IS NULL AND end_us IS NULL AND may_be_open AND start_us = last_start_us, false)
           AND setting('repairable') AS is_open,
       start_us AS from_us,
       start_us + coalesce(length_us, 0) AS until_us
FROM measured
JOIN (SELECT unit_no, max(start_us) AS last_start_us FROM measured GROUP BY ALL) USING (unit_no)
WHERE start_us < setting('until_us');

-- An open outage lasts until the unit leaves service or runs again, or the window ends.
UPDATE spans SET until_us = closed_us
FROM (
    SELECT row_id,
           least(setting('until_us'), any_value(life.until_us), min(operation.from_us)) AS closed_us
    FROM spans
    JOIN service_life AS life USING (unit_no)
    LEFT JOIN operation ON operation.unit_no = spans.unit_no AND operation.from_us > start_us
    WHERE is_open GROUP BY row_id
) AS closings
WHERE closings.row_id = spans.row_id;

-- Events with a date but no time all start at midnight, which would make those of one day look
-- like one outage. They queue within their day instead, unless an outage covers the whole of it.
UPDATE spans
SET from_us = start_us + wait_us,
    until_us = CASE WHEN is_open THEN greatest(until_us, start_us + wait_us) ELSE until_us + wait_us END
FROM (
    WITH queued AS (
        FROM spans WHERE NOT start_timed
        QUALIFY coalesce(max(until_us) OVER (
            PARTITION BY unit_no ORDER BY start_us RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), start_us) < start_us + day_us()
    ),
    worked AS (
        SELECT row_id, unit_no, start_us, row_number() OVER queue AS place,
               start_us - coalesce(sum(until_us - start_us) OVER queue, 0) AS lead_us
        FROM queued
        WINDOW queue AS (
            PARTITION BY unit_no ORDER BY start_us, until_us, kind, component, content_hash, row_id
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )
    )
    SELECT row_id,
           least(max(lead_us) OVER (PARTITION BY unit_no ORDER BY place) - lead_us, hours_us(22.9))
               AS wait_us,
           place
    FROM worked
) AS queue
WHERE queue.row_id = spans.row_id AND wait_us > 0;

CREATE TABLE chained_spans AS
WITH marked AS (
    SELECT *, row_number() OVER earlier AS place,
           coalesce(from_us >= max(until_us) OVER earlier, true) AS is_first
    FROM spans
    WINDOW earlier AS (
        PARTITION BY unit_no, kind
        ORDER BY from_us, until_us DESC, length_us IS NULL, origin, component, content_hash, row_id
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
)
SELECT row_id, is_first, is_open, until_us,
       CASE WHEN is_first THEN row_id END AS own_id,
       last_value(own_id IGNORE NULLS) OVER (PARTITION BY unit_no, kind ORDER BY place) AS outage_id
FROM marked;

-- An outage is its first event, stretched over the others and clipped to the unit's service.
CREATE TABLE outages AS
WITH extensions AS (
    SELECT outage_id AS row_id, max(until_us) AS until_us, bool_or(is_open) AS is_open
    FROM chained_spans WHERE NOT is_first GROUP BY outage_id
),
whole AS (
    SELECT spans.* REPLACE (
               greatest(spans.until_us, extensions.until_us) AS until_us,
               spans.is_open OR coalesce(extensions.is_open, false) AS is_open
           )
    FROM spans
    ANTI JOIN (FROM chained_spans WHERE NOT is_first) USING (row_id)
    LEFT JOIN extensions USING (row_id)
)
SELECT row_id, whole.unit_no, kind, origin, component, start_us, stretch,
       least(greatest(whole.from_us, service.from_us), service.until_us) AS from_us,
       least(greatest(whole.until_us, service.from_us), service.until_us) AS until_us,
       start_us >= setting('from_us') AS starts_inside,
       kind = 'failure' AND starts_inside AND stretch IS NOT NULL AS counted,
       -- Downtime that began in unobserved time has no operating hours to be set against.
       stretch IS NOT NULL OR NOT starts_inside AS is_rated,
       CASE WHEN NOT setting('repairable') THEN 'none'
            WHEN length_us IS NULL AND NOT is_open THEN 'unknown'
            WHEN is_open OR whole.until_us > service.until_us THEN 'open'
            ELSE 'complete' END AS repair,
       waiting_hours,
       least(1, hours_us(coalesce(waiting_hours, 0)) / greatest(1, whole.until_us - whole.from_us))
           AS waiting_share
FROM whole
JOIN service USING (unit_no)
LEFT JOIN stretches
    ON stretches.unit_no = whole.unit_no AND start_us >= stretches.from_us
   -- A meter is often read, and service often ends, at the very moment of a failure.
   AND start_us < stretches.until_us
                  + (basis = 'meter' OR stretches.until_us = service.until_us)::INTEGER
WHERE start_us >= setting('from_us') OR whole.until_us > setting('from_us');

INSERT INTO set_aside (row_id, cause)
    SELECT row_id, 'outside_window' FROM events LEFT JOIN spans USING (row_id)
    WHERE events.start_us >= setting('until_us') + (events.kind = 'end')::INTEGER
       OR (events.start_us < setting('from_us') AND coalesce(until_us, 0) <= setting('from_us'));

INSERT INTO flags (code, unit_no, row_id)
    SELECT 'overlapping_failure', unit_no, row_id
    FROM spans SEMI JOIN (FROM chained_spans WHERE NOT is_first) USING (row_id)
    WHERE kind = 'failure' AND start_us >= setting('from_us')
    UNION ALL
    SELECT 'unobserved_failure', unit_no, row_id FROM outages WHERE kind = 'failure' AND NOT is_rated
    UNION ALL
    SELECT 'unknown_repair', unit_no, row_id FROM outages WHERE counted AND repair = 'unknown'
    UNION ALL
    SELECT CASE WHEN until_us - start_us > 30 * day_us() THEN 'long_open_outage' ELSE 'open_outage' END,
           unit_no, row_id
    FROM spans WHERE is_open AND until_us > setting('from_us')
    UNION ALL
    SELECT 'foreign_component', unit_no, row_id
    FROM outages JOIN (SELECT unit_no, type FROM fleet) USING (unit_no)
    WHERE counted AND component IN (SELECT component FROM carriers)
      AND NOT EXISTS (
          FROM carriers
          WHERE carriers.component = outages.component AND name_key(carrier) = name_key(type)
      );
