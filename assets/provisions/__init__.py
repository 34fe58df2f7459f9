"""The best estimate and the recoverables of the whole company, with manual adjustments."""
