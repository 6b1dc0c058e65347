"""The command `sectorwise`."""

from framework.cli.command import main

__all__ = ["main"]
