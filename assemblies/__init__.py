"""Whole economies: five reconstructed from papers on Iran, two to start from, and the standard ones of the field."""

from typing import TYPE_CHECKING

from framework.lazy import on_first_use

if TYPE_CHECKING:
    from assemblies import features as features
    from assemblies.economies.banking import liquidity_channels, oil_banking
    from assemblies.economies.banking_estimated import oil_banking_estimated
    from assemblies.economies.credit_policy import credit_policy
    from assemblies.economies.fiscal_monetary import fiscal_monetary
    from assemblies.economies.open_oil import open_oil
    from assemblies.economies.starters import new_keynesian, rbc
    from assemblies.published.banking_competition import banking_competition
    from assemblies.published.dutch_disease import dutch_disease
    from assemblies.published.financial_accelerator import financial_accelerator
    from assemblies.published.gertler_karadi import gertler_karadi
    from assemblies.published.housing_collateral import housing_collateral
    from assemblies.published.recursive_utility import recursive_utility
    from assemblies.published.rule_of_thumb import rule_of_thumb
    from assemblies.published.search_matching import search_matching
    from assemblies.published.small_open_nk import small_open_nk
    from assemblies.published.small_open_rbc import small_open_rbc
    from assemblies.published.smets_wouters import smets_wouters
    from assemblies.published.stochastic_trend import stochastic_trend
    from assemblies.published.two_countries import two_countries
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "banking_competition",
    "credit_policy",
    "dutch_disease",
    "financial_accelerator",
    "fiscal_monetary",
    "gertler_karadi",
    "housing_collateral",
    "liquidity_channels",
    "new_keynesian",
    "oil_banking",
    "oil_banking_estimated",
    "open_oil",
    "rbc",
    "recursive_utility",
    "rule_of_thumb",
    "search_matching",
    "small_open_nk",
    "small_open_rbc",
    "smets_wouters",
    "stochastic_trend",
    "two_countries",
]
