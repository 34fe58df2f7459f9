"""Capital for non-life business and for health business not similar to life."""
