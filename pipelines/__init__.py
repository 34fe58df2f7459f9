"""Ways to run a close."""
