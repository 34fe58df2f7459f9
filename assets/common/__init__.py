"""The vocabulary that every step shares."""
