"""An economy that no paper has: an oil exporter with Gertler-Karadi banks."""

import sectors as s
from framework import Economy, Frequency, Target

on_oil = s.Response("oil_revenue", coefficient=0.3, name="spending_oil")
economy = Economy(
    household=s.Household(beta=0.98, holds=(s.RealAssets("deposits"), s.NominalBond(), s.Ownership())),
    bank=s.LeveragedBank(survival=0.93),
    firm=s.Firm(inputs=s.OwnedCapital(alpha=0.41), finance=s.Claims()),
    capital_producer=s.CapitalProducer(investment_cost=1.7),
    pricing=s.Calvo(calvo=0.7),
    oil=s.OilExports(oil_share_government=0.65),
    trade=s.BalancedTrade(),
    government=s.Government(),
    fiscal=s.BalancedBudget(),
    monetary=s.TaylorRule(rho_rate=0.5, phi_inflation=1.5),
    gap=s.Definition("output_gap", s.deviation(s.read("output")), rate=True),
    oil_market=s.AR1("oil_revenue", rho=0.55, std=0.14, mean=0.2),
    spending=s.AR1("government_spending", rho=0.58, std=0.035, mean=0.3, responds=on_oil),
    inflation_ss=1.045,
    hours_ss=Target("hours", 1 / 3, frees="labour_weight"),
    oil_to_output=Target("oil_revenue", 0.17, per="output", frees="oil_market.mean"),
    spending_to_output=Target("government_spending", 0.27, per="output", frees="spending.mean"),
    utilisation_ss=Target("utilisation", 1, frees="depreciation_slope"),
    leverage_ss=Target("leverage", 4, frees="divertible_share"),
    spread_ss=Target("spread", 1.0025, frees="startup_share"),
    frequency=Frequency(4),
)

if __name__ == "__main__":
    print(economy.audit())
    print(economy.solve().irf("e_oil_revenue", size=-0.25, periods=8)[["output", "investment", "net_worth", "spread"]])
