-- The times in which each unit was observed, with its operating hours at both ends.
SELECT unit, stretch, as_moment(from_us) AS start, as_moment(until_us) AS "end",
       from_hours, until_hours, age_hours
FROM clocked_stretches JOIN names USING (unit_no)
ORDER BY unit_no, stretch
