"""The constructive heuristics of the paper. None of them makes the driver wait."""
