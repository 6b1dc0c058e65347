"""Households: one class, varied by its preferences and by the positions that it holds."""
