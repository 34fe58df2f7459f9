"""Risk-neutral economic scenarios, fitted exactly to the curve."""
