"""The inputs that hold a pool, and the file of a fleet."""
