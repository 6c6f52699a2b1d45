-- Rule 5: logged periods of operation, from usage rows or from consecutive meter readings.

INSERT INTO set_aside (row_id, cause)
    SELECT row_id, 'usage_preferred' FROM records
    WHERE kind = 'reading' AND unit_no IN (SELECT unit_no FROM records WHERE kind = 'usage');

-- Readings on one date with no time of day are that day's start and end: keep the later.
INSERT INTO set_aside
    SELECT row_id,
           CASE WHEN meter_hours = max(meter_hours) OVER one_moment THEN 'duplicate'
                ELSE 'conflicting_reading' END,
           'meter_hours', meter_hours
    FROM records WHERE kind = 'reading'
    WINDOW one_moment AS (PARTITION BY unit_no, start_us ORDER BY meter_hours DESC, row_id)
    QUALIFY row_number() OVER one_moment > 1;

CREATE TABLE meter_steps AS
    SELECT row_id, unit_no, lag(row_id) OVER in_order AS earlier_row_id,
           lag(start_us) OVER in_order AS from_us, start_us AS until_us,
           lag(meter_hours) OVER in_order AS from_meter, meter_hours AS until_meter,
           lag(meter_hours, 2) OVER in_order AS older_meter,
           CASE WHEN until_meter < from_meter THEN 'meter_replaced'
                -- A reading that dips and comes back is a typing error, not a new meter.
                WHEN from_meter < older_meter AND until_meter >= older_meter THEN 'meter_replaced'
                WHEN until_meter - from_meter
                     > in_hours(until_us - from_us) + CASE WHEN start_timed THEN 1 ELSE 24 END
                THEN 'meter_too_fast' END AS fault
    FROM records WHERE kind = 'reading'
    WINDOW in_order AS (PARTITION BY unit_no ORDER BY start_us);

INSERT INTO flags
    SELECT fault, unit_no, row_id, format('{:g} to {:g}', from_meter, until_meter)
    FROM meter_steps WHERE fault IS NOT NULL;

CREATE TABLE logged AS
    SELECT row_id, unit_no, 'usage' AS basis, item AS mode, start_us AS from_us, end_us AS until_us,
           hours,
           coalesce(initial_hours, 0)
           + (sum(hours::DECIMAL(18, 6)) OVER (PARTITION BY unit_no ORDER BY start_us))::DOUBLE
               AS until_meter,
           until_meter - (sum(hours::DECIMAL(18, 6)) OVER (PARTITION BY unit_no, start_us))::DOUBLE
               AS from_meter
    FROM (SELECT * REPLACE (least(hours, 1e9) AS hours) FROM records WHERE kind = 'usage')
    JOIN (SELECT unit_no, initial_hours FROM fleet) USING (unit_no)
    UNION ALL BY NAME
    SELECT row_id, unit_no, 'meter' AS basis, from_us, until_us, until_meter - from_meter AS hours,
           from_meter, until_meter
    FROM meter_steps WHERE fault IS NULL AND from_us IS NOT NULL;

-- Kept apart from `logged`: a unit whose every usage row is faulty must not fall to the calendar.
CREATE TABLE bases AS
    SELECT unit_no, CASE WHEN bool_or(is_usage) THEN 'usage' ELSE 'meter' END AS basis
    FROM (
        SELECT unit_no, meter_hours IS NULL AS is_usage
        FROM parsed_usage JOIN unit_names ON name_key(spelling) = name_key(parsed_usage.unit)
        WHERE cause IS NULL OR cause IN (SELECT cause FROM causes WHERE fate = 'rejected')
        QUALIFY cause IS NULL OR bool_and(cause IS NOT NULL) OVER (PARTITION BY unit_no)
    )
    GROUP BY unit_no;
