-- The rows that are not used, but not for an error.
SELECT source_file, source_sheet, source_row, fate, cause
FROM traced('unused_rows') JOIN causes USING (cause) WHERE fate != 'rejected'
ORDER BY row_id
