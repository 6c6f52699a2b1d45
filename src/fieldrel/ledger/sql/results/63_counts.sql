-- A row that stands for several failures gives an outage for each, so that every analysis sees them
-- all. Only the first is a repair time of its own: the others are marked as copies.
--
-- Reads: outages.
-- Creates: copy_numbers, again; adds to notices.

CREATE OR REPLACE MACRO copy_numbers(count) AS unnest(range(count));

INSERT INTO notices (code, unit_no, row_id)
    SELECT DISTINCT 'counted_failures', unit_no, row_id FROM outages
    WHERE counted AND count > 1 AND period_end_us IS NULL;
