"""Twenty-four ordinary requests, each with what shows that it was met in full."""

import pytest

import sectors as s
from assemblies import features as f
from framework import Economy, ModelWarning
from tests.assemblies.translation import shipped
from tests.features.hosts import assert_sound

banking, oil, fiscal = (shipped(name) for name in ("oil_banking", "open_oil", "fiscal_monetary"))
credit, keynesian, rbc = (shipped(name) for name in ("credit_policy", "new_keynesian", "rbc"))
BAD_BOOKS = "deposits npl_share frozen_assets"


def annual():
    with pytest.warns(ModelWarning, match="These cannot be"):
        return banking.at_frequency(1)


def two_banks():
    state, private = s.Bank(books=s.ImpairedLoans("firms")), s.Bank(books=s.Loans("households"), share=0.15)
    return banking.replace(bank=state, private=private)


def from_scratch():
    base = Economy(household=s.Household(holds=s.Ownership()), firm=s.Firm(), pricing=s.FlexiblePrices())
    return base.add(f.sticky_prices(), f.trade(regime="managed float"))


def floating():
    return oil.replace(monetary=s.TaylorRule(), exchange=s.FreeFloat(), surprise=s.AR1("policy_shock", rho=0.3))


# What is asked for, the request, and variables that must be there (or, after "not", gone).
REQUESTS = {
    "borrowers in open_oil": (lambda: oil.add(f.borrowers()), "loans_households loan_limit_multiplier"),
    "banks in fiscal_monetary": (lambda: fiscal.add(f.banking()), f"{BAD_BOOKS} cash"),
    "bad loans in credit_policy": (
        lambda: credit.add(f.bad_loans(), f.frozen_assets()),
        f"{BAD_BOOKS} leverage output_flex",
    ),
    "banks in new_keynesian": (lambda: keynesian.add(f.banking()), f"{BAD_BOOKS} output_flex"),
    "trade in oil_banking": (
        lambda: banking.add(f.trade(regime="managed float")),
        "import_consumption exports foreign_reserves",
    ),
    "a fund in oil_banking": (lambda: banking.add(f.oil_fund()), "fund fund_credit"),
    "sticky wages in oil_banking": (lambda: banking.add(f.sticky_wages()), "household_wage wage_reset_price"),
    "habits in oil_banking": (lambda: banking.add(f.habits()), "consumption_patient consumption_impatient"),
    "capital producers in oil_banking": (lambda: banking.add(f.capital_producers()), "equity not leverage"),
    "leveraged banks in open_oil": (
        lambda: oil.without("banking").add(f.leveraged_banking()),
        "leverage foreign_reserves not loans",
    ),
    "debt in rbc": (lambda: rbc.add(f.public_debt()), "bonds taxes not government_credit policy_rate"),
    "debt in new_keynesian": (lambda: keynesian.add(f.public_debt()), "bonds taxes not government_credit"),
    "two banks in oil_banking": (two_banks, "bank_capital_bank bank_capital_private deposits_private"),
    "a third type in oil_banking": (
        lambda: banking.add(f.hand_to_mouth()),
        "consumption_hand_to_mouth consumption_impatient",
    ),
    "oil_banking without oil": (lambda: banking.without("oil"), "deposits not oil_revenue imports foreign_assets"),
    "oil_banking without banks": (
        lambda: banking.without("banking"),
        "loans_households foreign_assets not deposits npl_share",
    ),
    "oil_banking by the year": (annual, "deposits"),
    "a Taylor rule and a float in open_oil": (floating, "nominal_depreciation"),
    "a small open economy from scratch": (
        from_scratch,
        "import_reset_price export_reset_price policy_rate not deposits oil_income",
    ),
    "oil in new_keynesian": (lambda: keynesian.add(f.oil()), "oil_income government_spending"),
    "public capital in fiscal_monetary": (lambda: fiscal.add(f.public_investment()), "public_capital current_spending"),
    "frozen assets in open_oil": (lambda: oil.add(f.frozen_assets()), BAD_BOOKS),
    "bonds in open_oil": (lambda: oil.add(f.public_debt()), "bonds government_credit"),
    "utilisation in oil_banking": (lambda: banking.add(f.utilisation()), "utilisation"),
}


@pytest.mark.parametrize("request_", REQUESTS)
def test_the_request_is_met(request_):
    build, names = REQUESTS[request_]
    there, _, gone = names.partition(" not ")
    variables = set(assert_sound(build).variables)
    assert (set(there.split()) - variables, set(gone.split()) & variables) == (set(), set())


def test_frozen_assets_keep_the_risk_of_default():
    assert isinstance(oil.add(f.frozen_assets()).sectors["bank"].books[0], s.DistressedLoans)


def test_an_annual_economy_has_the_same_yearly_rates_and_ratios():
    before, after = banking.steady_state(), annual().steady_state()
    assert after["inflation"] == pytest.approx(before["inflation"] ** 4)
    assert 1 + after["bond_rate"] == pytest.approx((1 + before["bond_rate"]) ** 4)
    assert after["investment"] / after["output"] == pytest.approx(before["investment"] / before["output"])
    assert after["foreign_assets"] == pytest.approx(before["foreign_assets"] / 4)
