-- The rows with an error.
SELECT source_file, source_sheet, reject.source_row, input_table, reject.cause,
       reject.column_name, reject.value, reason, reject.raw,
       input_table = 'events' AND coalesce(kind, 'failure') = 'failure'
           AND edge IS DISTINCT FROM 'end' OR reject.cause = 'end_without_start'
           OR input_table = 'states' AND coalesce(state = 'failure', true) AS may_be_failure
FROM traced('rejected_rows') AS reject
LEFT JOIN (
    FROM parsed_events SEMI JOIN rejected_rows USING (row_id)
    UNION ALL BY NAME
    FROM parsed_states SEMI JOIN rejected_rows USING (row_id)
) AS event USING (row_id)
ORDER BY row_id
