"""The company's investments: their values, their cash flows, and their values under each stress."""
