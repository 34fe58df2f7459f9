SELECT parts.size, parts.zstd
FROM file_parts JOIN parts USING (part)
WHERE file_parts.file = ?
ORDER BY file_parts.position
