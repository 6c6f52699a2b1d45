-- Hours by unit, month and mode, if any hours have a mode.
SELECT unit, month_of(month_no) AS month, mode, hours
FROM mode_hours JOIN names USING (unit_no)
WHERE EXISTS (FROM mode_hours WHERE mode IS NOT NULL)
ORDER BY ALL
