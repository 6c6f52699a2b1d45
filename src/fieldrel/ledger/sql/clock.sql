-- Each unit's own clock: the operating hours it has run in the window by a given moment.

-- Failures and maintenance as one disjoint set of stops, with the downtime before each outage.
CREATE TABLE stops AS
WITH reached AS (
    SELECT row_id, unit_no, from_us AS outage_from_us, until_us AS outage_until_us,
           row_number() OVER earlier AS place,
           greatest(from_us, max(until_us) OVER earlier) AS new_from_us
    FROM outages WHERE is_rated
    WINDOW earlier AS (
        PARTITION BY unit_no ORDER BY from_us, until_us ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
)
SELECT row_id, unit_no, least(new_from_us, outage_until_us) AS from_us, outage_until_us AS until_us,
       new_from_us - coalesce(sum(greatest(0, outage_until_us - new_from_us)) OVER earlier, 0)::BIGINT
           AS running_us
FROM reached
WINDOW earlier AS (
    PARTITION BY unit_no ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
);

-- For logged units the clock runs at each period's own steady rate.
CREATE TABLE logged_clock AS
WITH changes (unit_no, at_us, change) AS (
    SELECT unit_no, from_us, (hours / in_hours(whole_us))::DECIMAL(24, 14) FROM window_periods
    UNION ALL
    SELECT unit_no, until_us, -(hours / in_hours(whole_us))::DECIMAL(24, 14) FROM window_periods
    UNION ALL
    SELECT unit_no, start_us, 0 FROM outages SEMI JOIN bases USING (unit_no) WHERE counted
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

CREATE VIEW failure_clock AS
    SELECT row_id,
           coalesce(clock_hours, setting('duty') * in_hours(running_us - service.from_us)) AS clock_hours
    FROM (SELECT row_id, unit_no, start_us AS at_us FROM outages WHERE counted)
    JOIN (SELECT row_id, running_us FROM stops) USING (row_id)
    JOIN service USING (unit_no)
    LEFT JOIN logged_clock USING (unit_no, at_us);

-- A unit's age when first observed is known from its meter, from initial_hours, or because it was
-- new. One that has been in service on the calendar since before the window is aged by it. A gap
-- in the usage log or a replaced meter before then loses the count.
CREATE TABLE ages AS
    SELECT unit_no,
           CASE WHEN NOT setting('is_dated') THEN coalesce(initial_hours, 0)
                WHEN basis = 'calendar' THEN coalesce(
                    initial_hours, setting('duty') * in_hours(service.from_us - in_service_us)
                )
                WHEN basis = 'meter' THEN
                    CASE WHEN replaced_us IS NULL OR replaced_us > run_from_us
                         THEN from_meter + coalesce(initial_hours - first_reading, 0) END
                WHEN run_from_us <= greatest(log_from_us, in_service_us)
                     AND (initial_hours IS NOT NULL OR in_service_us > log_from_us - day_us())
                THEN from_meter
           END AS age_hours,
           basis != 'meter' AND initial_hours IS NULL AND in_service_us IS NULL AS is_unstated
    FROM service
    JOIN fleet USING (unit_no)
    LEFT JOIN (SELECT unit_no, run_from_us, from_meter FROM stretches WHERE stretch = 1) USING (unit_no)
    LEFT JOIN logs USING (unit_no)
    LEFT JOIN (
        SELECT unit_no, min(until_us) AS replaced_us FROM meter_steps
        WHERE fault = 'meter_replaced' GROUP BY unit_no
    ) USING (unit_no);

CREATE TABLE clocked_stretches AS
    SELECT stretches.*,
           coalesce(opening.clock_hours, 0) AS from_hours,
           coalesce(
               closing.clock_hours,
               setting('duty') * in_hours(until_us - from_us - coalesce(stopped_us, 0))
           ) AS until_hours,
           CASE WHEN stretch = 1 THEN age_hours END AS age_hours
    FROM stretches
    JOIN ages USING (unit_no)
    LEFT JOIN (
        SELECT unit_no, sum(until_us - from_us) AS stopped_us FROM stops GROUP BY unit_no
    ) USING (unit_no)
    LEFT JOIN logged_clock AS opening ON (opening.unit_no, opening.at_us) = (stretches.unit_no, from_us)
    LEFT JOIN logged_clock AS closing ON (closing.unit_no, closing.at_us) = (stretches.unit_no, until_us);

INSERT INTO flags (code, unit_no)
    SELECT CASE WHEN is_unstated THEN 'age_assumed' ELSE 'age_unknown' END, unit_no
    FROM ages WHERE age_hours IS NULL AND NOT setting('repairable');
