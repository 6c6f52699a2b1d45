-- Used rows are counted from what is left, not by subtraction, so that the totals check.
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
GROUP BY ALL
