"""The risk-free curve and its shocks."""
