"""The order of each shipped economy's members, and then of their parts.

It decides the order of variables, shocks and parameters, on which seeded simulations and users' positional code rely.
"""

LAYOUTS = {
    "rbc": """
        household firm pricing technology hours_ss frequency study
        Ownership Capital RealBond RentedCapital
    """,
    "new_keynesian": """
        household firm pricing monetary gap natural technology markup surprise inflation_ss frequency study
        Ownership NominalBond RealBond
    """,
    "fiscal_monetary": """
        household firm pricing oil trade government fiscal central_bank monetary technology spending oil_market
        surprise balances gross_rate gap inflation_ss hours_ss spending_to_output oil_to_output money_to_spending
        taxes_to_spending frequency estimation study
        Cash Capital NominalBond RealBond Ownership RentedCapital
    """,
    "credit_policy": """
        household bank firm capital_producer pricing government fiscal monetary credit gap stability natural
        technology quality spending surprise lending bank_wealth tastes competition markup all_leverage gross_rate
        inflation_ss hours_ss utilisation_ss spending_to_output leverage_ss spread_ss frequency estimation study
        RealAssets NominalBond Ownership OwnedCapital Claims
    """,
    "oil_banking": """
        savers borrowers firm pricing bank oil trade government fiscal central_bank reserve_rule oil_market exchange
        bad_loans frozen all_consumption all_hours all_cash money multiplier total_output gap inflation_ss
        other_revenue frequency monetary technology current development spending infrastructure output_ss hours_ss
        impatient_share investment_to_output oil_to_output taxes_to_spending deficit_to_spending
        oil_to_foreign_assets foreign_assets_to_base government_credit_to_base bank_borrowing_to_base cash_to_base
        deposits_to_base equal_cash_ratios interbank_spread bank_capital_to_deposits household_loan_share
        government_to_output development_share study
        Cash LiquidDeposits Bonds Capital Ownership Proceeds LimitedLoans TaxShare RentedCapital WorkingCapital
    """,
    "liquidity_channels": """
        savers borrowers firm pricing bank oil trade government fiscal central_bank reserve_rule oil_market exchange
        bad_loans frozen all_consumption all_hours all_cash money multiplier total_output gap inflation_ss
        other_revenue frequency monetary technology spending drain output_ss hours_ss impatient_share
        investment_to_output oil_to_output taxes_to_spending deficit_to_spending oil_to_foreign_assets
        foreign_assets_to_base government_credit_to_base bank_borrowing_to_base cash_to_base deposits_to_base
        equal_cash_ratios interbank_spread bank_capital_to_deposits household_loan_share government_to_output study
        Cash LiquidDeposits Bonds Capital Ownership Proceeds LimitedLoans TaxShare RentedCapital WorkingCapital
    """,
    "open_oil": """
        household basket firm unions pricing importers exporters bank oil development_fund world government fiscal
        income_tax sales_tax all_taxes current development spending infrastructure central_bank monetary exchange
        bad_loans oil_market surprise technology target installation home_costs import_costs export_costs
        world_prices world_output all_imports nonoil_gdp gdp gap export_prices lending_rate real_lending_rate
        inflation_ss reserve_ratio output_ss hours_ss home_price_ss utilisation_ss no_pure_profit oil_to_gdp
        imports_to_gdp consumer_import_share gc_to_gdp gc_share private_investment_share taxes_to_current_spending
        vat_share loans_to_gdp adequate_capital cash_to_base deposits_to_base debt_to_base frequency estimation
        study
        Cash Deposits UtilisedCapital Ownership RentedCapital ImportedInputs Spillover CapitalLoans FundCredit
    """,
}
