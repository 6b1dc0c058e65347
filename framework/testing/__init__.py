"""Test one sector alone, with no economy around it."""

from framework.testing.bench import Bench

__all__ = ["Bench"]
