-- The spans in which hours accrue evenly.
SELECT unit, from_us, until_us, rate FROM running JOIN names USING (unit_no)
