SELECT
    run,
    date,
    regime,
    CASE
        WHEN sealed THEN 'sealed'
        WHEN pruned THEN 'pruned'
        WHEN run IN (SELECT run FROM seals) THEN 'formerly sealed'
        WHEN restates IS NOT NULL THEN 'restatement'
        ELSE 'unsealed'
    END AS status,
    sealed,
    gaps,
    run_by AS "by",
    strftime(run_at_utc, '%Y-%m-%dT%H:%M:%SZ') AS "at",
    version,
    restates,
    opening_run,
    digest
FROM runs
ORDER BY sequence
