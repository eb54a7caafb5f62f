"""Tunes the parameters of a method with Optuna."""
