SELECT count(*)
FROM {table}
WHERE _chunk IS NULL OR _chunk NOT IN (
    SELECT chunk FROM content_chunks JOIN contents USING (content) WHERE side = ? AND name = ?
)
