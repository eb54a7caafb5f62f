"""The checker's two halves, faults and replay, for a truck that keeps the listed order and for one that is free."""
