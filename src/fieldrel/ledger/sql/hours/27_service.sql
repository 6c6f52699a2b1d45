-- When each unit was in service, and the records that fall outside that.
--
-- Reads: service_dates, events, logged, repeated, parsed_usage.
-- Creates: service_life, service_periods, periods, crowded_units.

CREATE TABLE service_life AS
WITH closings AS (
    SELECT unit_no, in_service_us, least(retired_us, observed_until_us) AS closed_us,
           -- A unit may well fail on the day it is retired.
           setting('is_dated') AND closed_us = midnight_of(closed_us) AS is_day
    FROM service_dates
    LEFT JOIN (
        SELECT unit_no, max(start_us) AS observed_until_us FROM events WHERE kind = 'end' GROUP BY ALL
    ) USING (unit_no)
),
ends AS (
    SELECT unit_no,
           min(start_us) FILTER (
               kind = 'failure' AND NOT setting('repairable')
               AND start_us >= coalesce(in_service_us, start_us)
           ) AS failed_us,
           max(start_us) FILTER (is_day AND start_us < closed_us + day_us()) AS last_event_us
    FROM events JOIN closings USING (unit_no)
    GROUP BY unit_no
)
SELECT unit_no, in_service_us AS from_us,
       least(failed_us, greatest(closed_us, last_event_us)) AS until_us
FROM closings LEFT JOIN ends USING (unit_no);

INSERT INTO unused_rows
WITH judged AS (
    SELECT events.*, start_us < from_us OR start_us > until_us AS is_outside
    FROM events JOIN service_life USING (unit_no) WHERE kind NOT IN ('end', 'idle')
),
outside AS (
    FROM judged WHERE is_outside
    UNION ALL
    -- What is not repaired fails once.
    FROM judged WHERE is_outside IS NOT TRUE AND kind = 'failure' AND NOT setting('repairable')
    QUALIFY row_number() OVER (
        PARTITION BY unit_no ORDER BY origin = 'external', item, content_hash, row_id
    ) > 1
)
SELECT row_id, 'outside_service', CASE WHEN is_placed THEN 'meter_hours' ELSE 'start' END,
       CASE WHEN is_placed THEN meter_hours::VARCHAR ELSE as_text(start_us) END
FROM outside;

-- If: FROM all_records WHERE count > 1
INSERT INTO notices (code, unit_no, row_id)
    SELECT 'count_not_repaired', unit_no, row_id FROM events WHERE count > 1 AND NOT setting('repairable');
UPDATE all_records SET count = 1 WHERE count > 1 AND NOT setting('repairable');
-- End if

-- A period's hours were all run in the part of it that the unit spent in service. The calendar
-- is allowed half an hour for rounding, and a day where a date is all that is known of the end.
-- A session or a state runs at the pace of the clock, so it is cut instead.
CREATE TABLE service_periods AS
    SELECT logged.* EXCLUDE (until_meter) REPLACE (
               greatest(logged.from_us, life.from_us) AS from_us,
               least(logged.until_us, life.until_us) AS until_us,
               CASE WHEN form IN ('session', 'state') THEN greatest(0, in_hours(
                   least(logged.until_us, life.until_us) - greatest(logged.from_us, life.from_us)
               )) ELSE hours END AS hours
           ),
           logged.hours AS stated_hours, logged.from_us AS stated_from_us,
           CASE WHEN life.until_us < logged.until_us OR basis = 'meter' THEN 24 ELSE 0.5 END
               AS slack_hours
    FROM logged JOIN service_life AS life USING (unit_no);

-- A log may count the hour that a clock change skips.
CREATE MACRO exceeds(hours, from_us, until_us) AS
    CASE WHEN hours > in_hours(until_us - from_us)
         THEN hours > in_hours(wall_us(until_us) - wall_us(from_us)) ELSE false END;

-- If: FROM meter_steps
CREATE VIEW too_fast_steps AS
    FROM service_periods WHERE basis = 'meter' AND until_us > from_us
                  AND exceeds(hours - slack_hours, from_us, until_us);
