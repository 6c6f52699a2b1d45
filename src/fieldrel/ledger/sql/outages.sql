-- Rule 3: overlapping spans become outages.

CREATE TABLE chained_spans AS
WITH marked AS (
    SELECT *, row_number() OVER earlier AS place,
           coalesce(from_us >= max(until_us) OVER earlier, true) AS is_first
    FROM spans
    WINDOW earlier AS (
        PARTITION BY unit_no, kind
        ORDER BY from_us, until_us DESC, length_us IS NULL, origin = 'external', origin, component,
                 content_hash, row_id
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
)
SELECT row_id, is_first, is_open, until_us,
       CASE WHEN is_first THEN row_id END AS own_id,
       last_value(own_id IGNORE NULLS) OVER (PARTITION BY unit_no, kind ORDER BY place) AS outage_id
FROM marked;

-- The stretch in which each event of a logged unit starts. A meter is often read, and a shift or
-- service often ends, at the very moment of a failure; a midnight belongs to the day after it.
CREATE TABLE sightings AS
    SELECT row_id, stretch AS seen_in
    FROM (SELECT row_id, unit_no, start_us FROM spans SEMI JOIN bases USING (unit_no)) AS event
    ASOF JOIN (
        SELECT unit_no, stretch, stretches.from_us,
               stretches.until_us - (
                   basis = 'usage' AND stretches.until_us < service.until_us
                   AND stretches.until_us = midnight_of(stretches.until_us)
               )::INTEGER AS last_us
        FROM stretches JOIN service USING (unit_no) WHERE basis != 'calendar'
    ) AS observed ON observed.unit_no = event.unit_no AND start_us >= observed.from_us
    WHERE start_us <= last_us;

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
SELECT row_id, whole.unit_no, kind, origin, component, start_us,
       CASE WHEN basis = 'calendar' AND start_us >= setting('from_us') THEN 1 ELSE seen_in END AS stretch,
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
LEFT JOIN sightings USING (row_id)
WHERE start_us >= setting('from_us') OR whole.until_us > setting('from_us');

INSERT INTO set_aside (row_id, cause)
    SELECT row_id, 'outside_window' FROM events
    WHERE start_us >= setting('until_us') + (kind = 'end')::INTEGER
       OR start_us < setting('from_us') AND row_id NOT IN (
           SELECT row_id FROM spans SEMI JOIN service USING (unit_no)
           WHERE start_us < setting('from_us') AND until_us > setting('from_us')
       );

INSERT INTO flags (code, unit_no, row_id)
    SELECT 'overlapping_failure', unit_no, row_id
    FROM spans SEMI JOIN (FROM chained_spans WHERE NOT is_first) USING (row_id)
    WHERE kind = 'failure' AND start_us >= setting('from_us')
    UNION ALL
    SELECT 'swallowing_outage', unit_no, row_id FROM outages
    WHERE kind = 'failure' AND until_us - from_us > 30 * day_us() AND row_id IN (
        SELECT outage_id FROM chained_spans WHERE NOT is_first GROUP BY ALL HAVING count(*) > 1
    )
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
