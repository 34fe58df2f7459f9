-- What an auditor asks of a ledger, in plain DuckDB.

CREATE OR REPLACE VIEW seals AS
SELECT
    date,
    manifest ->> 'run' AS run,
    manifest ->> 'by' AS sealed_by,
    CAST(manifest ->> 'at' AS TIMESTAMP) AS sealed_at_utc,
    manifest ->> 'reason' AS reason,
    manifest ->> 'replaces' AS replaces,
    sequence = max(sequence) OVER (PARTITION BY date) AS in_force,
    digest
FROM manifests
WHERE kind = 'seal';
