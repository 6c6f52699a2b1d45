-- Outages and logged hours by month.
--
-- Reads: outages, window_periods.
-- Creates: outage_pieces, mode_hours, storage_periods.

-- Each outage month by month. Waiting is spread evenly over it; where the length of the repair is
-- unknown, the waiting is all that is known.
CREATE VIEW outage_pieces AS
    SELECT row_id, unit_no, unit, month_no, origin, component, counted, count / turns AS repairs,
           CASE WHEN stop_from_us = from_us THEN piece_us
                ELSE piece_of(stop_from_us, until_us, month_no) END AS stopped_us,
           CASE WHEN kind = 'failure' THEN piece_us ELSE 0 END AS down_us,
           CASE WHEN is_observed THEN round(down_us * (1 - waiting_share))::BIGINT ELSE 0 END AS repair_us,
           CASE WHEN NOT is_observed OR kind != 'failure' THEN 0
                WHEN repair = 'unknown' THEN waiting_us
                ELSE down_us - repair_us END AS waited_us,
           CASE WHEN kind = 'idle' THEN 0
                WHEN is_observed THEN stopped_us - down_us ELSE stopped_us END AS planned_us
    FROM split_by_month('outages');

CREATE TABLE mode_hours (unit_no INTEGER, month_no INTEGER, mode label, hours DOUBLE);

-- If: FROM window_periods
INSERT INTO mode_hours BY NAME
    SELECT unit_no, month_no, mode, greatest(0, exact_sum(hours * (piece_us / whole_us))) AS hours
    FROM split_by_month('window_periods') WHERE row_id >= 0 AND storage_hours IS NULL GROUP BY ALL;
-- End if

CREATE VIEW storage_periods AS FROM window_periods WHERE storage_hours > 0;
