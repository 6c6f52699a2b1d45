-- The fleet: the register if there is one, else every unit that the records name.
--
-- Reads: parsed_units, records, part_ranks, headers.
-- Creates: register, fleet, names.

CREATE TABLE register AS
    SELECT row_id, unit_no, types.name AS type, initial_hours,
           epoch_us(in_service) AS in_service_us, epoch_us(retired) AS retired_us,
           hash(types.name, in_service, retired, initial_hours, attributes, parent) AS content_hash,
           -- Of two versions in one file, keep the one with less time in service.
           row_number() OVER best_first AS place,
           CASE WHEN place = 1 THEN NULL
                WHEN content_hash = first(content_hash) OVER best_first THEN 'duplicate'
                WHEN rank < first(rank) OVER best_first THEN 'superseded'
                ELSE 'conflicting_unit' END AS cause_unused,
           unit_names.unit
    FROM parsed_units
    JOIN unit_names ON unit_names.spelling = parsed_units.unit
    JOIN part_ranks ON part_id = part_of(row_id)
    LEFT JOIN spellings_of('type') AS types ON types.spelling = type
    WHERE row_id NOT IN (SELECT row_id FROM unused_rows)
    WINDOW best_first AS (
        PARTITION BY unit_no
        ORDER BY rank DESC, in_service DESC NULLS LAST, retired NULLS LAST, raw, row_id
    );

-- If: FROM register WHERE cause_unused IS NOT NULL
-- A later register replaces only the columns that it has.
CREATE MACRO inherited(id, name, own, older) AS coalesce(
    own, CASE WHEN part_of(id) NOT IN (SELECT part_id FROM headers WHERE role = name) THEN older END
);
UPDATE register SET
    type = inherited(row_id, 'type', type, older_type),
    in_service_us = inherited(row_id, 'in_service', in_service_us, older_from_us),
    retired_us = inherited(row_id, 'retired', retired_us, older_until_us),
    initial_hours = inherited(row_id, 'initial_hours', initial_hours, older_hours)
FROM (
    SELECT unit_no, arg_min(type, place) AS older_type, arg_min(in_service_us, place) AS older_from_us,
           arg_min(retired_us, place) AS older_until_us, arg_min(initial_hours, place) AS older_hours
    FROM register WHERE cause_unused = 'superseded' GROUP BY unit_no
) AS older
WHERE cause_unused IS NULL AND older.unit_no = register.unit_no;

INSERT INTO unused_rows SELECT row_id, cause_unused, 'unit', unit FROM register WHERE cause_unused IS NOT NULL;
DELETE FROM register WHERE cause_unused IS NOT NULL;
-- End if

INSERT INTO unused_rows
    SELECT row_id, 'unknown_unit', 'unit', unit
    FROM records
    JOIN (SELECT DISTINCT unit_no, unit FROM unit_names) USING (unit_no)
    ANTI JOIN register USING (unit_no)
    WHERE EXISTS (FROM register) AND kind != 'ignore';

CREATE TABLE recorded_types AS SELECT unit_no, type, count(*) AS uses FROM records GROUP BY ALL;

CREATE TABLE fleet AS
WITH types_given AS (
    SELECT unit_no, first(type ORDER BY type IS NULL, uses DESC, type) AS type, count(type) AS types
    FROM recorded_types GROUP BY unit_no
),
named AS (
    SELECT unit_no, names.unit, row_id, in_service_us, retired_us, initial_hours,
           coalesce(register.type, types_given.type::VARCHAR) AS type,
           register.type IS NULL AND types > 1 AS has_several_types
    FROM (SELECT DISTINCT unit_no, unit FROM unit_names) AS names
    LEFT JOIN register USING (unit_no)
    LEFT JOIN types_given USING (unit_no)
    WHERE row_id IS NOT NULL OR (types IS NOT NULL AND NOT EXISTS (FROM register))
)
FROM named
UNION ALL BY NAME
-- The units that `fleet_size` counts but no record names.
SELECT -number::INTEGER AS unit_no, format('(unnamed {})', number) AS unit
FROM (SELECT unnest(generate_series(1, setting('fleet_size') - count(*))) AS number FROM named);

CREATE TYPE unit_name AS ENUM (SELECT DISTINCT unit FROM fleet ORDER BY unit);
CREATE TABLE names AS SELECT unit_no, unit::unit_name AS unit FROM fleet;

INSERT INTO notices (code, unit_no)
    SELECT 'several_types', unit_no FROM fleet WHERE has_several_types
    UNION ALL
    SELECT DISTINCT 'other_type', unit_no
    FROM (SELECT unit_no, type::VARCHAR AS given FROM recorded_types) JOIN register USING (unit_no)
    WHERE given != type AND given IN (SELECT type FROM register)
    UNION ALL
    SELECT 'untyped_units', unit_no FROM fleet
    WHERE type IS NULL AND EXISTS (FROM fleet WHERE type IS NOT NULL);
