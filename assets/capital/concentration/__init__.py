"""Market risk concentrations: exposures to one name beyond a share of all the assets."""