INSERT INTO notices (code, unit_no, row_id, detail)
    SELECT 'meter_too_fast', unit_no, row_id, format('{:.10g} to {:.10g}', from_meter, until_meter)
    FROM meter_steps SEMI JOIN too_fast_steps USING (row_id);
DELETE FROM service_periods WHERE row_id IN (SELECT row_id FROM too_fast_steps);
-- End if

INSERT INTO unused_rows
    SELECT row_id, CASE WHEN stated_hours > 0 THEN 'outside_service' ELSE 'outside_window' END,
           'hours', stated_hours
    FROM service_periods WHERE basis = 'usage' AND until_us <= from_us;

CREATE VIEW periods AS FROM service_periods ANTI JOIN unused_rows USING (row_id) WHERE until_us > from_us;

-- Only a unit with periods that overlap, or with more hours than one holds, needs the searches below.
CREATE TABLE crowded_units AS
    SELECT DISTINCT unit_no FROM (
        SELECT unit_no FROM periods
        QUALIFY from_us < lag(until_us) OVER (PARTITION BY unit_no ORDER BY from_us)
             OR hours - slack_hours > in_hours(until_us - from_us)
    );

-- If: FROM crowded_units
CREATE VIEW crowded_periods AS FROM periods SEMI JOIN crowded_units USING (unit_no);

-- First each period with all its modes, then each chain of periods that overlap.
INSERT INTO unused_rows
    SELECT row_id, 'exceeds_calendar', 'hours', hours FROM crowded_periods WHERE basis = 'usage'
    QUALIFY exceeds(
        sum(hours) OVER (PARTITION BY unit_no, from_us, until_us) - slack_hours, from_us, until_us
    );

INSERT INTO unused_rows
WITH marked AS (
    SELECT *, coalesce(from_us >= max(until_us) OVER earlier, true) AS starts_chain
    FROM crowded_periods WHERE basis = 'usage'
    WINDOW earlier AS (
        PARTITION BY unit_no ORDER BY from_us, row_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
chained AS (
    SELECT *, count_if(starts_chain) OVER (PARTITION BY unit_no ORDER BY from_us) AS chain FROM marked
)
SELECT row_id, 'exceeds_calendar', 'hours', hours FROM chained
WINDOW whole AS (PARTITION BY unit_no, chain)
QUALIFY exceeds(
    sum(hours) OVER whole - max(slack_hours) OVER whole, min(from_us) OVER whole, max(until_us) OVER whole
);

-- A sheet's rows for one unit and date are shifts if no two are alike and they fit into a day.
-- The first of each mode stands for them all in the search for overlaps.
CREATE VIEW later_shifts AS
    SELECT row_id
    FROM (FROM crowded_periods SEMI JOIN repeated USING (row_id) WHERE form = 'dated')
    JOIN (SELECT row_id, unread_hash FROM parsed_usage) USING (row_id)
    WINDOW one_date AS (PARTITION BY part_of(row_id), unit_no, until_us),
           one_mode AS (PARTITION BY part_of(row_id), unit_no, until_us, mode)
    QUALIFY row_id > min(row_id) OVER one_mode
        AND count(DISTINCT (hours, unread_hash)) OVER one_mode = count(*) OVER one_mode
        AND round(sum(hours) OVER one_date, 6) <= 24;

INSERT INTO notices (code, unit_no, row_id)
    SELECT 'overlapping_usage', unit_no, row_id FROM crowded_periods ANTI JOIN later_shifts USING (row_id)
    QUALIFY from_us < max(until_us) OVER (
        PARTITION BY unit_no, mode ORDER BY from_us, row_id
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
    UNION
    -- Hours with no mode may be the total of those that have one.
    SELECT 'overlapping_usage', unit_no, row_id FROM crowded_periods AS whole
    WHERE mode IS NULL AND hours > 0 AND EXISTS (
        FROM crowded_periods
        WHERE unit_no = whole.unit_no AND mode IS NOT NULL
          AND from_us < whole.until_us AND until_us > whole.from_us
    );
-- End if
