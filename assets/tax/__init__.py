"""Deferred tax, its loss-absorbing capacity, and the advance tax on life reserves."""
