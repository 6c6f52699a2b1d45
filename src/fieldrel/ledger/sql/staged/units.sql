-- The fleet, with the unnamed units last.
SELECT row_id, unit, type, make_timestamptz(in_service_us) AS in_service,
       make_timestamptz(retired_us) AS retired, initial_hours,
       CASE WHEN setting('is_dated') THEN basis WHEN basis IS NOT NULL THEN 'meter' END
           AS hours_basis,
       source_file::VARCHAR AS source_file, source_sheet::VARCHAR AS source_sheet, source_row
FROM traced('fleet') LEFT JOIN service USING (unit_no)
ORDER BY unit_no < 0, abs(unit_no)
