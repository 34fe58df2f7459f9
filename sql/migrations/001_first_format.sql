-- Format 1. Rows are only ever added, except by `chiusura prune`.
-- Digests are SHA-256 in hexadecimal. There are no indexes: one writer keeps keys unique.

CREATE TABLE ledger_format (version INTEGER NOT NULL);

-- The hash chain. Each manifest names the digest of the one before, and of all that it covers.
CREATE TABLE manifests (
    sequence INTEGER NOT NULL,
    kind VARCHAR NOT NULL,  -- run, seal, sensitivities, reform or prune
    date DATE,
    digest VARCHAR NOT NULL,  -- of the text of the manifest; its first 12 digits are a run's id
    manifest VARCHAR NOT NULL  -- JSON
);

-- The bytes of input files, in compressed parts that versions of a file share.
CREATE TABLE file_parts (file VARCHAR NOT NULL, position INTEGER NOT NULL, part VARCHAR NOT NULL);
CREATE TABLE parts (part VARCHAR NOT NULL, size BIGINT NOT NULL, zstd BLOB NOT NULL);

-- A content is one version of a table. Its rows are in inputs.<name> or results.<name>, in chunks
-- that versions share: _chunk says which, and _row is the place within it.
CREATE SCHEMA inputs;
CREATE SCHEMA results;
CREATE TABLE contents (
    content VARCHAR NOT NULL,
    side VARCHAR NOT NULL,  -- inputs or results
    name VARCHAR NOT NULL,
    row_count BIGINT NOT NULL,
    columns VARCHAR NOT NULL  -- JSON: each column's name, kind and digest
);
CREATE TABLE content_chunks (
    content VARCHAR NOT NULL,
    first_row BIGINT NOT NULL,
    chunk BIGINT NOT NULL
);
CREATE TABLE chunks (chunk BIGINT NOT NULL, digest VARCHAR NOT NULL);

-- What a step gave. Its key is the hash of its code, settings and inputs.
CREATE TABLE steps (key VARCHAR NOT NULL, step VARCHAR NOT NULL, digest VARCHAR NOT NULL);
CREATE TABLE step_tables (
    key VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    content VARCHAR NOT NULL
);
CREATE TABLE step_figures (
    key VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    value DOUBLE,
    formula VARCHAR NOT NULL,
    article VARCHAR NOT NULL,
    parts VARCHAR[] NOT NULL,
    origin VARCHAR NOT NULL  -- computed, supplied or manual
);
CREATE TABLE step_findings (
    key VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    severity VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    remedy VARCHAR NOT NULL,
    "table" VARCHAR NOT NULL,
    "column" VARCHAR NOT NULL,
    "rows" BIGINT[] NOT NULL
);
CREATE TABLE step_controls (
    key VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    passed BOOLEAN NOT NULL,
    detail VARCHAR NOT NULL,
    flags_only BOOLEAN NOT NULL
);

-- Work that need not be done twice: parsed files and passed checks.
CREATE TABLE memos (key VARCHAR NOT NULL, digest VARCHAR NOT NULL, value BLOB NOT NULL);
