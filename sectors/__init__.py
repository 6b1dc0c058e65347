"""The library of sectors and their parts. docs/catalogue.md lists what each reads, owns and emits."""

from typing import TYPE_CHECKING

from framework.lazy import on_first_use

if TYPE_CHECKING:
    from sectors.arma import ARMA, News, Volatility
    from sectors.banks.bank import Bank
    from sectors.banks.leveraged import LeveragedBank
    from sectors.banks.loans import DefaultingLoans, DistressedLoans, FrozenLoans, ImpairedLoans, Loans
    from sectors.banks.monopolistic import DepositBranch, LoanBranch, MonopolisticBank
    from sectors.banks.regulated import RateDecree, RegulatedBank, RegulatedLeveragedBank
    from sectors.central_bank import (
        CentralBank,
        ForeignReserves,
        Mint,
        OfficialReserves,
        OilReserves,
        SterilisingCentralBank,
    )
    from sectors.energy import EnergyInput, EnergySupplier, EnergyUse
    from sectors.external import BalancedTrade, ExportDemand
    from sectors.firms.capital_builder import CapitalBuilder
    from sectors.firms.capital_owner import CapitalOwner, UtilisingCapitalOwner
    from sectors.firms.capital_producer import CapitalProducer
    from sectors.firms.entrepreneurs import DefaultContract
    from sectors.firms.factors import FixedFactor, OtherLabour
    from sectors.firms.finance import CapitalLoans, Claims, FundCredit, WorkingCapital
    from sectors.firms.firm import Finance, Firm, Input
    from sectors.firms.inputs import ImportedInputs, InstalledCapital, OwnedCapital, RentedCapital, Spillover
    from sectors.firms.tax_at_source import TaxAtSource
    from sectors.government import (
        BondFinancing,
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
    from sectors.households.constraints import CashInAdvance, SecuredLoans
    from sectors.households.entrepreneur import Entrepreneur, PurchasedCapital, Utilisation
    from sectors.households.financial import (
        Bonds,
        Cash,
        CentralBankBills,
        Deposits,
        DirectLending,
        Equity,
        LimitedLoans,
        LiquidDeposits,
        NominalBond,
        RealAssets,
        RealBond,
    )
    from sectors.households.foreign import CompleteMarkets, ForeignBond
    from sectors.households.household import HabitPreferences, Household, Position, Preferences, Utility
    from sectors.households.income import DiscountFactor, Ownership, Proceeds, TaxShare
    from sectors.households.preferences import (
        EpsteinZin,
        ExternalHabit,
        GHHPreferences,
        LeisurePreferences,
        NonSeparablePreferences,
    )
    from sectors.households.taxes import CapitalTax, ConsumptionTax, LabourTax, TaxOffice
    from sectors.housing import Housing, HousingStock, RealEstate, RentedRealEstate
    from sectors.nontraded import NontradedBasket, NontradedGoods
    from sectors.oil import DevelopmentFund, OilExports
    from sectors.pricing.aggregators import CESAggregator, KimballAggregator
    from sectors.pricing.competition import PerfectCompetition
    from sectors.pricing.markets import Exports, Goods, Imports, Labour, Market
    from sectors.pricing.setters import Calvo, FlexiblePrices, Rotemberg
    from sectors.processes import AR1, Definition, LinearResponse, LogLinear, Response, deviation, read
    from sectors.rules.credit import CreditPolicy
    from sectors.rules.exchange import FreeFloat, ManagedFloat, Peg
    from sectors.rules.fiscal import BalancedBudget, DebtFeedback, DebtLevy, DebtTax, FixedDeficit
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
    from sectors.sanctions import Sanctions
    from sectors.search import Hiring, LabourExchange, NashBargaining, WageRent
    from sectors.stabilisation_fund import FundRule, PermanentIncome, ReferencePrice, SpendAsItComes, StabilisationFund
    from sectors.trade import FreeTrade, RegionalTrade
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "AR1",
    "ARMA",
    "BalancedBudget",
    "BalancedTrade",
    "Bank",
    "Basket",
    "BondFinancing",
    "Bonds",
    "BondsAndCredit",
    "CESAggregator",
    "Calvo",
    "Capital",
    "CapitalBuilder",
    "CapitalChangeCost",
    "CapitalGrowthCost",
    "CapitalLoans",
    "CapitalOwner",
    "CapitalProducer",
    "CapitalTax",
    "Cash",
    "CashInAdvance",
    "CentralBank",
    "CentralBankBills",
    "CentralBankCredit",
    "Claims",
    "CompleteMarkets",
    "ConsumptionTax",
    "CreditAtTheMargin",
    "CreditPolicy",
    "DebtFeedback",
    "DebtLevy",
    "DebtTax",
    "DefaultContract",
    "DefaultingLoans",
    "Definition",
    "DepositBranch",
    "Deposits",
    "DevelopmentFund",
    "DirectLending",
    "DiscountFactor",
    "DistressedLoans",
    "EnergyInput",
    "EnergySupplier",
    "EnergyUse",
    "Entrepreneur",
    "EpsteinZin",
    "Equity",
    "ExportDemand",
    "Exports",
    "ExternalHabit",
    "Finance",
    "Financing",
    "Firm",
    "FixedDeficit",
    "FixedFactor",
    "FlexiblePrices",
    "ForeignBond",
    "ForeignReserves",
    "FreeFloat",
    "FreeTrade",
    "FrozenLoans",
    "FundCredit",
    "FundRule",
    "GHHPreferences",
    "Goods",
    "Government",
    "HabitPreferences",
    "Hiring",
    "Household",
    "Housing",
    "HousingStock",
    "ImpairedLoans",
    "ImportedInputs",
    "Imports",
    "Input",
    "InstalledCapital",
    "InvestmentRateCost",
    "KimballAggregator",
    "Labour",
    "LabourExchange",
    "LabourTax",
    "LeisurePreferences",
    "LeveragedBank",
    "LimitedLoans",
    "LinearResponse",
    "LiquidDeposits",
    "LoanBranch",
    "Loans",
    "LogLinear",
    "ManagedFloat",
    "Market",
    "Mint",
    "MonetaryRule",
    "MoneyFinancing",
    "MoneyGrowthRule",
    "MonopolisticBank",
    "NashBargaining",
    "News",
    "NominalBond",
    "NonSeparablePreferences",
    "NontradedBasket",
    "NontradedGoods",
    "OfficialReserves",
    "OilExports",
    "OilReserves",
    "OtherLabour",
    "OwnedCapital",
    "Ownership",
    "Peg",
    "PenaltySchedule",
    "PerfectCompetition",
    "PermanentIncome",
    "Position",
    "Preferences",
    "Proceeds",
    "PublicCapital",
    "PurchasedCapital",
    "RateDecree",
    "RealAssets",
    "RealBond",
    "RealEstate",
    "ReferencePrice",
    "RegionalTrade",
    "RegulatedBank",
    "RegulatedLeveragedBank",
    "RentedCapital",
    "RentedRealEstate",
    "Response",
    "Rotemberg",
    "Sanctions",
    "SecuredLoans",
    "SpendAsItComes",
    "Spillover",
    "StabilisationFund",
    "SterilisingCentralBank",
    "StrictInflationTarget",
    "TaxAtSource",
    "TaxOffice",
    "TaxShare",
    "TaylorRule",
    "TaylorRuleWithFloor",
    "TaylorRuleWithSpread",
    "Utilisation",
    "UtilisedCapital",
    "UtilisingCapitalOwner",
    "Utility",
    "Volatility",
    "WageRent",
    "WorkingCapital",
    "deviation",
    "read",
]
