"""The thin front that users call."""

from framework.economy.economy import Economy

__all__ = ["Economy"]
