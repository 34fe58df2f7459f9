"""The valuation over scenarios, on a yearly grid, of policies summed into cells."""
