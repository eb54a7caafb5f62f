"""A solution in memory: the state, the times that it refers to, and the few writes that every edit is made of."""
