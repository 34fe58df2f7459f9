SELECT {columns}
FROM {table} AS stored
JOIN (SELECT chunk AS _chunk, first_row AS _first_row FROM content_chunks WHERE content = ?) AS place
    USING (_chunk)
ORDER BY place._first_row, stored._row
