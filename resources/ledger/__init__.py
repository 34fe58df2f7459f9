"""A book's append-only DuckDB ledger."""
