-- The records that passed ingest, in one table and under one spelling of each name.
--
-- Reads: parsed_events, parsed_usage, parsed_states, unit_names, spellings.
-- Creates: all_records, records, events.

CREATE TYPE label AS ENUM (
    SELECT DISTINCT name FROM spellings WHERE field IN ('component', 'mode', 'type') ORDER BY name
);
CREATE TYPE fault AS ENUM (SELECT DISTINCT fault_id FROM parsed_events ORDER BY fault_id);
CREATE MACRO labels_of(wanted) AS TABLE SELECT spelling, name::label AS name FROM spellings_of(wanted);

-- Events, usage and states share the rules for repeats and unknown units, so they share a table.
-- `item` is an event's component or a usage row's mode.
CREATE TABLE all_records AS
    SELECT row_id, unit_no, epoch_us(start) AS start_us, epoch_us("end") AS end_us,
           start_timed, end_timed, may_be_open, meter_hours, downtime_hours, waiting_hours,
           coalesce(kind, 'failure')::record_kind AS kind, edge::edge_kind AS edge, id,
           components.name AS item, types.name AS type, fault_id::fault AS fault_id,
           coalesce(origin, 'unknown')::keyword AS origin, nature::keyword AS nature,
           hash(description) AS text_hash,
           xor(
               hash(hash("end"), hash(meter_hours, 1), hash(downtime_hours, 2), hash(waiting_hours, 3),
                    kind, origin, nature, description, hash(fault_id, 4)),
               CASE WHEN count != 1 OR NOT stopped OR cost IS NOT NULL OR position IS NOT NULL
                         OR NOT chargeable OR lost_share < 1
                    THEN hash(hash(count, 5), hash(stopped, 6), hash(cost, 7), position,
                              hash(chargeable IS FALSE, 8), hash(coalesce(lost_share, 1), 9))
                    ELSE 0 END
           ) AS content_hash,
           CASE WHEN coalesce(kind, 'failure') IN ('failure', 'damage') AND count > 1
                THEN least(count, 2e9) ELSE 1 END::INTEGER AS count,
           -- A damaged unit can work, so it stood still only if the row says so.
           CASE kind WHEN 'idle' THEN true
                WHEN 'damage' THEN coalesce(stopped, downtime_hours > 0, false)
                ELSE stopped IS NOT FALSE END AS stopped,
           CASE WHEN period_end IS NOT NULL THEN 'total' END::record_form AS form,
           CASE WHEN period_end IS NOT NULL THEN epoch_us(start) END AS period_from_us,
           epoch_us(period_end) AS period_end_us,
           coalesce(period_end IS NOT NULL AND count > 1, false) AS is_averaged,
           NULL::BIGINT AS open_until_us,
           NULL::BIGINT AS end_row_id, false AS is_placed, NULL::DOUBLE AS hours
    FROM parsed_events
    JOIN unit_names ON unit_names.spelling = parsed_events.unit
    LEFT JOIN labels_of('component') AS components ON components.spelling = coalesce(component, part)
    LEFT JOIN labels_of('type') AS types ON types.spelling = CASE WHEN part IS NULL THEN type END
    WHERE cause IS NULL;

-- If: FROM parsed_usage
INSERT INTO all_records BY NAME
    SELECT row_id, unit_no, epoch_us(start) AS start_us, epoch_us("end") AS end_us, start_timed,
           period AS form, meter_hours, hours, modes.name AS item, types.name AS type,
           CASE WHEN hours IS NULL THEN 'reading' ELSE 'usage' END AS kind,
           hash("end", hours, meter_hours) AS content_hash
    FROM parsed_usage
    JOIN unit_names ON unit_names.spelling = parsed_usage.unit
    LEFT JOIN labels_of('mode') AS modes ON modes.spelling = mode
    LEFT JOIN labels_of('type') AS types ON types.spelling = type
    WHERE cause IS NULL;
-- End if

-- If: FROM parsed_states
-- A state is an event or, if it is `running`, a period of usage. A later step finds its end.
INSERT INTO all_records BY NAME
    SELECT row_id, unit_no, epoch_us(start) AS start_us, true AS start_timed, 'state' AS form,
           CASE state WHEN 'running' THEN 'usage' ELSE state END AS kind,
           CASE WHEN state != 'running' THEN components.name END AS item, types.name AS type,
           coalesce(origin, 'unknown') AS origin, hash(state, component, origin) AS content_hash,
           1 AS count, true AS stopped, false AS is_averaged, false AS is_placed
    FROM parsed_states
    JOIN unit_names ON unit_names.spelling = parsed_states.unit
    LEFT JOIN labels_of('component') AS components ON components.spelling = component
    LEFT JOIN labels_of('type') AS types ON types.spelling = type
    WHERE cause IS NULL;
-- End if

-- The rows that a tree has excluded must take no part in the rules for repeats.
DELETE FROM all_records WHERE setting('unit_level') IS NOT NULL AND row_id IN (SELECT row_id FROM unused_rows);

-- The records still in use. Listing a row in unused_rows takes it out of these views.
CREATE VIEW records AS FROM all_records ANTI JOIN unused_rows USING (row_id);
CREATE VIEW events AS FROM records WHERE kind NOT IN ('usage', 'reading');
