-- One spelling for each name.
--
-- Reads: parsed_units, parsed_events, parsed_usage, parsed_states, parsed_life, declared_names.
-- Creates: parsed, spellings, unit_names, unit_keys, attributes.

CREATE VIEW parsed AS
    SELECT row_id, cause, column_name, value, raw FROM parsed_units UNION ALL
    SELECT row_id, cause, column_name, value, raw FROM parsed_events UNION ALL
    SELECT row_id, cause, column_name, value, raw FROM parsed_usage UNION ALL
    SELECT row_id, cause, column_name, value, raw FROM parsed_states UNION ALL
    SELECT row_id, cause, column_name, value, raw FROM parsed_life;

INSERT INTO unused_rows SELECT row_id, cause, column_name, value FROM parsed WHERE cause IS NOT NULL;

CREATE TABLE raw_attributes AS
    SELECT row_id, unnest(attributes, recursive := true) FROM parsed_units WHERE cause IS NULL
    UNION ALL
    SELECT row_id, unnest(attributes, recursive := true) FROM parsed_life WHERE cause IS NULL
    UNION ALL
    SELECT row_id, unnest(attributes, recursive := true) FROM parsed_events
    WHERE cause IS NULL AND attributes IS NOT NULL;

-- The register's and the settings' spellings are official. Otherwise the commonest one wins.
CREATE TABLE spellings AS
WITH mentions (field, spelling, uses, is_official) AS (
    SELECT 'unit', unit, count(*), true FROM parsed_units WHERE cause IS NULL GROUP BY unit UNION ALL
    SELECT 'unit', unit, count(*), false FROM parsed_events WHERE cause IS NULL GROUP BY unit UNION ALL
    SELECT 'unit', unit, count(*), false FROM parsed_usage WHERE cause IS NULL GROUP BY unit UNION ALL
    SELECT 'unit', unit, count(*), false FROM parsed_states WHERE cause IS NULL GROUP BY unit UNION ALL
    SELECT 'type', type, count(*), false FROM parsed_states GROUP BY type UNION ALL
    SELECT 'component', component, count(*), false FROM parsed_states GROUP BY component UNION ALL
    SELECT 'type', type, count(*), false FROM parsed_units GROUP BY type UNION ALL
    SELECT 'type', type, count(*), false FROM parsed_events GROUP BY type UNION ALL
    SELECT 'type', type, count(*), false FROM parsed_usage GROUP BY type UNION ALL
    SELECT 'component', component, count(*), false FROM parsed_events GROUP BY component UNION ALL
    SELECT 'mode', mode, count(*), false FROM parsed_usage GROUP BY mode UNION ALL
    SELECT field, name, 0, true FROM declared_names UNION ALL
    SELECT 'attribute', name, count(*), false FROM raw_attributes GROUP BY name UNION ALL
    SELECT 'value of ' || name_key(name), value, count(*), false FROM raw_attributes GROUP BY ALL
),
distinct_spellings AS (
    SELECT field, spelling, sum(uses) AS uses, bool_or(is_official) AS is_official
    FROM mentions WHERE spelling IS NOT NULL GROUP BY ALL
)
SELECT field, spelling, uses, is_official,
       count(*) FILTER (is_official) OVER alike AS officials,
       CASE WHEN officials > 1 THEN spelling ELSE first(spelling) OVER alike END AS name
FROM distinct_spellings
WINDOW alike AS (
    PARTITION BY field, name_key(spelling) ORDER BY is_official DESC, uses DESC, spelling
    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);

INSERT INTO notices (code, detail)
    SELECT 'respelled', format('"{}" → "{}"', spelling, name) FROM spellings WHERE spelling != name
    UNION ALL
    SELECT 'similar_units', name FROM spellings WHERE field = 'unit' AND is_official AND officials > 1;

-- Failures under these names may belong to a component whose own count then lacks them.
INSERT INTO notices (code, detail)
WITH named AS (
    SELECT name, bool_or(is_official) AS is_declared, sum(uses) AS events
    FROM spellings WHERE field = 'component' GROUP BY name
)
SELECT DISTINCT 'several_components', name
FROM (
    SELECT name, unnest(regexp_split_to_array(name, '[,;+&]| / | and | та | і | и ')) AS piece
    FROM named WHERE NOT is_declared
)
WHERE piece != name AND name_key(piece) IN (SELECT name_key(name) FROM named)
UNION ALL
SELECT 'unseen_component', name FROM named
WHERE events = 0 AND EXISTS (FROM named WHERE NOT is_declared);

CREATE MACRO spellings_of(wanted) AS TABLE SELECT spelling, name FROM spellings WHERE field = wanted;

-- In a register that is a tree, the next step gives a row below the units its unit, and its own
-- name as `part`.
CREATE TABLE unit_names AS
    SELECT spelling, name AS unit, dense_rank() OVER (ORDER BY name)::INTEGER AS unit_no,
           NULL::VARCHAR AS part
    FROM spellings_of('unit');

-- For the rows that ingest rejected, whose spellings are not listed.
CREATE VIEW unit_keys AS SELECT DISTINCT name_key(coalesce(part, unit)) AS key, unit_no FROM unit_names;

CREATE TABLE attributes AS
    SELECT row_id, names.name, "values".name AS value
    FROM raw_attributes AS raw
    JOIN spellings_of('attribute') AS names ON names.spelling = raw.name
    JOIN spellings AS "values"
        ON "values".field = 'value of ' || name_key(raw.name) AND "values".spelling = raw.value;
