"""Whole economies: five reconstructed from papers on Iran, and two to start from."""

from assemblies.economies.banking import liquidity_channels, oil_banking
from assemblies.economies.credit_policy import credit_policy
from assemblies.economies.fiscal_monetary import fiscal_monetary
from assemblies.economies.open_oil import open_oil
from assemblies.economies.starters import new_keynesian, rbc

__all__ = ["credit_policy", "fiscal_monetary", "liquidity_channels", "new_keynesian", "oil_banking", "open_oil", "rbc"]
