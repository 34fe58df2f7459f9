"""The ledger's schema, migrations and views."""
