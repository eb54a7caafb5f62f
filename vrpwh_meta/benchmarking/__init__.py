"""Compares methods over instances and seeds."""
