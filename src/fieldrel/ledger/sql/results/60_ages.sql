-- Each unit's age, and the operating hours at both ends of each stretch.
--
-- Reads: service, fleet, stretches, opening_meters, logs, meter_steps, outages, logged_clock.
-- Creates: ages, unit_stops, clocked_stretches.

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
    LEFT JOIN (SELECT unit_no, run_from_us FROM stretches WHERE stretch = 1) USING (unit_no)
    LEFT JOIN opening_meters USING (unit_no)
    LEFT JOIN logs USING (unit_no)
    LEFT JOIN (
        SELECT unit_no, min(until_us) AS replaced_us FROM meter_steps
        WHERE meter_error = 'meter_replaced' GROUP BY unit_no
    ) USING (unit_no);

CREATE TABLE unit_stops AS
    SELECT unit_no, sum(greatest(0, until_us - stop_from_us)) AS stopped_us FROM outages GROUP BY unit_no;

-- For each unit, in the order of their names: the stops of all the units before it.
SET VARIABLE earlier_stops_us = (
    SELECT list(earlier_us ORDER BY unit) FROM (
        SELECT unit, sum(sum(stopped_us)) OVER (ORDER BY unit) - sum(stopped_us) AS earlier_us
        FROM names LEFT JOIN unit_stops USING (unit_no) GROUP BY unit
    )
);

CREATE TABLE clocked_stretches AS
    SELECT stretches.*,
           coalesce(opening.clock_hours, 0) AS from_hours,
           coalesce(
               closing.clock_hours,
               setting('duty') * in_hours(greatest(0, until_us - from_us - coalesce(stopped_us, 0)))
           ) AS until_hours,
           CASE WHEN stretch = 1 THEN age_hours END AS age_hours
    FROM stretches
    JOIN ages USING (unit_no)
    LEFT JOIN unit_stops USING (unit_no)
    LEFT JOIN logged_clock AS opening ON (opening.unit_no, opening.at_us) = (stretches.unit_no, from_us)
    LEFT JOIN logged_clock AS closing ON (closing.unit_no, closing.at_us) = (stretches.unit_no, until_us);

INSERT INTO notices (code, unit_no)
    SELECT CASE WHEN is_unstated THEN 'age_assumed' ELSE 'age_unknown' END, unit_no
    FROM ages WHERE age_hours IS NULL AND NOT setting('repairable');
