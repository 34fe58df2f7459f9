"""Funds through the scenarios: their returns, their assets and their policies, in cells."""
