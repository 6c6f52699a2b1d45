-- `repairs` is the number of counted repairs that were under way, side by side, in that time.
SELECT row_id, unit, month_of(month_no) AS month, origin, component,
       CASE WHEN counted THEN repairs ELSE 0 END::INTEGER AS repairs,
       in_hours(down_us) AS downtime_hours, in_hours(repair_us) AS repair_hours,
       in_hours(waited_us) AS waiting_hours
FROM outage_pieces WHERE down_us > 0 OR waited_us > 0
