SELECT DISTINCT place
FROM (
    SELECT 'step_tables' AS place, key FROM step_tables
    UNION ALL SELECT 'step_figures', key FROM step_figures
    UNION ALL SELECT 'step_findings', key FROM step_findings
    UNION ALL SELECT 'step_controls', key FROM step_controls
)
WHERE key NOT IN (SELECT key FROM steps)
