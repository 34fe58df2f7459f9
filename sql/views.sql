-- What an auditor asks of a ledger, in plain DuckDB. `verify` compares a ledger's views with these,
-- so a change here needs a new migration, after which this file is run again.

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

CREATE OR REPLACE VIEW run_manifests AS
SELECT left(digest, 12) AS run, date, sequence, digest, manifest
FROM manifests
WHERE kind = 'run';

CREATE OR REPLACE VIEW runs AS
SELECT
    run,
    date,
    manifest ->> 'regime' AS regime,
    manifest ->> 'by' AS run_by,
    CAST(manifest ->> 'at' AS TIMESTAMP) AS run_at_utc,
    run IN (SELECT run FROM seals WHERE in_force) AS sealed,
    run IN (
        SELECT unnest(manifest ->> '$.runs[*]') FROM manifests WHERE kind = 'prune'
    ) AS pruned,
    manifest ->> 'restates' AS restates,
    manifest ->> 'opening_run' AS opening_run,
    json_array_length(manifest, '$.gaps') AS gaps,
    manifest ->> '$.versions.chiusura' AS version,
    manifest ->> '$.versions.code' AS code,
    sequence,
    digest
FROM run_manifests;

CREATE OR REPLACE VIEW run_files AS
SELECT run, date, entry.key AS path, entry.value ->> '$' AS sha256
FROM run_manifests, json_each(manifest, '$.files') AS entry;

CREATE OR REPLACE VIEW run_settings AS
SELECT run, date, entry.key AS setting, entry.value ->> '$' AS value
FROM run_manifests, json_each(manifest, '$.settings') AS entry;

CREATE OR REPLACE VIEW run_steps AS
SELECT
    run,
    date,
    entry.value ->> 'step' AS step,
    CAST(entry.value ->> 'reused' AS BOOLEAN) AS reused,
    entry.value ->> 'key' AS key
FROM run_manifests, json_each(manifest, '$.steps') AS entry;

CREATE OR REPLACE VIEW run_warnings AS
SELECT run, date, 'gap' AS severity, unnest(manifest ->> '$.gaps[*]') AS message
FROM run_manifests
UNION ALL
SELECT run, date, 'warning', unnest(manifest ->> '$.warnings[*]')
FROM run_manifests;

CREATE OR REPLACE VIEW figures AS
SELECT run, date, name AS figure, value, origin, formula, article, parts, step
FROM run_steps JOIN step_figures USING (key);

CREATE OR REPLACE VIEW official_figures AS
SELECT * FROM figures WHERE run IN (SELECT run FROM seals WHERE in_force);

CREATE OR REPLACE VIEW overrides AS
SELECT run, date, figure, value, origin, formula FROM figures WHERE origin <> 'computed';

CREATE OR REPLACE VIEW controls AS
SELECT run, date, step, name AS control, passed, flags_only, detail
FROM run_steps JOIN step_controls USING (key);

CREATE OR REPLACE VIEW run_tables AS
SELECT run, date, side || '.' || name AS table_name, row_count, content
FROM (
    SELECT run, date, content FROM run_steps JOIN step_tables USING (key)
    UNION ALL
    SELECT run, date, entry.value ->> 'content'
    FROM run_manifests, json_each(manifest, '$.inputs') AS entry
)
JOIN contents USING (content);

-- One table as one run had it: FROM rows_of('3f9c0a1b2d4e', 'inputs.policies').
CREATE OR REPLACE MACRO rows_of(run_id, wanted) AS TABLE
SELECT stored.* EXCLUDE (_chunk, _row)
FROM query_table(wanted) AS stored
JOIN (
    SELECT chunk AS _chunk, first_row AS _first_row
    FROM run_tables JOIN content_chunks USING (content)
    WHERE run = run_id AND table_name = wanted
) AS place ON place._chunk = stored._chunk
ORDER BY place._first_row, stored._row;
