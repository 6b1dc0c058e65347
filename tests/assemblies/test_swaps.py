"""Any rule and any pricing block in any economy that can carry it."""

import numpy as np
import pytest
from attrs import evolve
from scipy.linalg import eigvals

from framework import DeterminacyError, WiringError
from framework.economy import equilibrium_of
from framework.system.linear import Linearisation
from sectors import (
    BalancedBudget,
    Calvo,
    CreditAtTheMargin,
    FixedDeficit,
    FlexiblePrices,
    Government,
    MoneyFinancing,
    MoneyGrowthRule,
    Peg,
    PenaltySchedule,
    Rotemberg,
    StrictInflationTarget,
    TaylorRule,
)
from tests.assemblies.translation import shipped

RATE_RULES = {
    "Taylor": TaylorRule(),
    "passive": TaylorRule(phi_inflation=0.8),
    "strict target": StrictInflationTarget(),
}
MONEY_RULES = {"money growth": MoneyGrowthRule(), "penalty schedule": PenaltySchedule()}
WITH_MONEY = ("oil_banking", "liquidity_channels", "fiscal_monetary", "open_oil")
PAIRINGS = [
    *((name, rule) for name in (*WITH_MONEY, "credit_policy", "new_keynesian") for rule in RATE_RULES),
    *((name, rule) for name in WITH_MONEY for rule in MONEY_RULES),
]


def excess_of_stable_roots(economy):
    """From the full companion pencil, apart from the solver: zero where the solution is unique."""
    linear = equilibrium_of(economy).system.derived(Linearisation)
    lead, now, lag, _ = linear.matrices(linear.entries(equilibrium_of(economy).point))
    one, zero = np.eye(len(now)), np.zeros_like(now)
    top, bottom = eigvals(
        np.block([[zero, one], [-lag, -now]]), np.block([[one, zero], [zero, lead]]), homogeneous_eigvals=True
    )
    return int(np.sum(np.abs(top) < (1 + 1e-6) * np.abs(bottom))) - len(now)


@pytest.mark.parametrize("pricing", [Calvo, Rotemberg, FlexiblePrices])
@pytest.mark.parametrize(("name", "rule"), PAIRINGS)
def test_each_pairing_balances_or_has_the_wrong_number_of_stable_roots(name, rule, pricing):
    before = shipped(name).sectors["pricing"]
    economy = shipped(name).replace(
        monetary=(RATE_RULES | MONEY_RULES)[rule], pricing=pricing(market=before.market, elasticity=before.elasticity)
    )
    # No rule and no pricing block moves the steady state.
    kept = ["output", "consumption", "inflation"]
    np.testing.assert_allclose(economy.steady_state()[kept], shipped(name).steady_state()[kept], rtol=1e-9)
    if excess_of_stable_roots(economy) == 0:
        assert economy.audit().balanced
    else:
        with pytest.raises(DeterminacyError):
            equilibrium_of(economy).rule  # noqa: B018  (solve() would go on to search for a remedy)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("oil_banking", "pricing"),
        ("credit_policy", "pricing"),
        *(("open_oil", key) for key in ("unions", "pricing", "importers", "exporters")),
    ],
)
def test_rotemberg_and_calvo_with_equal_slopes_give_equal_responses(name, key):
    economy = shipped(name)
    calvo, beta = economy.sectors[key], economy.steady_state()["discount_factor"]
    slope = (1 - calvo.calvo) * (1 - beta * calvo.calvo) / calvo.calvo
    rotemberg = Rotemberg(
        market=calvo.market,
        elasticity=calvo.elasticity,
        indexation=calvo.indexation,
        price_cost=(calvo.elasticity - 1) / slope,
    )
    solutions = economy.solve(), economy.replace(**{key: rotemberg}).solve()
    for shock in economy.shocks:
        expected, found = (solution.irf(shock, units="level") for solution in solutions)
        shared = expected.columns.intersection(found.columns)
        assert np.abs(found[shared] - expected[shared]).max(axis=None) < 1e-9 * np.abs(expected).max(axis=None)


def test_a_fixed_deficit_leaves_the_deficit_still():
    economy = shipped("oil_banking").replace(fiscal=FixedDeficit())
    paths = economy.solve().irf("e_development", units="level")
    assert economy.audit().balanced
    np.testing.assert_allclose(paths["deficit"], 0, atol=1e-12)
    assert paths["taxes"][1] > 0


def test_money_financing_moves_the_deficit_onto_the_central_bank():
    before = shipped("oil_banking")
    economy = before.replace(
        government=Government(financing=CreditAtTheMargin()),
        fiscal=evolve(before.sectors["fiscal"], debt="government_credit", tax_debt=0.1),
    )
    first = economy.solve().irf("e_development", units="level").loc[1]
    steady = economy.steady_state()
    erosion = steady["government_credit"] * first["inflation"] / steady["inflation"] ** 2
    assert economy.audit().balanced
    assert first["government_credit"] == pytest.approx(first["deficit"] - erosion)


def test_money_pays_for_spending_when_taxes_are_fixed():
    economy = shipped("fiscal_monetary").replace(monetary=MoneyFinancing())
    paths = economy.solve().irf("e_spending", units="level")
    assert economy.audit().balanced
    np.testing.assert_allclose(paths["seigniorage"], paths["government_spending"], atol=1e-12)


def test_a_peg_holds_the_nominal_rate_and_leaves_an_oil_shock_to_reserves():
    economy = shipped("open_oil").replace(exchange=Peg())
    paths = economy.solve().irf("e_oil")
    assert economy.audit().balanced
    np.testing.assert_allclose(paths["nominal_depreciation"], 0, atol=1e-10)
    assert paths["foreign_reserves"][1] > 0


def test_a_swap_that_strands_a_target_says_what_to_drop():
    with pytest.raises(WiringError, match=r"replace\(taxes_to_spending=None\)"):
        shipped("oil_banking").replace(fiscal=BalancedBudget())


def test_a_swap_that_lacks_an_input_says_what_to_add():
    with pytest.raises(WiringError, match=r"'monetary'.*'money_growth'.*Add a sector"):
        shipped("new_keynesian").replace(monetary=MoneyGrowthRule())
