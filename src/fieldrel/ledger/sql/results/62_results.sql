-- The ledger's tables as they are published, with names and moments in place of numbers.
--
-- Reads: the tables of the earlier steps.
-- Creates: a view result_NAME for most staged tables, running and fate_counts.

CREATE VIEW result_units AS
    SELECT row_id, unit, type, make_timestamptz(in_service_us) AS in_service,
           make_timestamptz(retired_us) AS retired, initial_hours,
           CASE WHEN setting('is_dated') THEN basis WHEN basis IS NOT NULL THEN 'meter' END
               AS hours_basis,
           source_file::VARCHAR AS source_file, source_sheet::VARCHAR AS source_sheet, source_row
    FROM traced('fleet') LEFT JOIN service USING (unit_no)
    ORDER BY unit_no < 0, abs(unit_no);

CREATE VIEW result_events AS
    SELECT unit, as_moment(coalesce(period_from_us, start_us)) AS start, as_moment(end_us) AS "end",
           in_hours(length_of(start_us, end_us, start_timed, end_timed, downtime_hours))
               AS downtime_hours,
           meter_hours, kind, origin, item AS component, waiting_hours, nature, id, fault_id,
           description,
           kind = 'failure' AND start_us >= setting('from_us') AND row_id NOT IN (
               SELECT row_id FROM merged_spans UNION ALL SELECT row_id FROM outages WHERE NOT is_observed
               UNION ALL FROM set_apart
           ) AS counted,
           source_file, source_sheet, source_row,
           count::BIGINT AS count, cost, position, stopped, as_moment(period_end_us) AS period_end,
           rulings.row_id IS NULL AS chargeable, reason AS ruling, coalesce(lost_share, 1) AS lost_share,
           coalesce(is_certain, false) AS in_storage, coalesce(NOT is_certain, false) AS may_be_in_storage,
           record_of(row_id)::INTEGER AS record_no, row_id,
           row_id IN (SELECT row_id FROM merged_spans WHERE is_continuation) AS is_continuation
    FROM traced('events')
    JOIN names USING (unit_no)
    LEFT JOIN (
        SELECT row_id, description FROM parsed_events WHERE description IS NOT NULL
        UNION ALL
        SELECT row_id, description FROM parsed_states WHERE description IS NOT NULL
    ) USING (row_id)
    LEFT JOIN event_details USING (row_id)
    LEFT JOIN rulings USING (row_id)
    LEFT JOIN (SELECT row_id, is_certain FROM storage_failures) USING (row_id)
    ORDER BY row_id;

CREATE VIEW result_usage AS
    SELECT unit,
           CASE WHEN kind = 'usage' THEN date_trunc('month', as_moment(start_us))::DATE END AS month,
           CASE WHEN kind = 'usage' THEN as_moment(start_us) END AS start,
           as_moment(end_us) AS "end", hours, item AS mode,
           CASE WHEN kind = 'reading' THEN as_moment(start_us) END AS "at", meter_hours,
           source_file, source_sheet, source_row
    FROM traced('records') JOIN names USING (unit_no)
    WHERE kind IN ('usage', 'reading')
    ORDER BY row_id;

