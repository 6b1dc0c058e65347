"""The library of sectors and their parts. docs/catalogue.md lists what each reads, owns and emits."""

from sectors.arma import ARMA, News, Volatility
from sectors.banks.bank import Bank
from sectors.banks.leveraged import LeveragedBank
from sectors.banks.loans import DefaultingLoans, ImpairedLoans, Loans
from sectors.central_bank import CentralBank, ForeignReserves, Mint, OfficialReserves, OilReserves
from sectors.external import BalancedTrade, ExportDemand
from sectors.firms.capital_builder import CapitalBuilder
from sectors.firms.capital_producer import CapitalProducer
from sectors.firms.finance import CapitalLoans, Claims, FundCredit, WorkingCapital
from sectors.firms.firm import Finance, Firm, Input
from sectors.firms.inputs import ImportedInputs, OwnedCapital, RentedCapital, Spillover
from sectors.government import (
    BondsAndCredit,
    CentralBankCredit,
    CreditAtTheMargin,
    Financing,
    Government,
    PublicCapital,
)
from sectors.households.adjustment_costs import CapitalChangeCost, CapitalGrowthCost, InvestmentRateCost
from sectors.households.basket import Basket
from sectors.households.capital import Capital, UtilisedCapital
from sectors.households.financial import (
    Bonds,
    Cash,
    Deposits,
    LimitedLoans,
    LiquidDeposits,
    NominalBond,
    RealAssets,
    RealBond,
)
from sectors.households.foreign import CompleteMarkets, ForeignBond
from sectors.households.household import HabitPreferences, Household, Position, Preferences, Utility
from sectors.households.income import Ownership, Proceeds, TaxShare
from sectors.households.preferences import ExternalHabit, GHHPreferences, LeisurePreferences, NonSeparablePreferences
from sectors.oil import DevelopmentFund, OilExports
from sectors.pricing.competition import PerfectCompetition
from sectors.pricing.markets import Exports, Goods, Imports, Labour, Market
from sectors.pricing.setters import Calvo, FlexiblePrices, Rotemberg
from sectors.processes import AR1, Definition, LinearResponse, LogLinear, Response, deviation, read
from sectors.rules.credit import CreditPolicy
from sectors.rules.exchange import ManagedFloat, Peg
from sectors.rules.fiscal import BalancedBudget, DebtFeedback, DebtLevy, FixedDeficit
from sectors.rules.monetary import (
    MonetaryRule,
    MoneyFinancing,
    MoneyGrowthRule,
    PenaltySchedule,
    StrictInflationTarget,
    TaylorRule,
    TaylorRuleWithFloor,
    TaylorRuleWithSpread,
)

__all__ = [
    "AR1",
    "ARMA",
    "BalancedBudget",
    "BalancedTrade",
    "Bank",
    "Basket",
    "Bonds",
    "BondsAndCredit",
    "Calvo",
    "Capital",
    "CapitalBuilder",
    "CapitalChangeCost",
    "CapitalGrowthCost",
    "CapitalLoans",
    "CapitalProducer",
    "Cash",
    "CentralBank",
    "CentralBankCredit",
    "Claims",
    "CompleteMarkets",
    "CreditAtTheMargin",
    "CreditPolicy",
    "DebtFeedback",
    "DebtLevy",
    "DefaultingLoans",
    "Definition",
    "Deposits",
    "DevelopmentFund",
    "ExportDemand",
    "Exports",
    "ExternalHabit",
    "Finance",
    "Financing",
    "Firm",
    "FixedDeficit",
    "FlexiblePrices",
    "ForeignBond",
    "ForeignReserves",
    "FundCredit",
    "GHHPreferences",
    "Goods",
    "Government",
    "HabitPreferences",
    "Household",
    "ImpairedLoans",
    "ImportedInputs",
    "Imports",
    "Input",
    "InvestmentRateCost",
    "Labour",
    "LeisurePreferences",
    "LeveragedBank",
    "LimitedLoans",
    "LinearResponse",
    "LiquidDeposits",
    "Loans",
    "LogLinear",
    "ManagedFloat",
    "Market",
    "Mint",
    "MonetaryRule",
    "MoneyFinancing",
    "MoneyGrowthRule",
    "News",
    "NominalBond",
    "NonSeparablePreferences",
    "OfficialReserves",
    "OilExports",
    "OilReserves",
    "OwnedCapital",
    "Ownership",
    "Peg",
    "PenaltySchedule",
    "PerfectCompetition",
    "Position",
    "Preferences",
    "Proceeds",
    "PublicCapital",
    "RealAssets",
    "RealBond",
    "RentedCapital",
    "Response",
    "Rotemberg",
    "Spillover",
    "StrictInflationTarget",
    "TaxShare",
    "TaylorRule",
    "TaylorRuleWithFloor",
    "TaylorRuleWithSpread",
    "UtilisedCapital",
    "Utility",
    "Volatility",
    "WorkingCapital",
    "deviation",
    "read",
]
