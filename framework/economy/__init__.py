"""The thin front that users call."""

from framework.economy.economy import Economy, equilibrium_of, notes_of

__all__ = ["Economy", "equilibrium_of", "notes_of"]
