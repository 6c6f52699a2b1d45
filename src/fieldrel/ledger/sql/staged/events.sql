-- The events in use, in the order of their rows.
SELECT unit, as_moment(coalesce(period_from_us, start_us)) AS start, as_moment(end_us) AS "end",
       in_hours(length_of(start_us, end_us, start_timed, end_timed, downtime_hours))
           AS downtime_hours,
       meter_hours, kind, origin, item AS component, waiting_hours, nature, id, fault_id,
       description,
       kind = 'failure' AND start_us >= setting('from_us') AND row_id NOT IN (
           SELECT row_id FROM merged_spans UNION ALL SELECT row_id FROM outages WHERE NOT is_observed
           UNION ALL FROM set_apart
       ) AS counted,
       source_file, source_sheet, source_row,
       count::BIGINT AS count, cost, position, stopped, as_moment(period_end_us) AS period_end,
       rulings.row_id IS NULL AS chargeable, reason AS ruling, coalesce(lost_share, 1) AS lost_share,
       coalesce(is_certain, false) AS in_storage, coalesce(NOT is_certain, false) AS may_be_in_storage,
       record_of(row_id)::INTEGER AS record_no, row_id,
       row_id IN (SELECT row_id FROM merged_spans WHERE is_continuation) AS is_continuation
FROM traced('events')
JOIN names USING (unit_no)
LEFT JOIN (
    SELECT row_id, description FROM parsed_events WHERE description IS NOT NULL
    UNION ALL
    SELECT row_id, description FROM parsed_states WHERE description IS NOT NULL
) USING (row_id)
LEFT JOIN event_details USING (row_id)
LEFT JOIN rulings USING (row_id)
LEFT JOIN (SELECT row_id, is_certain FROM storage_failures) USING (row_id)
ORDER BY row_id
