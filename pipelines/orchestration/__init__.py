"""The close as Dagster sees it."""
