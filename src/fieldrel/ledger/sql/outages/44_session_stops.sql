-- Repair, maintenance and standby inside a session are not operating time. They are taken back as
-- periods of negative hours, so that the months and the clocks both see them.
--
-- Reads: spans, window_periods.
-- Creates: nothing; adds to window_periods.

INSERT INTO window_periods BY NAME
WITH sessions AS (FROM window_periods WHERE form IN ('session', 'state')),
stops AS (FROM spans SEMI JOIN sessions USING (unit_no) WHERE until_us > from_us),
-- A stop with no time of day is taken as inside: it is shared among the sessions that it could touch.
untimed AS (
    SELECT row_id, piece, unit_no, until_us - from_us AS length_us,
           coalesce(period_from_us, start_us) AS earliest_us,
           coalesce(period_end_us, start_us + day_us()) AS latest_start_us,
           latest_start_us + length_us AS latest_us
    FROM stops WHERE NOT start_timed AND NOT is_open AND (kind != 'idle' OR has_length)
),
shared AS (
    SELECT unit_no, greatest(from_us, earliest_us) AS since_us, least(until_us, latest_us) AS to_us,
           least(1, length_us / sum(to_us - since_us) OVER (PARTITION BY untimed.row_id, piece)) AS share
    FROM untimed JOIN sessions USING (unit_no)
    WHERE until_us > earliest_us
      AND from_us < greatest(latest_start_us, earliest_us + length_us)
),
shares AS (
    FROM shared
    UNION ALL
    SELECT unit_no, from_us, until_us, 1 FROM stops ANTI JOIN untimed USING (row_id)
),
changes (unit_no, at_us, change) AS (
    SELECT unit_no, since_us, share::DECIMAL(24, 14) FROM shares UNION ALL
    SELECT unit_no, to_us, -share::DECIMAL(24, 14) FROM shares UNION ALL
    SELECT unit_no, unnest([from_us, until_us]), 0 FROM sessions
),
segments AS (
    SELECT unit_no, at_us, lead(at_us) OVER in_order AS next_us,
           least(1, sum(sum(change)) OVER in_order)::DOUBLE AS share
    FROM changes GROUP BY unit_no, at_us
    WINDOW in_order AS (PARTITION BY unit_no ORDER BY at_us)
    QUALIFY share > 0
)
SELECT row_id, segments.unit_no, mode, at_us AS from_us, next_us AS until_us,
       next_us - at_us AS whole_us, -share * in_hours(next_us - at_us) AS hours
FROM segments ASOF JOIN sessions ON sessions.unit_no = segments.unit_no AND at_us >= sessions.from_us
WHERE next_us <= sessions.until_us;
