"""What the rules with a fixed order share: the route, the state, and the paper's heuristics."""
