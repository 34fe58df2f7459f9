"""IFRS 17: groups of contracts, their measurement, and their accounts."""
