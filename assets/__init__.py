"""The steps of a close, one package each."""
