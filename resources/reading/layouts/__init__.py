"""The ways in which a table is laid out in a file: plainly, or as its publisher does it."""
