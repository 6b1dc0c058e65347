"""Occasionally binding constraints, by the piecewise-linear method."""
