-- When each unit was in service, and the records that fall outside that.

CREATE TABLE service_life AS
WITH ends AS (
    SELECT unit_no,
           max(start_us) FILTER (kind = 'end') AS observed_until_us,
           min(start_us) FILTER (
               kind = 'failure' AND NOT setting('repairable')
               AND start_us >= coalesce(in_service_us, start_us)
           ) AS failed_us,
           -- A unit may well fail on the day it is retired.
           max(start_us) FILTER (start_us < retired_us + day_us()) AS last_event_us
    FROM events JOIN lifespans USING (unit_no)
    GROUP BY unit_no
)
SELECT unit_no, in_service_us AS from_us,
       least(observed_until_us, failed_us,
             CASE WHEN retired_us IS NOT NULL THEN greatest(retired_us, last_event_us) END) AS until_us
FROM lifespans LEFT JOIN ends USING (unit_no);

INSERT INTO set_aside (row_id, cause, column_name)
    SELECT row_id, 'outside_service', 'start' FROM events JOIN service_life USING (unit_no)
    WHERE kind != 'end' AND (start_us < from_us OR start_us > until_us);

-- What is not repaired fails once.
INSERT INTO set_aside (row_id, cause, column_name)
    SELECT row_id, 'outside_service', 'start' FROM events
    WHERE kind = 'failure' AND NOT setting('repairable')
    QUALIFY row_number() OVER (PARTITION BY unit_no ORDER BY item, content_hash, row_id) > 1;

-- A period's hours were all run in the part of it that the unit spent in service. The calendar
-- is allowed an hour for a clock change, and a day where a service date cuts the period.
CREATE TABLE served AS
    SELECT logged.* REPLACE (
               greatest(logged.from_us, life.from_us) AS from_us,
               least(logged.until_us, life.until_us) AS until_us
           ),
           CASE WHEN life.from_us > logged.from_us OR life.until_us < logged.until_us THEN 24 ELSE 1 END
               AS slack_hours
    FROM logged JOIN service_life AS life USING (unit_no);

INSERT INTO set_aside
    SELECT row_id, CASE WHEN hours > 0 THEN 'outside_service' ELSE 'outside_window' END, 'hours', hours
    FROM served WHERE basis = 'usage' AND until_us <= from_us;

CREATE VIEW periods AS FROM served ANTI JOIN set_aside USING (row_id) WHERE until_us > from_us;

-- First each period with all its modes, then each chain of periods that overlap.
INSERT INTO set_aside
    SELECT row_id, 'exceeds_calendar', 'hours', hours FROM periods WHERE basis = 'usage'
    QUALIFY sum(hours) OVER (PARTITION BY unit_no, from_us, until_us)
            > in_hours(until_us - from_us) + slack_hours;

INSERT INTO set_aside
WITH marked AS (
    SELECT *, coalesce(from_us >= max(until_us) OVER earlier, true) AS starts_chain
    FROM periods WHERE basis = 'usage'
    WINDOW earlier AS (
        PARTITION BY unit_no ORDER BY from_us, row_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
chained AS (
    SELECT *, count_if(starts_chain) OVER (PARTITION BY unit_no ORDER BY from_us) AS chain FROM marked
)
SELECT row_id, 'exceeds_calendar', 'hours', hours FROM chained
WINDOW whole AS (PARTITION BY unit_no, chain)
QUALIFY sum(hours) OVER whole
        > in_hours(max(until_us) OVER whole - min(from_us) OVER whole) + max(slack_hours) OVER whole;

INSERT INTO flags (code, unit_no, row_id)
    SELECT 'overlapping_usage', unit_no, row_id FROM periods
    QUALIFY from_us < max(until_us) OVER (
        PARTITION BY unit_no, mode ORDER BY from_us, row_id
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    );
