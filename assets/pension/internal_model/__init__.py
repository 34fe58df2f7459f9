"""The distribution of a pension fund's own funds in a year."""
