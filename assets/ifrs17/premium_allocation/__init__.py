"""IFRS 17 for non-life business: the premium allocation approach."""
