-- The operating hours that a logged unit has run in the window by a given moment. They accrue at
-- each period's own steady rate.
--
-- Reads: window_periods, spans, stretches, service, bases.
-- Creates: logged_clock, event_stretches.

CREATE TABLE logged_clock (unit_no INTEGER, at_us BIGINT, clock_hours DOUBLE);
CREATE TABLE event_stretches (row_id BIGINT, piece INTEGER, observed_stretch INTEGER, logged_hours DOUBLE);

-- If: FROM bases
-- The clock is read at failures and at the ends of stretches. The other units need only their total.
CREATE TABLE followed_units AS
    SELECT unit_no FROM spans WHERE kind = 'failure' UNION SELECT unit_no FROM stretches WHERE stretch = 2;

INSERT INTO logged_clock
    SELECT unit_no, max(until_us), round(exact_sum(hours * ((until_us - from_us) / whole_us)), 6)
    FROM window_periods ANTI JOIN followed_units USING (unit_no) GROUP BY unit_no;

INSERT INTO logged_clock
WITH changes (unit_no, at_us, change) AS (
    SELECT unit_no, unnest([from_us, until_us]), unnest([rate, -rate])
    FROM (
        SELECT *, (hours / in_hours(whole_us))::DECIMAL(24, 14) AS rate
        FROM window_periods SEMI JOIN followed_units USING (unit_no)
    )
    UNION ALL
    SELECT unit_no, start_us, 0 FROM spans SEMI JOIN bases USING (unit_no) WHERE kind = 'failure'
),
rates AS (
    SELECT unit_no, at_us, at_us - lag(at_us) OVER in_order AS since_us,
           sum(sum(change)) OVER in_order - sum(change) AS earlier_rate
    FROM changes GROUP BY unit_no, at_us
    WINDOW in_order AS (PARTITION BY unit_no ORDER BY at_us)
)
SELECT unit_no, at_us,
       round(coalesce(sum((earlier_rate::DOUBLE * in_hours(since_us))::DECIMAL(18, 9))
                      OVER (PARTITION BY unit_no ORDER BY at_us), 0)::DOUBLE, 6) AS clock_hours
FROM rates;

-- The stretch in which each event of a logged unit starts. A meter is often read, and a shift or
-- service often ends, at the very moment of a failure; a midnight belongs to the day after it.
INSERT INTO event_stretches
    SELECT row_id, piece, stretch AS observed_stretch, clock_hours AS logged_hours
    FROM (SELECT row_id, piece, unit_no, start_us FROM spans SEMI JOIN bases USING (unit_no)) AS event
    ASOF JOIN (
        SELECT unit_no, stretch, stretches.from_us,
               stretches.until_us - (
                   basis = 'usage' AND stretches.until_us < service.until_us
                   AND stretches.until_us = midnight_of(stretches.until_us)
               )::INTEGER AS last_us
        FROM stretches JOIN service USING (unit_no) WHERE basis != 'calendar'
    ) AS observed ON observed.unit_no = event.unit_no AND start_us >= observed.from_us
    LEFT JOIN logged_clock AS clock ON clock.unit_no = event.unit_no AND at_us = start_us
    WHERE start_us <= last_us;
-- End if