-- A calendar unit's clock is its time in service less the stops so far. The windows run down the
-- stored order: the stops of all earlier rows, less those of earlier units.
CREATE VIEW outage_rows AS
WITH summed AS (
    SELECT *, greatest(0, until_us - stop_from_us) AS stop_us,
           sum(greatest(0, until_us - stop_from_us)) OVER (ROWS UNBOUNDED PRECEDING) - stop_us
               AS all_stops_us,
           unit_no IS DISTINCT FROM lag(unit_no) OVER () AS opens_unit
    FROM outages
),
clocked AS (
    SELECT *,
           all_stops_us - max(CASE WHEN opens_unit THEN all_stops_us END) OVER (ROWS UNBOUNDED PRECEDING)
               AS own_stops_us
    FROM summed
)
SELECT unit, kind, origin, component, as_moment(coalesce(period_from_us, start_us)) AS start,
       CASE WHEN repair IN ('complete', 'open') AND NOT is_long_total(period_from_us, period_end_us)
            THEN as_moment(until_us) END AS "end",
       month_of(CASE WHEN starts_inside THEN month_no_of(start_us) END) AS month, counted, repair,
       month_of(CASE WHEN repair = 'complete' THEN month_no_of(greatest(from_us, until_us - 1)) END)
           AS repair_month,
       CASE WHEN repair IN ('complete', 'open') THEN in_hours(until_us - from_us) / turns END
           AS downtime_hours,
       downtime_hours * (1 - waiting_share) AS repair_hours,
       stretch,
       CASE WHEN counted THEN coalesce(
           logged_hours,
           setting('duty') * in_hours(greatest(0, stop_from_us - service_from_us - own_stops_us::BIGINT))
       ) END AS clock_hours,
       from_us, fault_id, source_file, source_sheet, row_of(row_id) AS source_row,
       as_moment(period_end_us) AS period_end, record_of(row_id)::INTEGER AS record_no,
       CASE WHEN is_long_total(period_from_us, period_end_us)
            THEN in_hours(period_end_us - period_from_us)::FLOAT END AS period_hours,
       is_averaged AS averaged, row_id, count, piece
FROM clocked WHERE kind != 'idle';

-- The next step replaces this view if a row stands for several failures.
CREATE VIEW result_outages AS SELECT * EXCLUDE (count, piece), piece > 0 AS is_copy FROM outage_rows;

-- `repairs` is the number of counted repairs that were under way, side by side, in that time.
CREATE VIEW result_downtime AS
    SELECT row_id, unit, month_of(month_no) AS month, origin, component,
           CASE WHEN counted THEN repairs ELSE 0 END::INTEGER AS repairs,
           in_hours(down_us) AS downtime_hours, in_hours(repair_us) AS repair_hours,
           in_hours(waited_us) AS waiting_hours
    FROM outage_pieces WHERE down_us > 0 OR waited_us > 0;

-- The outages that lost less than the whole function. One of several events loses the most of any.
CREATE VIEW result_partial_outages AS
    SELECT row_id, greatest(own.lost_share, merged.lost_share) AS lost_share
    FROM (FROM event_details WHERE lost_share < 1) AS own
    LEFT JOIN (
        SELECT outage_id AS row_id, max(coalesce(lost_share, 1)) AS lost_share
        FROM merged_spans LEFT JOIN event_details USING (row_id) GROUP BY outage_id
    ) AS merged USING (row_id)
    ORDER BY row_id;

CREATE VIEW result_mode_hours AS
    SELECT unit, month_of(month_no) AS month, mode, hours
    FROM mode_hours JOIN names USING (unit_no)
    WHERE EXISTS (FROM mode_hours WHERE mode IS NOT NULL)
    ORDER BY ALL;

CREATE VIEW result_stretches AS
    SELECT unit, stretch, as_moment(from_us) AS start, as_moment(until_us) AS "end",
           from_hours, until_hours, age_hours
    FROM clocked_stretches JOIN names USING (unit_no)
    ORDER BY unit_no, stretch;

-- For the fleet's own clock: spans in which hours accrue evenly. A stop takes its hours back.
CREATE VIEW running AS
    FROM (
        SELECT unit_no, from_us, until_us, hours / in_hours(whole_us) AS rate FROM window_periods
        UNION ALL
        SELECT unit_no, from_us, until_us, setting('duty') FROM service WHERE basis = 'calendar'
        UNION ALL
        SELECT unit_no, stop_from_us, until_us, -setting('duty') FROM outages ANTI JOIN bases USING (unit_no)
    )
    WHERE until_us > from_us;

CREATE VIEW result_running AS SELECT unit, from_us, until_us, rate FROM running JOIN names USING (unit_no);

CREATE VIEW given_lives AS FROM parsed_life ANTI JOIN unused_rows USING (row_id);

