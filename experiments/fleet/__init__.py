"""Experiments on fleets."""
