"""Features: pieces of an economy that cut across sectors. Add any of them to any economy with `Economy.add`.

Each works with no arguments. Its sizes are ratios to the host's output, and its defaults are quarterly values that
follow the host's frequency. A value that you give is taken as it stands, in the host's own periods.
"""

from typing import TYPE_CHECKING

from framework.lazy import on_first_use

if TYPE_CHECKING:
    from assemblies.features.banks import bad_loans, banking, frozen_assets, leveraged_banking
    from assemblies.features.closure import feature
    from assemblies.features.entrepreneurs import financial_accelerator
    from assemblies.features.fiscal import public_debt, public_investment
    from assemblies.features.households import borrowers, habits, hand_to_mouth
    from assemblies.features.investment import capital, capital_producers, utilisation
    from assemblies.features.labour_market import search
    from assemblies.features.nominal_rigidities import sticky_prices, sticky_wages
    from assemblies.features.oil_exports import oil, oil_fund
    from assemblies.features.oil_policy import energy_subsidy, sanctions, stabilisation_fund
    from assemblies.features.open_economy import trade
    from assemblies.features.real_estate import housing
    from assemblies.features.regulation import administered_rates
    from assemblies.features.services import nontraded_goods
    from assemblies.features.taxation import distortionary_taxes
    from assemblies.features.trends import growth
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "administered_rates",
    "bad_loans",
    "banking",
    "borrowers",
    "capital",
    "capital_producers",
    "distortionary_taxes",
    "energy_subsidy",
    "feature",
    "financial_accelerator",
    "frozen_assets",
    "growth",
    "habits",
    "hand_to_mouth",
    "housing",
    "leveraged_banking",
    "nontraded_goods",
    "oil",
    "oil_fund",
    "public_debt",
    "public_investment",
    "sanctions",
    "search",
    "stabilisation_fund",
    "sticky_prices",
    "sticky_wages",
    "trade",
    "utilisation",
]
