"""Ring-fenced funds and matching adjustment portfolios."""
