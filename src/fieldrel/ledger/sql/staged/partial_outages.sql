-- The outages that lost less than the whole function. One of several events loses the most of any.
SELECT row_id, greatest(own.lost_share, merged.lost_share) AS lost_share
FROM (FROM event_details WHERE lost_share < 1) AS own
LEFT JOIN (
    SELECT outage_id AS row_id, max(coalesce(lost_share, 1)) AS lost_share
    FROM merged_spans LEFT JOIN event_details USING (row_id) GROUP BY outage_id
) AS merged USING (row_id)
ORDER BY row_id
