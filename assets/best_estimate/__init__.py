"""The best estimate of life and health obligations, central and stochastic."""
