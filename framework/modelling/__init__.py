"""Symbols, sectors, problems and wiring: from classes to flat blocks of equations."""
