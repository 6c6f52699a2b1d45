-- Questions about what the records leave to be assumed.
--
-- Reads: service, bases, fleet, outages, ordered_spans, spellings, unit_names, logs.
-- Creates: nothing; adds to notices.

INSERT INTO notices (code, answer)
    SELECT 'duty_assumed', 'duty = 1'
    WHERE setting('is_dated') AND NOT setting('is_duty_stated') AND NOT EXISTS (FROM bases)
      AND EXISTS (FROM service);

INSERT INTO notices (code, unit_no, row_id)
WITH completed AS (FROM outages WHERE counted AND repair = 'complete')
SELECT 'zero_repairs', unit_no, row_id FROM completed
WHERE until_us = from_us AND piece = 0
  AND (SELECT sum(count) FILTER (until_us = from_us) >= greatest(2, sum(count) / 10) FROM completed);

-- If: FROM outages WHERE repair = 'unknown'
-- Where other repairs have a length, those that lack one may well be the long ones.
INSERT INTO notices (code, unit_no, row_id)
    SELECT 'missing_repair_times', unit_no, row_id FROM outages
    WHERE counted AND repair = 'unknown' AND piece = 0
      AND EXISTS (FROM outages WHERE counted AND repair = 'complete');
-- End if

-- If: FROM ordered_spans WHERE is_touching
-- In a large journal a few failures follow a repair within a minute by chance. Their number is
-- Poisson, and the question needs three standard deviations more than its mean.
INSERT INTO notices (code, unit_no, row_id, answer)
WITH touching AS (FROM ordered_spans WHERE is_touching AND NOT is_continuation AND start_us >= setting('from_us')),
chance AS (
    SELECT sum(failures * (failures - 1) * 12e7 / greatest(1, until_us - from_us)) AS expected
    FROM (SELECT unit_no, count(*) AS failures FROM outages WHERE counted GROUP BY unit_no)
    JOIN service USING (unit_no)
)
SELECT 'touching_failures', unit_no, row_id, 'join_within_minutes = 1' FROM touching, chance
WHERE (SELECT count(*) FROM touching) > expected + 3 * sqrt(expected);
-- End if

-- Names that are alike but for punctuation, leading zeros or a prefix. Two that the register lists,
-- or that both have hours logged from the same moment, are known to be two units.
INSERT INTO notices (code, unit_no, detail, answer)
WITH named AS (
    SELECT name, bool_or(is_official) AS is_listed, sum(uses) AS uses, any_value(log_from_us) AS log_from_us
    FROM spellings JOIN unit_names USING (spelling) LEFT JOIN logs USING (unit_no)
    WHERE field = 'unit' GROUP BY name
),
keyed AS (
    SELECT *, row_number() OVER (ORDER BY is_listed DESC, log_from_us IS NULL, uses DESC, name) AS standing,
           list_transform(
               regexp_extract_all(
                   translate(lower(regexp_replace(name, '^(\d+)[.,]0+$', '\1')),
                             setting('look_alikes'), setting('plain_forms')),
                   '\pL+|\d+'
               ),
               lambda word: regexp_replace(word, '^0+(\d)', '\1')
           ) AS words
    FROM named WHERE EXISTS (FROM named WHERE NOT is_listed OR uses = 1)
),
-- Each name whole, and then without each of its leading words that have no digits.
endings AS (
    SELECT *, array_to_string(words[dropped + 1:], ' ') AS key
    FROM (SELECT *, unnest(range(least(len(words), 4))) AS dropped FROM keyed)
    WHERE dropped = 0 OR regexp_matches(key, '\d')
          AND NOT regexp_matches(coalesce(array_to_string(words[:dropped], ''), ''), '\d')
),
pairs AS (
    SELECT CASE WHEN whole.standing > other.standing THEN [whole.name, other.name]
                ELSE [other.name, whole.name] END AS pair,
           least(whole.standing, other.standing) AS standing
    FROM endings AS whole JOIN endings AS other USING (key)
    WHERE whole.dropped = 0 AND whole.name != other.name
      -- A register may mean both names, unless they are alike in full and one has no records.
      AND (NOT (whole.is_listed AND other.is_listed) OR other.dropped = 0 AND least(whole.uses, other.uses) = 1)
      AND (whole.log_from_us = other.log_from_us) IS NOT TRUE
),
renamed AS (SELECT pair[1] AS old, arg_min(pair[2], standing) AS new FROM pairs GROUP BY old)
-- One answer renames them all, or as many as anyone would paste.
SELECT 'alike_units', unit_no, format('"{}" ≈ "{}"', old, new),
       (SELECT string_agg(renaming('unit', old, new), chr(10) ORDER BY old) FROM (FROM renamed ORDER BY old LIMIT 100))
FROM renamed LEFT JOIN names ON unit::VARCHAR = old;