-- A unit that is not repaired has one life, which its failure ends. It takes its attributes from
-- the unit's row in the register.
CREATE VIEW unit_lives AS
    SELECT coalesce(failure.row_id, fleet.row_id) AS row_id, fleet.row_id AS attributes_row_id,
           fleet.unit, type, failure.component::VARCHAR AS failed_component,
           failure.origin::VARCHAR AS origin,
           coalesce(ages.age_hours, 0) AS entry, entry + until_hours AS time,
           CASE WHEN failure.row_id IS NULL THEN 'censored' ELSE 'failed' END AS status
    FROM clocked_stretches
    JOIN ages USING (unit_no)
    JOIN fleet USING (unit_no)
    LEFT JOIN (FROM outages WHERE counted) AS failure USING (unit_no, stretch)
    WHERE NOT setting('repairable') AND stretch = 1 AND (ages.age_hours IS NOT NULL OR is_unstated);

CREATE VIEW result_life AS
    SELECT row_id, time, status, time_upper, coalesce(count, 1)::BIGINT AS count, entry,
           source_file::VARCHAR AS source_file, source_sheet::VARCHAR AS source_sheet, source_row
    FROM traced('given_lives')
    UNION ALL BY NAME
    SELECT attributes_row_id AS row_id, time, status, 1 AS count, entry, unit, type,
           failed_component, origin, source_file, source_sheet, source_row
    FROM traced('unit_lives')
    ORDER BY unit, row_id;

-- Used rows are counted from what is left, not by subtraction, so that the totals check.
INSERT INTO unused_rows
    SELECT end_row_id, cause, column_name, value FROM unused_rows JOIN all_records USING (row_id)
    WHERE end_row_id IS NOT NULL;
INSERT INTO unused_rows
    SELECT merged_rows.row_id, cause, column_name, value
    FROM merged_rows JOIN unused_rows ON unused_rows.row_id = head_row_id;

CREATE VIEW fate_counts AS
    SELECT file, fate, count(*) AS rows
    FROM (
        SELECT row_id, fate FROM unused_rows JOIN causes USING (cause) UNION ALL
        SELECT row_id, 'used' FROM records UNION ALL
        SELECT end_row_id, 'used' FROM records UNION ALL
        SELECT row_id, 'used' FROM merged_rows ANTI JOIN unused_rows USING (row_id) UNION ALL
        SELECT row_id, 'used' FROM register UNION ALL
        SELECT row_id, 'used' FROM given_lives
    )
    JOIN parts ON part_id = part_of(row_id)
    GROUP BY ALL;

CREATE VIEW result_skipped AS
    SELECT source_file, source_sheet, source_row, fate, cause
    FROM traced('unused_rows') JOIN causes USING (cause) WHERE fate != 'rejected'
    ORDER BY row_id;

CREATE TABLE rejected_rows AS
    SELECT row_id, input_table, cause, text AS reason, raw,
           -- Ingest names the header and the cell; the ledger knows only the column.
           coalesce(header, column_name) AS column_name,
           coalesce(cell_of(raw, header), value) AS value
    FROM unused_rows
    JOIN causes USING (cause)
    JOIN (SELECT row_id, raw, cause IS NULL AS passed_ingest FROM parsed) USING (row_id)
    JOIN parts ON parts.part_id = part_of(row_id)
    LEFT JOIN headers
        ON headers.part_id = parts.part_id AND headers.role = column_name AND passed_ingest
    WHERE fate = 'rejected';

CREATE VIEW result_rejected AS
    SELECT source_file, source_sheet, reject.source_row, input_table, reject.cause,
           reject.column_name, reject.value, reason, reject.raw,
           input_table = 'events' AND coalesce(kind, 'failure') = 'failure'
               AND edge IS DISTINCT FROM 'end' OR reject.cause = 'end_without_start'
               OR input_table = 'states' AND coalesce(state = 'failure', true) AS may_be_failure
    FROM traced('rejected_rows') AS reject
    LEFT JOIN (
        FROM parsed_events SEMI JOIN rejected_rows USING (row_id)
        UNION ALL BY NAME
        FROM parsed_states SEMI JOIN rejected_rows USING (row_id)
    ) AS event USING (row_id)
    ORDER BY row_id;
