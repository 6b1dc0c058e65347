"""Producers: one firm, varied by its inputs and its finance, and the makers of capital."""
