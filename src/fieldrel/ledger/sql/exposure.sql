-- Hours and failures by unit and month.

CREATE VIEW failure_outages AS FROM outages WHERE kind = 'failure';

-- Each failure outage month by month. Waiting is spread evenly over it; where the length of the
-- repair is unknown, the waiting is all that is known.
CREATE TABLE outage_pieces AS
    SELECT row_id, unit_no, month_no, origin, component, counted, is_rated, piece_us,
           CASE WHEN is_rated THEN in_hours(piece_us) * (1 - waiting_share) ELSE 0 END AS repair_hours,
           CASE WHEN NOT is_rated THEN 0
                WHEN repair = 'unknown' THEN in_hours(hours_us(coalesce(waiting_hours, 0)))
                ELSE in_hours(piece_us) * waiting_share END AS waiting_hours
    FROM split_by_month('failure_outages');

CREATE TABLE mode_hours AS
    SELECT unit_no, month_no, mode, exact_sum(hours * (piece_us / whole_us)) AS hours
    FROM split_by_month('window_periods') GROUP BY ALL;

CREATE TABLE exposure AS
WITH entries AS (
    SELECT unit_no, month_no, piece_us AS service_us FROM split_by_month('service')
    UNION ALL BY NAME
    SELECT unit_no, month_no, hours AS logged_hours FROM mode_hours
    UNION ALL BY NAME
    SELECT unit_no, month_no, piece_us AS stopped_us FROM split_by_month('stops') WHERE piece_us > 0
    UNION ALL BY NAME
    SELECT unit_no, month_no, repair_hours, waiting_hours, piece_us AS down_us,
           piece_us * is_rated::INTEGER AS rated_down_us
    FROM outage_pieces
    UNION ALL BY NAME
    SELECT unit_no, month_no_of(start_us) AS month_no, 1 AS failures FROM outages WHERE counted
),
sums AS (
    SELECT unit_no, month_no,
           coalesce(sum(COLUMNS('.*_us')), 0)::BIGINT AS '\0',
           exact_sum(logged_hours) AS logged_hours,
           exact_sum(repair_hours) AS repair_hours,
           exact_sum(waiting_hours) AS waiting_hours,
           count(failures) AS failures
    FROM entries GROUP BY unit_no, month_no
)
SELECT unit_no, month_no,
       CASE basis WHEN 'calendar' THEN setting('duty') * in_hours(service_us - stopped_us)
                  ELSE logged_hours END AS hours,
       repair_hours, waiting_hours,
       in_hours(stopped_us - rated_down_us) AS maintenance_hours,
       failures,
       CASE WHEN setting('is_dated') THEN in_hours(service_us) END AS service_hours,
       in_hours(down_us) AS downtime_hours
FROM sums JOIN service USING (unit_no);
