"""What changed since the previous date, and why."""
