"""Reads and writes the files that users keep: instances, plans, configurations and route tables."""
