"""One run for each value of a term, a cost or a plugin's parameter, for a route or for a fleet."""
