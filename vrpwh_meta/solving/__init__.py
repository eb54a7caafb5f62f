"""Wires a problem, a method and a budget together."""
